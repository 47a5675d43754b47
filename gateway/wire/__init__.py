"""The CNMC's XML: its schemas, and the reading and writing of its messages.

It turns bytes into the structures of `processes` and back, and decides nothing. It may import `registry` and any
layer below it.
"""
