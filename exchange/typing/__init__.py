"""Resource definitions, their types, and which may substitute for which."""
