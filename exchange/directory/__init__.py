"""Organizations, and the agreements under which they lend."""
