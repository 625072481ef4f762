"""Statistics of field records: distributions, correlation, corrosion."""
