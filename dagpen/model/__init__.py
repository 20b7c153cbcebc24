"""Data and prior knowledge by name, and the network that they give."""
