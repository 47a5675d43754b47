"""The daemon's status under its released names. `gateway.pulse` has it, below both the daemon and the audit."""

from gateway.host.daemon_status import STALLED_SECONDS, Status, read, write

__all__ = ["STALLED_SECONDS", "Status", "read", "write"]
