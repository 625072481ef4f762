"""Reference results, and the independent programs that give them."""
