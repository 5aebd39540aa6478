"""Each module sends one group of steps to a peer (`send_*`), and applies them from a peer (`apply_*`)."""
