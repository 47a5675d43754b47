"""The electricity processes, one module each under its CNMC name."""
