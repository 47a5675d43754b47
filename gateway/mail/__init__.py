"""Sends mail: the office's digest and alerts, and the notices to consumers.

The daemon and the command line call it. It may import `upkeep` and any layer below it.
"""

__all__ = ()
