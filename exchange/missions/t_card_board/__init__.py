"""The T-card board: check-in, each unit's status, strike teams and task forces, places and the map."""
