"""The name under which `Progress` was released."""

from gateway.intake.progress import Progress as Reading

__all__ = ("Reading",)
