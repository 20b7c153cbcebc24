"""Tables of measurements, and their preparation."""
