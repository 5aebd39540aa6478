"""Incidents, their places, and the ranking among them."""
