"""The retailers' side, for trying the gateway: sample messages and the demo."""
