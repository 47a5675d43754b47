"""Everything that touches the world: files, XML, SQLite, the network, the clock and people."""
