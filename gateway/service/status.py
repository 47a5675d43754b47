"""The names under which `gateway.host.daemon_status` was released."""

from gateway.host.daemon_status import STALLED_SECONDS, Status, read, write

__all__ = ["STALLED_SECONDS", "Status", "read", "write"]
