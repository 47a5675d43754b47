"""The SQLite store: the registry, the cases, and every message that arrived or left.

The gateway's SQL belongs here, a module for each table or subject. It may import `config` and the layers below it.
"""
