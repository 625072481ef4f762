"""Layers, soaking and spring laws. Arrays in, arrays out."""
