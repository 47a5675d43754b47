"""The regulation, pure: no I/O, XML, SQL or clock. Start at `processes.decide`."""
