"""Lending between separately run exchanges.

Each side keeps remote copies of the other's organizations and records. Its own events send numbered messages.
It applies the peer's messages in order, once each, acting for the remote organization.
"""
