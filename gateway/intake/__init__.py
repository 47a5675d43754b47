"""Takes a file from the inbox to its decisions: finds it, claims it, unpacks it, and has each message decided.

Start at `draining.run_pass`. It may import `timers`, `engine` and any layer below them.
"""
