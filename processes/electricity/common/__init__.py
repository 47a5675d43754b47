"""Rules that several electricity processes share, and that belong to none of them.

They may import the rest of `processes`, and like all of it they do no I/O. What gas needs too goes in `processes/`.
"""

__all__ = ()
