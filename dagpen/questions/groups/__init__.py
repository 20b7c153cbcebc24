"""What differs between groups of samples."""
