"""The rules for complaints that electricity (R1) and gas (A1_48) share."""
