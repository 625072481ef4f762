"""The finite-element solvers. Arrays only: nothing here knows of units or files."""
