"""The check of the data: flaws that make false edges, and their remedies."""
