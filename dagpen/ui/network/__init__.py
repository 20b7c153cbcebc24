"""The estimate and how far it can be trusted."""
