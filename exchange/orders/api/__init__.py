"""The API routes for orders and offers that have no plain form or button."""
