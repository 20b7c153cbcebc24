"""From a call's arguments to the analysis that they describe, which a `Workbench` carries out.

Arguments are held to more than files are: a name that does not fit is refused, not left out.
"""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple, Self

import pandas as pd

from dagpen.api import adjustments
from dagpen.api.adjustments import Adjustments
from dagpen.api.given_tables import as_label, has_labels, series_as_given, taken_as_given
from dagpen.api.notes import warn
from dagpen.errors import DagpenError
from dagpen.estimation.running.workers import ALL_THREADS, Workers
from dagpen.estimation.settings import Settings
from dagpen.model.analysis import Analysis, Knowledge, Protocol, Questions
from dagpen.model.prior import Order, Pairs, Prior, Tiers, Unordered, as_tiers
from dagpen.model.problem import intervention_masks
from dagpen.model.tier_edits import regulators_first
from dagpen.questions.time_course import TABLE
from dagpen.tables.preparation import Prepared
from dagpen.text import as_names, count, listing, listing_with_near_matches
from dagpen.workbench.bench import Workbench

_USUAL_QUESTIONS, _USUAL_SETTINGS = Questions(), Settings()
_TOLD_TO_PREPARE = "values", "specimen", "donor", "treatments", "labels"


class Ordering(NamedTuple):
    order: Order | None = None
    regulators: Iterable[Hashable] | None = None
    forbidden: Pairs = ()
    required: Pairs = ()


class Timing(NamedTuple):
    max_lag: int
    time_column: Hashable | None = None
    series_column: Hashable | None = None
    condition_column: Hashable | None = None
    covariate_columns: Iterable[Hashable] = ()
    hidden_factors: int | str = 0


class Call(NamedTuple):
    """An analysis, and its table as the caller prepared it."""

    analysis: Analysis
    prepared: Prepared

    @classmethod
    def of(cls, prepared: Prepared, knowledge: Knowledge, protocol: Protocol) -> Self:
        """The call's own time course or interventions join what `prepare` was told."""
        told = {name: getattr(prepared.protocol, name) for name in _TOLD_TO_PREPARE}
        protocol = replace(protocol, **told)
        analysis = Analysis(
            "Data from Python",
            prepared.source,
            preparation=prepared.how,
            knowledge=knowledge,
            protocol=protocol,
        )
        return cls(analysis, replace(prepared, protocol=analysis.labelling))

    def bench(
        self,
        settings: Settings = _USUAL_SETTINGS,
        questions: Questions = _USUAL_QUESTIONS,
        workers: Workers = ALL_THREADS,
    ) -> Workbench:
        """The data are checked here, and the notes on them are issued."""
        analysis = replace(self.analysis, settings=settings, questions=questions)
        bench = Workbench(analysis, workers=workers, prepared=self.prepared)
        warn(*analysis.table.doubts, *bench.posed.notes)
        return bench


def _tiers(given: Ordering, names: pd.Index) -> Tiers | None:
    if given.regulators is None:
        return None if given.order is None else as_tiers(given.order)
    if given.order is not None:
        raise DagpenError("Give either an order or regulators, which stand for two tiers.")
    regulators = as_names(given.regulators)
    if unknown := [name for name in regulators if name not in names]:
        near = listing_with_near_matches(unknown, names)
        raise DagpenError(f"These regulators are not variables of the data: {near}.")
    return regulators_first(regulators, names.tolist())


def _measured(prepared: Prepared) -> pd.Index:
    """The variables in use, to which the caller may have added, and those that were dropped."""
    in_use, before = prepared.data.columns, prepared.source.data.columns
    return in_use.append(before[~before.isin(in_use)])


def _checked_prior(prepared: Prepared, given: Ordering, was_prepared: bool) -> Prior:
    """After `prepare`, which drops variables that the caller cannot foresee, the ordering need not
    fit exactly. What either lacks is then left out with a note, as it is for files."""
    in_use = prepared.data.columns
    measured = _measured(prepared) if was_prepared else in_use
    tiers = _tiers(given, measured)
    if tiers is None or not was_prepared:
        return Prior.for_columns(measured, tiers, given.forbidden, given.required)
    listed = Prior(tiers).variables
    rest = measured[~measured.isin(listed)].tolist()
    whole = Prior.for_columns(measured, [*tiers, rest], given.forbidden, given.required)
    if omitted := [name for name in rest if name in in_use]:
        warn(f"The ordering omits {count(len(omitted), 'variable')}, left out: {listing(omitted)}.")
    return replace(whole, tiers=tiers)


