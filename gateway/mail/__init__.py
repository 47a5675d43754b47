"""Mail to the office and to consumers."""

__all__ = ()
