"""Results out, and saved analyses."""
