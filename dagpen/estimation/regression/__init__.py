"""The plain regressions behind effects, comparisons and predictions."""
