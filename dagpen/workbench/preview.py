"""What a remedy would do: the edges and the verdict, before and after."""

from collections.abc import Callable
from typing import NamedTuple

from dagpen.errors import DagpenError
from dagpen.estimation.running.workers import Workers
from dagpen.model.analysis import Analysis
from dagpen.text import count
from dagpen.workbench import verdict
from dagpen.workbench.bench import Workbench


class Outcome(NamedTuple):
    edges: int | None  # None if no network can be estimated; the sentence then says why
    sentence: str
    worrying: bool

    @property
    def size(self) -> str:
        return "no network" if self.edges is None else count(self.edges, "edge")


class Preview(NamedTuple):
    before: Outcome
    after: Outcome


def _outcome(bench: Workbench) -> Outcome:
    try:
        edges, found = len(bench.network.edges), verdict.of(bench)
    except DagpenError as error:
        return Outcome(None, str(error), True)
    return Outcome(edges, found.sentence, found.trust.is_bad or not edges)


def work(bench: Workbench, remedied: Analysis) -> Callable[[Workers], Preview]:
    """It uses what `bench` has computed and leaves that in place, so it may run on any thread."""
    analysis, memo, computed = bench.analysis, bench.memo.copy(), bench.computed

    def compute(workers: Workers) -> Preview:
        now = Workbench(analysis, memo, workers.part(0, 2))
        now.computed = computed
        return Preview(_outcome(now), _outcome(Workbench(remedied, memo, workers.part(1, 2))))

    return compute


def line(found: Preview) -> str:
    """To follow the verdict on the data as they are."""
    before, after = found
    return f"Now: {before.size}. With the recommended remedies: {after.size}. {after.sentence}"
