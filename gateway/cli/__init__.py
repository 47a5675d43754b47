"""The `atr-gateway` command: options, printing and exit statuses, and no rules.

It is the top layer, and may import any other. Each command imports the heavy libraries that it needs by itself, so
that the others start quickly.
"""

from gateway.cli import acting, complaints, export, loading, looking, mail, running, upkeep
from gateway.cli.root import main

complaining, sharing, telling = complaints, export, mail  # the names under which these were released

__all__ = ["acting", "complaining", "loading", "looking", "main", "running", "sharing", "telling", "upkeep"]
