"""The `atr-gateway` command. Heavy libraries are imported by the commands that need them."""

from gateway.cli import acting, complaining, loading, looking, running, sharing, telling, upkeep
from gateway.cli.root import main

__all__ = ["acting", "complaining", "loading", "looking", "main", "running", "sharing", "telling", "upkeep"]
