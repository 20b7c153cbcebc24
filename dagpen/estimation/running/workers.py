"""Who does the work: local threads or a Dask cluster."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from dagpen.errors import ConvergenceWarning, DagpenError
from dagpen.estimation.running.cluster import on_cluster
from dagpen.estimation.running.threads import in_threads
from dagpen.estimation.settings import check_count

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")

Progress = Callable[[float], None]
"""Told the share of the work that is done. It may raise to stop the work."""


def _warn(note: str) -> None:
    warnings.warn(note, ConvergenceWarning, stacklevel=4)


@dataclass(frozen=True)
class Workers:
    threads: int | None = None
    progress: Progress | None = None
    client: Any = None  # a distributed.Client
    warn: Callable[[str], None] = _warn  # told of fits that did not converge

    def __post_init__(self) -> None:
        if self.threads is not None:
            check_count("threads", self.threads, 1)
        if self.client is not None and not hasattr(self.client, "scatter"):
            raise DagpenError("client must be a distributed.Client, such as Client(address).")

    def report(self, share: float) -> None:
        if self.progress is not None:
            self.progress(share)

    def part(self, number: int, of: int) -> "Workers":
        """For one of several equal steps, counted from 0."""
        return replace(self, progress=lambda share: self.report((number + share) / of))

    def map(
        self, work: Callable[[Shared, Item], Result], shared: Shared, items: Sequence[Item]
    ) -> Iterator[Result]:
        """Yield `work(shared, item)` in the order of `items`."""
        if self.client is None:
            results = in_threads(partial(work, shared), items, self.threads)
        else:
            results = on_cluster(self.client, work, shared, items)
        for done, result in enumerate(results, start=1):
            self.report(done / len(items))
            yield result


ALL_THREADS, ONE_THREAD = Workers(), Workers(1)
