"""The CNMC's rules, as pure functions: no I/O, XML, SQL or clock. Start reading at `processes.decide`.

This folder has what both sectors share. `electricity/` and `gas/` have a module for each process, under its CNMC
name. Nothing here may import `gateway`.
"""

from processes import old_paths  # noqa: F401  (importing it makes the old paths work)
