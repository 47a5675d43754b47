"""The `atr-gateway` command. Heavy libraries are imported by the commands that need them."""

from gateway.cli import acting, loading, looking, running, sharing, upkeep
from gateway.cli.root import main

__all__ = ["acting", "loading", "looking", "main", "running", "sharing", "upkeep"]
