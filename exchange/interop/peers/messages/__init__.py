"""Each module tells a peer of one kind of step, and applies the same steps when a peer tells of them."""
