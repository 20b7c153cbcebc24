"""How much dagpen agrees to read."""

from dagpen.errors import DagpenError

# The upload limit in .streamlit/config.toml is the same.
FILE_BYTES = 2_000_000_000
UNPACKED_BYTES = 2_000_000_000
CELLS = 100_000_000  # of a sparse table, those that are not zero
WRITTEN_OUT = 2_000_000_000
SPARSE_SAMPLES = 10_000_000
VARIABLES = 100_000


class TooLarge(DagpenError):
    def __init__(self, message: str, limit: str = "", share: float = 0.0) -> None:
        super().__init__(message)
        self.limit, self.share = limit, share  # in words, and how much of the whole it allows


class TooManySamples(TooLarge):
    """Fewer rows of a sparse table would be within the limit."""


def _check(
    amount: float,
    limit: int,
    what: str,
    unit: str,
    per_unit: int = 1,
    refusal: type[TooLarge] = TooLarge,
) -> None:
    if amount > limit:
        words = f"more than the limit of {limit // per_unit:,} {unit}"
        remedy = "Keep only the samples and variables that you need, and try again."
        raise refusal(f"{what} {words}. {remedy}", words, limit / amount)


def check_file(size: int) -> None:
    _check(size, FILE_BYTES, "The file has", "MB", 10**6)


def check_unpacked(size: int) -> None:
    _check(size, UNPACKED_BYTES, "The file unpacks to", "MB", 10**6)


def check_cells(cells: int) -> None:
    _check(cells, CELLS, "The table has", "values")


def check_sparse(samples: int, variables: int, stored: int, done: float = 1.0) -> None:
    """`done` is the share of the table in which `stored` values have been found so far."""
    check_variables(variables)
    if stored > CELLS:
        unit = "values that are not zero"
        _check(stored / done, CELLS, "The table has", unit, refusal=TooManySamples)
    what = f"The table has {samples:,} samples,"
    _check(samples, SPARSE_SAMPLES, what, "samples", refusal=TooManySamples)


def check_written_out(samples: int, variables: int) -> None:
    """For a table that is stored with its zeros, of which only the other values are kept."""
    check_sparse(samples, variables, 0)
    _check(samples * variables, WRITTEN_OUT, "The table has", "values", refusal=TooManySamples)


def check_variables(variables: int) -> None:
    _check(variables, VARIABLES, f"The table has {variables:,} variables,", "variables")
