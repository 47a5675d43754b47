"""The gas processes, one module each under its CNMC name."""
