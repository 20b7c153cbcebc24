"""A seeded random walk through the dashboard, with a check after every step."""
