"""What the timer sweep checks besides the cases' timers: dates that no open case is watching.

`gateway.timers` calls each module here inside its own transaction. They may import `engine` and any layer below it.
"""

__all__ = ()
