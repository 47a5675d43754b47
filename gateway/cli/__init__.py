"""The `atr-gateway` command. Heavy libraries are imported by the commands that need them."""

from gateway.cli import acting, looking, running, upkeep
from gateway.cli.root import main

__all__ = ["acting", "looking", "main", "running", "upkeep"]
