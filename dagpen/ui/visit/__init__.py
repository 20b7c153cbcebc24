"""One tab's state, its background jobs, and what becomes of it on a reload or a break."""
