"""Agreement between an estimate and a known network."""

import math
from collections.abc import Container, Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.evaluation.rewiring import Rewiring
from dagpen.evaluation.signs import known_signs, opposed
from dagpen.model.network import Network
from dagpen.model.prior import Pair, Pairs, Prior, as_pairs
from dagpen.text import listing

FOUND, EXTRA, MISSED, RULED_OUT = "found", "extra", "missed", "ruled out by the ordering"
NOT_PERTURBED = "not testable: its source was not perturbed"
OWN_PAST = "own past (not scored)"
OPPOSITE_SIGN = "opposite_sign"
_NULLABLE = {"lag": "Int64", "oriented": "boolean", OPPOSITE_SIGN: "boolean"}


def _share(part: float, whole: float) -> float:
    return part / whole if whole else 0.0


@dataclass(frozen=True)
class Score:
    """Counts over the pairs that the ordering allows. A ratio with nothing to divide by is 0.

    Attributes:
        ruled_out: Known edges that the ordering or a forbidden pair excludes. They count in `fn`.
        set_aside: Known self-loops and edges on unmeasured variables. They count nowhere else.
        opposite_sign: Found edges whose sign is the opposite of the known one. They count in `tp`.
        chance_tp: The mean `tp` against known networks that are rewired among the allowed pairs,
            each variable keeping its degrees. It plays no part in equality.
    """

    tp: int
    fp: int
    fn: int
    tn: int
    ruled_out: int = 0
    set_aside: int = 0
    opposite_sign: int = 0
    chance_tp: float = field(default=math.nan, compare=False)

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


def can_be_scored(known: pd.DataFrame, variables: Container[Hashable]) -> bool:
    """Whether any known edge joins two of the variables."""
    pairs = zip(known.source, known.target, strict=True)
    return any(a != b and a in variables and b in variables for a, b in pairs)


def scored_pairs(prior: Prior, known: Pairs, skeleton: bool) -> tuple[list[Pair], int]:
    """The known edges that count, and how many are set aside."""
    position = prior.position
    given = as_pairs(known, "known edges")
    pairs = [(a, b) for a, b in given if a != b and a in position and b in position]
    aside = len(given) - len(pairs)
    if skeleton:
        pairs = list(dict.fromkeys(map(prior.link, pairs)))
    return pairs, aside


def as_scored(edges: pd.DataFrame, prior: Prior, skeleton: bool) -> list[Pair]:
    """Each edge as the pair that is scored."""
    pairs = zip(edges.source.tolist(), edges.target.tolist(), strict=True)
    return [*map(prior.link, pairs)] if skeleton else list(pairs)


def _at_lag(edges: Iterable[tuple[Hashable, Hashable, int]], lag: int) -> list[Pair]:
    return [edge[:2] for edge in edges if edge[2] == lag]


def _score_lags(net: Network, known: pd.DataFrame) -> Score:
    """An edge only counts as found at the right lag."""
    prior, columns = net._prior, ["source", "target", "lag"]
    given, estimated = ({*table[columns].itertuples(index=False)} for table in (known, net.edges))
    true = [e for e in given if e[0] != e[1] and e[0] in prior.position and e[1] in prior.position]
    estimated = {edge for edge in estimated if edge[0] != edge[1]}
    in_range = np.array([1 <= edge[2] <= net._lags for edge in true], bool)
    possible = [*compress(true, prior.allows([edge[:2] for edge in true]) & in_range)]
    allowed = len(possible)
    tp = len(estimated.intersection(true))
    fp = len(estimated) - tp
    tn = prior.allowed_pairs * net._lags - allowed - fp
    signs = known_signs(known, [*known[columns].itertuples(index=False)])
    opposite = opposed(net.edges, [*net.edges[columns].itertuples(index=False)], signs)
    aside = len(given) - len(true)
    chance = math.fsum(
        Rewiring(prior, _at_lag(possible, lag)).expected(_at_lag(estimated, lag))
        for lag in {edge[2] for edge in possible}
    )
    return Score(tp, fp, len(true) - tp, tn, len(true) - allowed, aside, len(opposite), chance)


