"""Prior knowledge in: orderings, regulator lists and networks."""
