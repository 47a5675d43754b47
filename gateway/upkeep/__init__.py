"""The nightly work and the administrator's tools: reconcile, backup, restore, retention, check."""
