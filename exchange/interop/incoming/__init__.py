"""Received messages, each applied by the verbs that a page would call."""
