"""Loading the registry from CSV files: all rows or none."""
