"""The machine that the gateway runs on: its mounts, clock, password files and mail server, and the daemon's status.

It also says when all work must be held. It may import `ledger` and the layers below it, and knows nothing of cases.
"""

__all__ = ()
