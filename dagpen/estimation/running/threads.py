"""Running independent pieces of work on threads.

The kernels release the GIL. Numba's own parallel loops are avoided because their default
threading layer aborts when two dashboard visits call it at once.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ContextDecorator
from functools import cached_property
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")


class _SerialBlas(ContextDecorator):
    """Holds BLAS to one thread while any of our work runs, then restores the user's setting.

    BLAS's own threads spin while they wait, which starves ours, and on a busy machine makes a
    small product hundreds of times slower.
    """

    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0
        self._limiter: Any = None

    @cached_property
    def _libraries(self) -> ThreadpoolController:
        return ThreadpoolController().select(user_api="blas")

    def __enter__(self) -> None:
        with self._lock:
            if self._users == 0:
                self._limiter = self._libraries.limit(limits=1)
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                self._limiter.restore_original_limits()


serial_blas = _SerialBlas()


def available_threads() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_threads(
    work: Callable[[Item], Result], items: Sequence[Item], threads: int | None = None
) -> Iterator[Result]:
    """Yield `work(item)` in order."""
    threads = min(threads or available_threads(), len(items))
    if threads <= 1:
        with serial_blas:
            yield from map(work, items)
        return
    with serial_blas, ThreadPoolExecutor(threads) as pool:
        # Only a few items run ahead, which bounds both memory and the wait after a stop.
        ahead: deque[Future[Result]] = deque()
        for item in items:
            ahead.append(pool.submit(work, item))
            if len(ahead) > 2 * threads:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()
