"""The registry of supply points as other programs and people see it: columns, codes, addresses, search and the feed.

It may import `store` and the layers below it. The structures themselves are in `processes.registry`, and their SQL
is in `gateway.store.registry`.
"""

__all__ = ()
