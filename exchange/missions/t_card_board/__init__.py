"""Units on the incident: check-in, T-cards, status, strike teams and task forces."""
