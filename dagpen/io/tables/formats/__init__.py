"""One module for each format that has a signature. A new module here is found by itself.

Each has `recognises(source) -> bool` and `read(source, asked, hints) -> Read`. The `Kind` in
that result names the options that act, and the reader refuses the others. A file that no module
recognises is read as delimited text or Excel.
"""

import pkgutil
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType

from dagpen.io.source import Source
from dagpen.io.tables.single_cells import tenx_files


def recognising(source: Source) -> ModuleType | None:
    modules = (
        import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)
    )
    return next((module for module in modules if module.recognises(source)), None)


def gathered(sources: Sequence[Source]) -> Sequence[Source]:
    """The sources, with files that only make a table together joined into one."""
    return tenx_files.joined(sources)