def _warn_of_lost(call: Call) -> None:
    knowledge, in_use = call.analysis.knowledge, call.prepared.data.columns
    named = [*call.analysis.regulators, *(name for pair in knowledge.required for name in pair)]
    named += [variable for _, variable in call.analysis.protocol.interventions]
    if lost := [name for name in dict.fromkeys(named) if name not in in_use]:
        warn(
            f"Not in use after the preparation: {listing(lost)}. Its always_keep holds them "
            "beside the most variable."
        )


def ordered(
    data: Any, ordering: Ordering, given: Adjustments, labels: Iterable[Hashable] = ()
) -> Call:
    """`labels` are further columns that the call names."""
    adjustments.warn_if_left_behind(data, given)
    named = dict.fromkeys([*given.named_columns, *labels] if has_labels(data) else ())
    prepared = taken_as_given(data, named)
    if len(names := prepared.data.columns) < 2:
        raise DagpenError(f"A network needs at least 2 variables; the data have {len(names)}.")
    prepared, protocol = adjustments.adjusted_as(prepared, given), Protocol()
    was_prepared = isinstance(data, Prepared)
    prior = _checked_prior(prepared, ordering, was_prepared)
    if isinstance(given.intervened, str):
        protocol = adjustments.matched_by_name(prepared, given.intervened)
    elif given.intervened:
        masks = intervention_masks(given.intervened, prior, len(prepared.data))
        by_name = {prior.variables[position]: mask for position, mask in masks.items()}
        prepared, protocol = adjustments.with_interventions(prepared, by_name, given.intervened)
    tiers = None if ordering.order is None and ordering.regulators is None else prior.tiers
    knowledge = Knowledge(tiers, tiers, forbidden=prior.forbidden, required=prior.required)
    call = Call.of(prepared, knowledge, protocol)
    if was_prepared:
        _warn_of_lost(call)
    return call


def timed(series: Any, ordering: Ordering, given: Timing) -> Call:
    covariates = as_names(given.covariate_columns)
    named = given.time_column, given.series_column, given.condition_column, *covariates
    adjustments.warn_if_left_behind(
        series, Adjustments(None, covariates or given.condition_column, given.hidden_factors)
    )
    prepared = series_as_given(series, [name for name in dict.fromkeys(named) if name is not None])
    prepared = adjustments.adjusted_for(
        prepared, given.condition_column, covariates, given.hidden_factors, given.time_column
    )
    time: Any = given.time_column
    series_column: Any = given.series_column
    if time is None:
        apart = [
            prepared.labels[name] for name in (TABLE, series_column) if name in prepared.labels
        ]
        rows = pd.Series(0, prepared.labels.index)
        steps = rows.groupby([*map(pd.Series.to_numpy, [rows, *apart])], dropna=False).cumcount()
        prepared, time = as_label(prepared, steps + 1, "time")
    was_prepared = isinstance(series, Prepared)
    names = _measured(prepared) if was_prepared else prepared.data.columns
    scope = Unordered.among(names, ordering.regulators, ordering.forbidden, ordering.required)
    tiers = scope.tiers if len(scope.tiers) > 1 else None
    knowledge = Knowledge(tiers, tiers, forbidden=scope.forbidden, required=scope.required)
    call = Call.of(prepared, knowledge, Protocol(time, series_column, given.max_lag))
    if was_prepared:
        _warn_of_lost(call)
    return call


def ordered_or_timed(
    data: Any,
    ordering: Ordering,
    given: Adjustments,
    max_lag: int | None,
    time_column: Hashable | None,
    series_column: Hashable | None,
) -> Call:
    """For a function that serves both. Any of the last three makes it a time course."""
    if max_lag is None and time_column is None and series_column is None:
        return ordered(data, ordering, given)
    if ordering.order is not None or given.intervened:
        raise DagpenError("In a time course, time gives the order. Drop order and intervened.")
    condition = given.conditions
    if not isinstance(condition, str | None) or (
        given.covariates is not None and not given.covariate_names
    ):
        raise DagpenError("In a time course, give conditions and covariates as columns' names.")
    lags = 1 if max_lag is None else max_lag
    timing = Timing(
        lags, time_column, series_column, condition, given.covariate_names, given.hidden_factors
    )
    return timed(data, ordering, timing)
