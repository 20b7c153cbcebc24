"""What dagpen knows of human and mouse genes. data/README.md gives the sources."""
