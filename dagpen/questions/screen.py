"""A perturbation screen, checked and ready to be tested."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import sparse

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Ints, Mask
from dagpen.estimation.screens.effects import MANY
from dagpen.estimation.screens.layout import Layout
from dagpen.model.prior import Pair, Prior, Unordered
from dagpen.questions.guides import read_guides
from dagpen.tables.covariates import covariate_matrix, group_numbers
from dagpen.tables.preparation import Prepared
from dagpen.tables.protocol import Protocol
from dagpen.tables.sparse_frames import Matrix, count_in_columns, values_of
from dagpen.tables.table import is_given
from dagpen.text import Step, count, listing, were

MOST_PAIRS, MOST_PERTURBATIONS = 20_000_000, 4000
FEWEST_SINGLE_ROWS = 8  # in a batch, if no perturbation is repeated
USE_AS_INTERVENTIONS = (
    "Interventions (--intervention-column) would serve better, with a learned ordering "
    "(--learn-order)."
)


def labels_of(prepared: Prepared, protocol: Protocol) -> pd.Series:
    label = prepared.labels[protocol.intervention_column]
    return label.astype(str).where(is_given(label).to_numpy(), "")


def single_hits(protocol: Protocol) -> dict[str, Hashable]:
    """For each label that hits one variable, that variable."""
    times = Counter(label for label, _ in protocol.interventions)
    pairs = ((label, name) for label, name in protocol.interventions if times[label] == 1)
    return {label: name for label, name in pairs if label not in protocol.control_labels}


def _left_out(labels: pd.Series, which: Sequence[str], noun: str, why: str) -> Iterator[Step]:
    if rows := int(labels.isin(which).sum()):
        named = f": {listing(filter(None, which), 5)}" * any(which)
        yield Step(
            f"Left out {count(rows, noun)} {why}{named}.", f"{were(rows, noun)} excluded, {why}."
        )


def _unused_labels(labels: pd.Series, prepared: Prepared, protocol: Protocol) -> Iterator[Step]:
    hits, matched, noun = single_hits(protocol), dict(protocol.interventions), prepared.row_noun
    values = [value for value in labels.unique() if value not in protocol.control_labels]
    rest = [value for value in values if value not in matched]
    guides = read_guides(rest, prepared.source.data.columns, protocol.control_labels[:1])
    several = [*guides.several, *(v for v in values if v in matched and v not in hits)]
    dropped = [value for value in values if value in hits and hits[value] not in prepared.data]
    unmeasured = [value for value in rest if value not in (*several, *guides.unassigned)]
    for which, why in (
        (several, "with two targets or more"),
        (unmeasured, "whose label names no measured variable and no control"),
        (dropped, "whose target is not among the variables in use"),
        (guides.unassigned, "with no perturbation assigned"),
    ):
        yield from _left_out(labels, which, noun, why)


def _layout(labels: pd.Series, prepared: Prepared, protocol: Protocol) -> Layout:
    hits, values = single_hits(protocol), labels.unique()
    aimed = prepared.data.columns.get_indexer(pd.Index([*hits.values()], dtype=object))
    column = labels.map(dict(zip(hits, aimed, strict=True))).fillna(-1).to_numpy(np.int64)
    if not len(hit := np.unique(column[column >= 0])):
        raise DagpenError(
            f"No value of {protocol.intervention_column} ({listing(filter(None, values), 5)}) "
            f"names just one variable in use ({listing(prepared.data.columns, 3)}). Match them "
            "by hand (--intervene), or check that both use the same identifiers. "
            f"Are they drugs, which change an activity and not a level? {USE_AS_INTERVENTIONS}"
        )
    rows = np.flatnonzero((column >= 0) | labels.isin(protocol.control_labels).to_numpy())
    condition = np.where(column[rows] < 0, len(hit), np.searchsorted(hit, column[rows]))
    groups = group_numbers(None if prepared.conditions is None else prepared.conditions.iloc[rows])
    covariates = covariate_matrix(prepared.labels[[*prepared.how.covariates]].iloc[rows], groups)
    return Layout(
        rows,
        condition,
        hit,
        np.zeros(len(rows), np.int64) if groups is None else groups,
        np.empty((len(rows), 0)) if covariates is None else covariates,
    )


def _check_size(layout: Layout, variables: int) -> None:
    if variables < 2:
        raise DagpenError(f"A network needs at least 2 variables; the data have {variables}.")
    if len(layout.hit) > MOST_PERTURBATIONS or len(layout.hit) * variables > MOST_PAIRS:
        raise DagpenError(
            f"{count(len(layout.hit), 'perturbation')} of {count(variables, 'variable')} are more "
            f"than the limit of {MOST_PERTURBATIONS:,} perturbations and {MOST_PAIRS:,} pairs. "
            "Choose fewer variables (--variables)."
        )


def _within_batches(layout: Layout, prepared: Prepared, notes: list[str]) -> Layout:
    if not prepared.how.adjusted_for or (comparable := layout.comparable()).all():
        return layout
    batches, lost = (
        listing(prepared.how.adjusted_for),
        prepared.data.columns[layout.hit[~comparable]],
    )
    if not comparable.any():
        raise DagpenError(
            f"No perturbation shares its {batches} with the controls, so its effects cannot be "
            f"told from those of {batches}. If that is no batch, stop adjusting for it "
            "(--adjust-for)."
        )
    notes.append(
        Step(
            f"Left out {count(len(lost), 'perturbation')} with no controls of the same {batches} "
            f"to compare with: {listing(lost, 5)}."
        )
    )
    return layout.of_perturbations(comparable)


def _check_comparisons(layout: Layout, labels: pd.Series, prepared: Prepared) -> None:
    noun, smallest = prepared.row_noun, int(np.unique(layout.batch, return_counts=True)[1].min())
    if not layout.has_repeats and smallest - layout.covariates.shape[1] < FEWEST_SINGLE_ROWS:
        batch = prepared.how.condition
        where = "there are" if batch is None else f"one {batch} has"
        raise DagpenError(
            f"The perturbations are hardly repeated, and {where} only {count(smallest, noun)}, so "
            f"their effects cannot be told from noise. That takes repeats, or {FEWEST_SINGLE_ROWS} "
            f"{noun}s{' in each, unless you stop adjusting for it' * (batch is not None)}."
        )
    if layout.has_repeats and not layout.sizes[-1] and len(layout.hit) < MANY:
        raise DagpenError(
            f"With fewer than {MANY} perturbations, a screen needs control {noun}s. Say which they "
            f"are (--control). The labels are {listing(filter(None, labels.unique()))}."
        )


def _by_rows(prepared: Prepared) -> Matrix:
    values = values_of(prepared.data)
    if sparse.issparse(values):
        broken = count_in_columns(values, ~np.isfinite(values.data)) > 0
    else:
        broken = ~np.isfinite(values).all(axis=0)
    if broken.any():
        raise DagpenError(
            "These columns have missing or infinite values: "
            f"{listing(prepared.data.columns[broken])}. Drop or fill them first; dagpen.prepare "
            "does either."
        )
    return values.tocsr() if sparse.issparse(values) else values


@dataclass(frozen=True, eq=False)
class Screen:
    names: pd.Index
    values: Matrix  # dense, or sparse by rows
    layout: Layout
    scope: Prior  # which pairs may be edges
    guides: Ints  # how many labels were pooled for each perturbation
    notes: tuple[str, ...]
    # Stands for this screen in caches, without keeping its arrays alive.
    identity: object = field(default_factory=object)

    @classmethod
    def of(
        cls,
        prepared: Prepared,
        protocol: Protocol,
        forbidden: Sequence[Pair] = (),
        required: Sequence[Pair] = (),
    ) -> Self:
        labels, names = labels_of(prepared, protocol), prepared.data.columns
        layout = _layout(labels, prepared, protocol)
        _check_size(layout, len(names))
        notes: list[str] = [*_unused_labels(labels, prepared, protocol)]
        if layout.has_repeats:
            layout = _within_batches(layout, prepared, notes)
        _check_comparisons(layout, labels, prepared)
        sources = names[layout.hit].tolist()
        if idle := [pair for pair in required if pair[0] not in sources or pair[0] == pair[1]]:
            edges = listing(f"{source} → {target}" for source, target in idle)
            notes.append(
                f"These required edges are ignored, as no perturbation tests them: {edges}."
            )
        if prepared.how.hidden_factors:
            notes.append("No hidden factors were removed: in a screen they hold the real effects.")
        required = [pair for pair in required if pair not in idle]
        scope = Unordered.among(names, sources, forbidden, required)
        pooled = labels.iloc[layout.rows].groupby(layout.condition).nunique()
        guides = pooled.to_numpy(np.int64)[: len(sources)]
        return cls(names, _by_rows(prepared), layout, scope, guides, tuple(notes))

    @property
    def sources(self) -> pd.Index:
        return self.names[self.layout.hit]

    def source_names(self, edges: pd.DataFrame) -> list[Hashable]:
        return edges.source.tolist()

    def marked(self, pairs: Sequence[Pair]) -> Mask:
        """With a row for each perturbation, and a column for each variable."""
        marks = np.zeros((len(self.layout.hit), len(self.names)), bool)
        for source, target in pairs:
            if source in self.sources:
                marks[self.sources.get_loc(source), self.names.get_loc(target)] = True
        return marks


def with_guides(
    protocol: Protocol,
    values: Sequence[str],
    variables: pd.Index,
    controls: Sequence[str] = (),
    corrections: Sequence[tuple[str, Any]] = (),
) -> Protocol:
    """As a screen, with the values of its label matched by name, except for the `corrections`.

    A label that is corrected to None hits nothing.
    """
    guides, by_hand = read_guides(values, variables, controls), dict(corrections)
    for name in controls:
        if name not in values and not read_guides(values, variables, [name]).controls:
            raise DagpenError(
                f"No row has {protocol.intervention_column} = {name}, to be the control. The "
                f"values are {listing(values)}."
            )
    pairs = [pair for pair in guides.hits if pair[0] not in by_hand]
    return replace(
        protocol,
        screened=True,
        interventions=(*pairs, *(pair for pair in corrections if pair[1] is not None)),
        control_labels=tuple(label for label in guides.controls if label not in by_hand),
    )
