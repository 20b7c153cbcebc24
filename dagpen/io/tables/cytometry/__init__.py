"""The parts of an FCS file."""
