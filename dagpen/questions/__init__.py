"""What can be asked of a problem beyond one network."""
