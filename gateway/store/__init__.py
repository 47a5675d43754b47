"""The SQLite store: the registry, the cases and everything that arrived or left."""
