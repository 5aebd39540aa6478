"""Orders, offers, missions and map layers, written for other systems."""
