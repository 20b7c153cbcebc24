"""How much dagpen agrees to read."""

from dagpen.errors import DagpenError

# The upload limit in .streamlit/config.toml is the same.
FILE_BYTES = 2_000_000_000
UNPACKED_BYTES = 2_000_000_000
CELLS = 100_000_000  # of a sparse table, those that are not zero
SPARSE_SAMPLES = 10_000_000
VARIABLES = 100_000


def _check(amount: int, limit: int, what: str, unit: str, per_unit: int = 1) -> None:
    if amount > limit:
        raise DagpenError(
            f"{what} more than the limit of {limit // per_unit:,} {unit}. "
            "Keep only the samples and variables that you need, and try again."
        )


def check_file(size: int) -> None:
    _check(size, FILE_BYTES, "The file has", "MB", 10**6)


def check_unpacked(size: int) -> None:
    _check(size, UNPACKED_BYTES, "The file unpacks to", "MB", 10**6)


def check_cells(cells: int) -> None:
    _check(cells, CELLS, "The table has", "cells")


def check_sparse(samples: int, variables: int, stored: int) -> None:
    _check(stored, CELLS, "The table has", "values that are not zero")
    _check(samples, SPARSE_SAMPLES, f"The table has {samples:,} samples,", "samples")
    check_variables(variables)


def check_variables(variables: int) -> None:
    _check(variables, VARIABLES, f"The table has {variables:,} variables,", "variables")
