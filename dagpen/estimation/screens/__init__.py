"""Networks from perturbation screens. docs/screens.md gives the method."""
