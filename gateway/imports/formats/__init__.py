"""The readers of a list's file: CSV, workbooks and the CNMC's supply-point files (SIPS).

They give rows of text, and know nothing of what the registry holds. They may import the rest of `imports`, but for
`merge`.
"""

__all__ = ()
