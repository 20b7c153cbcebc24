"""How every kernel is compiled. numba is slow to load, so that waits until a kernel needs it."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, update_wrapper
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
SMALL_CELLS, SMALL_SIDE = 100_000, 30

# While this is set, a small fit runs as plain Python, which is quicker than loading the kernels.
warming_up = threading.Event()
_this_thread = threading.local()
_loading = threading.Lock()
_cache_has_failed = threading.Event()
_kernel_functions: list[Callable[..., Any]] = []


def _is_small(argument: Any) -> bool:
    if not isinstance(argument, np.ndarray) or argument.ndim < 2:
        return True
    return argument.size <= SMALL_CELLS and min(argument.shape) <= SMALL_SIDE


@cache
def _numba() -> Any:
    with _loading:
        import numba
        from numba.extending import typeof_impl

    # When one kernel calls another, numba sees the compiled function in its place.
    typeof_impl.register(_Kernel, lambda called, context: typeof_impl(called.compiled, context))
    return numba


@cache
def _jit(function: Callable[..., Any], on_disk: bool) -> Any:
    # Reassociation lets sums use vector instructions. Full fastmath would assume away infinity.
    return _numba().njit(
        function, cache=on_disk, nogil=True, fastmath={"reassoc", "contract"}, error_model="numpy"
    )


def _give_up_cache(error: Exception) -> None:
    """What is in it may be damaged or half written, so the next process starts it afresh."""
    if _cache_has_failed.is_set():
        return
    _cache_has_failed.set()
    logging.getLogger("dagpen").warning(
        "dagpen cannot use its cache of compiled code (%s), so it starts more slowly. Results are "
        "not affected. NUMBA_CACHE_DIR can name another folder for it.",
        str(error).strip().partition("\n")[0],
    )
    for function in _kernel_functions:
        with suppress(OSError, RuntimeError):  # numba raises the second if no folder is writable
            _numba().njit(function, cache=True).recompile()  # nothing to compile: only empties it


class _Kernel:
    def __init__(self, function: Callable[..., Any], may_be_plain: bool) -> None:
        self._function, self._may_be_plain = function, may_be_plain
        update_wrapper(self, function)
        _kernel_functions.append(function)

    def __reduce__(self) -> str:
        return self._function.__qualname__

    @property
    def compiled(self) -> Any:
        return _jit(self._function, not _cache_has_failed.is_set())

    def _run_compiled(self, *arguments: Any) -> Any:
        """A kernel raises nothing but MemoryError. Any other error came before it began to run."""
        try:
            return self.compiled(*arguments)
        except MemoryError:
            raise
        except Exception as error:  # a damaged cache can raise anything
            _give_up_cache(error)
        return self.compiled(*arguments)

    def __call__(self, *arguments: Any) -> Any:
        if getattr(_this_thread, "plain", False):
            return self._function(*arguments)
        if not (self._may_be_plain and may_run_plain(*arguments)):
            return self._run_compiled(*arguments)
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
