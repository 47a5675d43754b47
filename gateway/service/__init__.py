"""The daemon, and how it shows its health to systemd, Prometheus and the console."""
