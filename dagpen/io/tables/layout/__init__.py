"""Where a table stands in a grid of cells, and which way round."""
