"""What the data say about the ordering and the edges' directions."""
