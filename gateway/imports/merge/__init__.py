"""Compares a point's rows in a list with the registry, and works out what the import changes.

Start at `plan`. It may import the rest of `imports`, but for `formats`: it takes values, and reads no file.
"""

__all__ = ()
