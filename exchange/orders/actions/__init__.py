"""The steps on orders and offers that have both a form or button and an API route."""
