"""Drawing with matplotlib from several threads."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib

_SETTINGS = {"svg.fonttype": "none", "text.parse_math": False, "lines.scale_dashes": False}
# Matplotlib's settings are global, and dashboard visits are threads.
_LOCK = threading.Lock()


@contextmanager
def matplotlib_settings(more: dict[str, Any]) -> Iterator[None]:
    with _LOCK, matplotlib.rc_context(_SETTINGS | more), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield
