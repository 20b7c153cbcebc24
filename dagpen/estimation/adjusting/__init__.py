"""Standardising, and taking out conditions, covariates and hidden factors."""
