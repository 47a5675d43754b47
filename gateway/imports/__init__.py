"""Imports and exports the registry as lists, and checks the values that a person types in the same columns.

Start at `run`. It may import `intake` and any layer below it.
"""
