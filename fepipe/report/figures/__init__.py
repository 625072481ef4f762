"""Figures of a solved line. Each function takes the units last, and returns a Matplotlib figure."""
