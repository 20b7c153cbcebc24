"""How every kernel is compiled. numba is slow to load, so that waits until a kernel needs it."""

import threading
from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
SMALL_CELLS, SMALL_SIDE = 100_000, 30

# While this is set, a small fit runs as plain Python, which is quicker than loading the kernels.
warming_up = threading.Event()
_this_thread = threading.local()
_loading = threading.Lock()


def _is_small(argument: Any) -> bool:
    if not isinstance(argument, np.ndarray) or argument.ndim < 2:
        return True
    return argument.size <= SMALL_CELLS and min(argument.shape) <= SMALL_SIDE


class _Kernel:
    def __init__(self, function: Callable[..., Any], may_be_plain: bool) -> None:
        self._function, self._may_be_plain = function, may_be_plain
        update_wrapper(self, function)

    def __reduce__(self) -> str:
        return self._function.__qualname__

    @cached_property
    def _compiled(self) -> Any:
        with _loading:
            import numba

        # Reassociation lets sums use vector instructions. Full fastmath would assume away infinity.
        options = {"nogil": True, "fastmath": {"reassoc", "contract"}, "error_model": "numpy"}
        compile_with: Any = numba.njit
        try:
            return compile_with(cache=True, **options)(self._function)
        except RuntimeError:  # neither the install folder nor the user's cache can be written
            return compile_with(**options)(self._function)

    @property
    def _numba_type_(self) -> Any:
        """How numba sees it when another kernel calls it."""
        return self._compiled._numba_type_

    def __call__(self, *arguments: Any) -> Any:
        if getattr(_this_thread, "plain", False):
            return self._function(*arguments)
        if not (self._may_be_plain and may_run_plain(*arguments)):
            return self._compiled(*arguments)
        _this_thread.plain = True
        try:
            with np.errstate(all="ignore"):
                return self._function(*arguments)
        finally:
            _this_thread.plain = False


def may_run_plain(*arguments: Any) -> bool:
    loader = getattr(_this_thread, "loads", False)
    return warming_up.is_set() and not loader and all(map(_is_small, arguments))


def warm_up(work: Callable[[], object]) -> None:
    """Load the kernels that `work` needs, and end `warming_up`."""
    _this_thread.loads = True
    try:
        work()
    finally:
        _this_thread.loads = False
        warming_up.clear()


def kernel(function: Function) -> Function:
    return cast(Function, _Kernel(function, may_be_plain=False))


def first_kernel(function: Function) -> Function:
    """One that the first screen waits for."""
    return cast(Function, _Kernel(function, may_be_plain=True))
