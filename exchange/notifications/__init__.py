"""Notices, email, webhooks and the audit log."""
