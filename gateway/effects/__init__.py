"""What is written along with a decision, in its transaction: letters, calls to crews and prorated readings.

The engine calls these, so they may import only `site` and the layers below it. They decide no case.
"""

__all__ = ()
