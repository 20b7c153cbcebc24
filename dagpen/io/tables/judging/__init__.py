"""Whether what was read looks like measurements."""