def score(net: Network, known: Pairs, *, skeleton: bool = False) -> Score:
    """Compare `net` with `known`: (source, target) pairs, a table of them or a directed graph.

    With `skeleton`, direction is ignored. In a time course, lags count if `known` is a table with
    a `lag` column, and a variable's edges to itself never do. A known network none of whose edges
    joins two of the variables raises `DagpenError`. Signs are compared if the table has a column
    `sign` of numbers, in which 0 is not known.
    """
    if net._lags and not skeleton and isinstance(known, pd.DataFrame) and "lag" in known:
        found = _score_lags(net, known)
    else:
        found = Reference(net._prior, known, skeleton).score(net)
    if found.set_aside and not found.tp + found.fn:
        raise DagpenError(
            "No known edge joins two of the network's variables, so there is nothing to score. "
            f"The known network may use other identifiers than {listing(net.variables, 5)}."
        )
    return found


def statuses(edges: pd.DataFrame, prior: Prior, known: Pairs, skeleton: bool) -> list[str]:
    return _statuses(
        as_scored(edges, prior, skeleton), set(scored_pairs(prior, known, skeleton)[0])
    )


def _statuses(estimated: list[Pair], true: set[Pair]) -> list[str]:
    return [
        OWN_PAST if pair[0] == pair[1] else FOUND if pair in true else EXTRA for pair in estimated
    ]


class Reference:
    """A known network, ready for any estimate that has this prior knowledge."""

    def __init__(self, prior: Prior, known: Pairs, skeleton: bool) -> None:
        self._prior, self._skeleton = prior, skeleton
        self._pairs, self._aside = scored_pairs(prior, known, skeleton)
        self._true, self._allowed = set(self._pairs), prior.allows(self._pairs, skeleton)
        self._signs: dict[Pair, int] = {}
        if isinstance(known, pd.DataFrame):
            used = known[known.source.isin(prior.variables) & known.target.isin(prior.variables)]
            self._signs = known_signs(used, as_scored(used, prior, skeleton))

    def score(self, net: Network) -> Score:
        prior, known, allowed = self._prior, len(self._pairs), int(self._allowed.sum())
        pairs = as_scored(net.edges, prior, self._skeleton)
        estimated = {(a, b) for a, b in pairs if a != b}
        tp = len(estimated & self._true)
        fp = len(estimated) - tp
        possible = prior.allowed_links if self._skeleton else prior.allowed_pairs
        tn, opposite = possible - allowed - fp, opposed(net.edges, pairs, self._signs)
        chance = self._rewiring.expected(estimated)
        return Score(tp, fp, known - tp, tn, known - allowed, self._aside, len(opposite), chance)

    @cached_property
    def _rewiring(self) -> Rewiring:
        return Rewiring(self._prior, [*compress(self._pairs, self._allowed)], self._skeleton)

    @cached_property
    def _all_missed(self) -> pd.DataFrame:
        status = np.where(self._allowed, MISSED, RULED_OUT).tolist()
        return pd.DataFrame(self._pairs, columns=["source", "target"]).assign(status=status)

    def judged_edges(self, net: Network) -> pd.DataFrame:
        """The estimated edges followed by the missed ones, each with a `status`.

        If a found edge has the opposite of its known sign, a column `opposite_sign` marks it.
        """
        estimated = as_scored(net.edges, self._prior, self._skeleton)
        present, judged = set(estimated), net.edges.assign(status=_statuses(estimated, self._true))
        if opposite := opposed(net.edges, estimated, self._signs):
            judged[OPPOSITE_SIGN] = np.isin(np.arange(len(judged)), [*opposite.values()])
        absent = np.array([pair not in present for pair in self._pairs], bool)
        if not absent.any():
            return judged
        missed = self._all_missed[absent].reset_index(drop=True)
        # Lags and flags keep their kind, although missed edges have none.
        judged = judged.astype({name: _NULLABLE[name] for name in _NULLABLE if name in judged})
        if judged.empty:
            return missed.reindex(columns=judged.columns)
        return pd.concat([judged, missed], ignore_index=True)


def judged_edges(net: Network, known: Pairs) -> pd.DataFrame:
    return Reference(net._prior, known, skeleton=False).judged_edges(net)
