"""Lines and columns as the user points to them: by their numbers, or by a part of their names."""

import re
from collections.abc import Callable, Iterable
from fnmatch import fnmatchcase

import numpy as np

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Ints
from dagpen.io.names import fold
from dagpen.io.tables.kinds import option_name

_RANGE = re.compile(r"(\d+)(?: ?([-–:]) ?(\d*))?")


def as_ranges(places: Iterable[int]) -> str:
    """From places counted from 0 to what `pointed` reads."""
    numbers = np.flatnonzero(np.bincount(np.fromiter(places, np.int64))) + 1
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1) if len(numbers) else []
    return ",".join(f"{run[0]}" + f"-{run[-1]}" * (len(run) > 1) for run in runs) or "0"


def by_number(which: str, option: str, size: int) -> Ints | None:
    """The places, counted from 0; None if `which` is a part of some names. "0" is no place."""
    parts = [_RANGE.fullmatch(part.strip()) for part in re.split("[,;]", which) if part.strip()]
    if not parts or not all(parts):
        return None
    chosen = np.zeros(size, bool)
    for first, dash, last in (part.groups() for part in parts if part and part[0] != "0"):
        start, stop = int(first), int(last) if last else size if dash else int(first)
        if not 1 <= start <= stop <= size:
            raise DagpenError(
                f"The option {option_name(option)} cannot be {which}: the file has "
                f"{option.partition('_')[2]} 1 to {size:,}, and a range goes upwards."
            )
        chosen[start - 1 : stop] = True
    return np.flatnonzero(chosen)


def pointed(
    which: str, option: str, size: int, among: Ints, names: Callable[[int], Iterable[str]]
) -> Ints:
    """By number, or those of `among` with a name that holds the text. A star is any text."""
    if (places := by_number(which, option, size)) is not None:
        return places
    part = fold(which)
    pattern = re.sub(r"[\[?]", r"[\g<0>]", part if "*" in part else f"*{part}*")
    fitting = [any(fnmatchcase(fold(name), pattern) for name in names(at)) for at in among.tolist()]
    if not part or not any(fitting):
        raise DagpenError(
            f"The option {option_name(option)} fits nothing: none of the "
            f"{option.partition('_')[2]} has “{which}” in its name. Give a part that the names "
            "share, or numbers such as 3-10."
        )
    return among[fitting]
