"""The retailers' side, for trying the gateway: sample messages and the demo.

Only the command line uses it. It may import `service` and any layer below it.
"""
