"""Everything that touches the world: files, XML, SQLite, the network, the clock and people.

Its parts are in layers, and each may import only those below it. The contract in pyproject.toml lists them, and
docs/architecture.md says what each is for. A new module goes in one of the packages, not in this folder.
"""

from processes import old_paths  # noqa: F401  (importing it makes the old paths work)
