"""One module for each format that a file can be recognised as."""
