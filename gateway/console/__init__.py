"""The operator's web console: pages rendered on the server, which call the same operations as the command line.

It may import `service` and any layer below it. A page holds no rule: what both front ends need goes in `office`.
"""
