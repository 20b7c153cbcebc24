"""Scores, simulations and the methods that ours are compared with."""
