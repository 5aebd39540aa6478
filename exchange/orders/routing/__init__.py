"""Finding help for a line: chosen owners, broadcasts, escalation, expiry, vendors and donors."""
