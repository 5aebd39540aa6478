"""Rates, costs, claims and payments. `pricing` does the arithmetic, and never touches the database."""
