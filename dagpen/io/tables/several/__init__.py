"""Several files: stacked, joined, or sample sheets."""
