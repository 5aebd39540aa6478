"""What forms and the API accept about resources, and what the API returns."""
