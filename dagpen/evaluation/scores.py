"""Agreement between an estimate and a known network."""

import math
from dataclasses import dataclass

import pandas as pd

from dagpen.network import Network
from dagpen.prior import Pair, Pairs, Prior, as_pairs

FOUND, EXTRA, MISSED, RULED_OUT = "found", "extra", "missed", "ruled out by the ordering"


def _share(part: float, whole: float) -> float:
    return part / whole if whole else 0.0


@dataclass(frozen=True)
class Score:
    """Counts over the pairs that the ordering allows. A ratio with nothing to divide by is 0.

    Attributes:
        ruled_out: Known edges that the ordering or a forbidden pair excludes. They count in `fn`.
        set_aside: Known self-loops and edges on unmeasured variables. They count nowhere else.
    """

    tp: int
    fp: int
    fn: int
    tn: int
    ruled_out: int = 0
    set_aside: int = 0

    @property
    def shd(self) -> int:
        return self.fp + self.fn

    @property
    def precision(self) -> float:
        return _share(self.tp, self.tp + self.fp)

    @property
    def recall(self) -> float:
        return _share(self.tp, self.tp + self.fn)

    @property
    def fpr(self) -> float:
        return _share(self.fp, self.fp + self.tn)

    @property
    def mcc(self) -> float:
        tp, fp, fn, tn = self.tp, self.fp, self.fn, self.tn
        return _share(tp * tn - fp * fn, math.sqrt((tp + fp) * (tp + fn) * (tn + fp) * (tn + fn)))


def scored_pairs(prior: Prior, known: Pairs, skeleton: bool) -> tuple[list[Pair], int]:
    """The known edges that count, and how many are set aside."""
    position = prior.position
    given = as_pairs(known, "known edges")
    pairs = [(a, b) for a, b in given if a != b and a in position and b in position]
    aside = len(given) - len(pairs)
    if skeleton:
        pairs = list(
            dict.fromkeys((a, b) if position[a] < position[b] else (b, a) for a, b in pairs)
        )
    return pairs, aside


def score(net: Network, known: Pairs, *, skeleton: bool = False) -> Score:
    """Compare `net` with `known`: (source, target) pairs, a table of them or a directed graph.

    With `skeleton`, direction is ignored.
    """
    pairs, aside = scored_pairs(net._prior, known, skeleton)
    estimated = set(as_pairs(net.edges, "edges"))
    tp = len(estimated.intersection(pairs))
    allowed = int(net._prior.allows(pairs).sum())
    fp = len(estimated) - tp
    tn = net._prior.allowed_pairs - allowed - fp
    return Score(tp, fp, len(pairs) - tp, tn, len(pairs) - allowed, aside)


def judged_edges(net: Network, known: Pairs, skeleton: bool = False) -> pd.DataFrame:
    """The estimated edges followed by the missed ones, each with a `status`."""
    pairs, _ = scored_pairs(net._prior, known, skeleton)
    estimated = list(zip(net.edges.source.tolist(), net.edges.target.tolist(), strict=True))
    true, present = set(pairs), set(estimated)
    judged = net.edges.assign(status=[FOUND if pair in true else EXTRA for pair in estimated])
    absent = [pair for pair in pairs if pair not in present]
    if not absent:
        return judged
    missed = pd.DataFrame(absent, columns=["source", "target"])
    missed["status"] = [MISSED if allowed else RULED_OUT for allowed in net._prior.allows(absent)]
    return (
        pd.concat([judged, missed], ignore_index=True)
        if len(judged)
        else missed.reindex(columns=judged.columns)
    )
