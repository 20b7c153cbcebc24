"""The Regulators page."""
