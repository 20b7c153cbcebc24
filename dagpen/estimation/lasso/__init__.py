"""The estimators of a network, their penalties and their compiled solver."""
