"""What a clerk does, as functions that both the command line and the console call.

It may import `operations`, `queries` and any layer below them. It prints nothing, and knows no web request.
"""

__all__ = ()
