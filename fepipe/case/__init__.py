"""The validated case file."""
