"""Notes, as warnings that point at the caller's own line."""

import inspect
import warnings

from dagpen.errors import DataWarning


def warn(*notes: str) -> None:
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("dagpen."):
        frame, level = frame.f_back, level + 1
    for note in notes:
        warnings.warn(note, DataWarning, stacklevel=level)
