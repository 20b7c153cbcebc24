"""Files. The modules here serve every reader."""
