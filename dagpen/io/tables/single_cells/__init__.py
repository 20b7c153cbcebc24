"""What the single-cell formats are made of: AnnData, and the files of 10x Genomics."""
