"""How every kernel is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    # Reassociation lets sums use vector instructions. Full fastmath would assume away infinity.
    options = {"nogil": True, "fastmath": {"reassoc", "contract"}, "error_model": "numpy"}
    compile_with: Any = numba.njit
    try:
        return compile_with(cache=True, **options)(function)
    except RuntimeError:  # neither the install folder nor the user's cache can be written
        return compile_with(**options)(function)
