"""Running the broker on stored orders: proposals, gaps and the coordinator's board."""
