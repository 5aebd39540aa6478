"""Orders, offers and routing. `broker` matches resources to lines, and never touches the database."""
