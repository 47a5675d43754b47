"""The machine that the gateway runs on: its mounts, its password files, its mail server, the daemon's status file.

It may import `site` and the layers below it. It knows nothing of cases or messages.
"""

__all__ = ()
