"""The nightly work and the administrator's tools: reconcile, backup, restore, retention and check.

It may import `office` and any layer below it, and so never the daemon.
"""
