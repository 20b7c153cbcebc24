"""The error and the warnings that dagpen raises."""


class DagpenError(ValueError):
    """Bad input. The message names the cause and the remedy."""


class ConvergenceWarning(UserWarning):
    """The solver stopped before it met the optimality conditions."""


class DataWarning(UserWarning):
    """Something was left out of the data, renamed or filled in."""
