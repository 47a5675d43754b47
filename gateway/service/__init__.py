"""The daemon, and how it shows its health to systemd, Prometheus and the console.

It may import any layer below it: all but `cli`, `console` and `market`.
"""
