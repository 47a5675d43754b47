"""From a file in the inbox to its decisions: scan, claim, unpack, receive."""
