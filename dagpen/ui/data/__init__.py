"""What the user brings: Data and Prior knowledge."""
