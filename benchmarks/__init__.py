"""Speed and memory, with durability left on. `make bench`, or `make bench ONLY=pipeline`."""
