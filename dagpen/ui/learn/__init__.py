"""Teaching: Learn and the simulation lab."""
