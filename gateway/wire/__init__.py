"""The CNMC's XML: its schemas, and the reading and writing of its messages."""
