"""Readers, example data sets and exports."""
