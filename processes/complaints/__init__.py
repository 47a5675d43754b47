"""What the complaints of both sectors share."""
