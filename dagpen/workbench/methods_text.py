"""The methods paragraph: prose that can be pasted into a paper."""

from contextlib import suppress

from dagpen.errors import DagpenError
from dagpen.estimation.settings import TWO_STAGE_METHODS
from dagpen.io.tables.single_cells.chosen_cells import by_label, described
from dagpen.model.analysis import Analysis
from dagpen.tables.block_notes import TRANSFORMED
from dagpen.tables.preparation import DEPTH
from dagpen.text import Step, count, in_words, listing, were
from dagpen.version import __version__
from dagpen.workbench import (
    activity,
    advice,
    explain,
    organism,
    reordering,
    screen_words,
    two_groups,
    verdict,
)
from dagpen.workbench.bench import Workbench
from dagpen.workbench.row_words import row_noun

_CITATION = (
    "Shojaie A, Michailidis G (2010). Penalized likelihood methods for estimation of sparse "
    "high-dimensional directed acyclic graphs. Biometrika 97(3), 519–538."
)
_KINDS: dict[str | None, str] = {
    "counts": "counts",
    "intensities": "intensities",
    "cytometry": "cytometry intensities",
    "proportions": "proportions",
    "logs": "on a logarithmic scale",
}
_VARIANTS = {
    "adaptive": "The adaptive lasso's weights were rescaled to a mean of 1 for each variable.",
    "calibrated": "For each variable, the lasso penalty was scaled to the variation left "
    "unexplained (the residual standard deviation), a variant that is dagpen's own and not part "
    "of that paper.",
    "fdr": "Edges were then added and dropped by t tests until all passed the Benjamini–Hochberg "
    "correction over the allowed pairs, and their strengths were fitted by least squares. This "
    "step is dagpen's own and not part of that paper.",
}


def citation(bench: Workbench) -> str:
    """A screen does not use the paper's method."""
    return _CITATION * (not bench.screened)


def _cells(analysis: Analysis) -> list[str]:
    reading, read, sentences = analysis.reading, len(analysis.table.data), []
    if reading.cells:
        sentences.append(f"Only cells whose {described(by_label(reading.cells), 'was')} were used.")
    if (most := reading.most_cells) is not None and read >= most:
        several = read > most or len(analysis.files) > 1
        drawn = f"Up to {count(most, 'cell')} of each file were" if several else were(most, "cell")
        sentences.append(f"{drawn} drawn at random (seed {reading.cell_seed or 0}).")
    return sentences


def _experiment(bench: Workbench) -> list[str]:
    protocol, labels = bench.prepared.protocol, bench.prepared.labels
    kind, rows = _KINDS.get(protocol.values), f"{row_noun(bench.analysis)}s"
    sentences = [f"The measurements were {kind}."] * bool(kind)
    if protocol.donor is not None:
        donors = count(labels[protocol.donor].nunique(), "individual")
        sentences.append(f"The {rows} came from {donors} ({protocol.donor}).")
    varied = (*protocol.treatments, protocol.sampling_time)
    if pooled := [str(n) for n in varied if n not in (None, *bench.prepared.how.adjusted_for)]:
        sentences.append(f"The {rows} were pooled across {in_words(pooled)}.")
    return sentences


def _scaling(bench: Workbench) -> str:
    how, factors = bench.analysis.preparation, 0 if bench.screened else bench.problem.factors
    steps = [TRANSFORMED[how.transform].format(how.cofactor)] * (how.transform != "none")
    steps.append(
        "centred" + ("" if how.condition is None else f" within each level of {how.condition}")
    )
    removed = ["log sequencing depth" if name == DEPTH else str(name) for name in how.covariates]
    if factors:
        removed.append(f"{count(factors, 'hidden factor')} (leading principal components)")
    if removed:
        steps.append(f"adjusted by regression for {in_words(removed)},")
    return (
        f"The values of {count(len(bench.variables), 'variable')} in "
        f"{count(len(bench.prepared.data), row_noun(bench.analysis))} were "
        f"{in_words([*steps, 'scaled to unit variance'])}."
    )


def _estimator(bench: Workbench) -> list[str]:
    settings, timed = bench.analysis.settings, bench.timed
    rate = "a false discovery rate" if settings.method == "fdr" else "an error rate"
    tuning = f"{rate} of α = {settings.alpha:g}"
    if settings.method in TWO_STAGE_METHODS:
        tuning += (
            f", an adaptivity of γ = {settings.gamma:g} (the exponent of the weights) and an error "
            f"rate of α₀ = {settings.first_alpha:g} for the first pass"
        )
    method = "lasso" if settings.method == "lasso" else "adaptive lasso"
    return [
        f"A {'directed ' * (not bench.unordered)}network was estimated with dagpen {__version__} "
        f"by {method} regression of "
        f"each variable on {'earlier time points' if timed else 'those before it'} (Shojaie and "
        f"Michailidis 2010), with {tuning}.",
        _VARIANTS.get(settings.method, ""),
    ]


def _ordering(bench: Workbench) -> str:
    prior = bench.problem.scope
    if bench.timed:
        return f"time within each series: {explain.time_course_text(bench)}"
    if bench.learned:
        return (
            "an ordering learned from the same data, by searching for the one that explains them "
            "with the fewest edges (a penalised Gaussian likelihood); edges whose direction the "
            "data cannot tell are reported without one"
        )
    if reordering.follows_known(bench):
        edited = ", edited by hand" * bool(bench.analysis.knowledge.placed_by_hand)
        return (
            f"the known network's own ordering{edited}, so agreement with that network is not an "
            "independent test"
        )
    if len(prior.tiers) == len(prior.variables):
        return "a given ordering of the variables"
    if len(prior.tiers) == 2:
        first, rest = count(len(prior.tiers[0]), "given regulator"), len(prior.tiers[1])
        return f"from allowing edges only from {first} to {count(rest, 'other variable')}"
    return f"a given ordering of {len(prior.tiers)} groups of variables, with no edges in a group"


def _directions(bench: Workbench) -> str:
    if not bench.unordered:
        return f"Edge directions follow {_ordering(bench)}."
    settled = int(bench.network.edges.oriented.sum())
    but = f", except for {settled:,} that prior knowledge or an intervention settled"
    return (
        "No causal ordering was given, so the variables were taken in the table's order and edges "
        f"are reported without direction{but * bool(settled)}. Another order could link other "
        "pairs."
    )


def _prior_knowledge(bench: Workbench) -> list[str]:
    prior, sentences = bench.posed.scope, [] if bench.screened else [_directions(bench)]
    fixed = {"forbade": prior.forbidden, "required": prior.required}
    if parts := [f"{verb} {count(len(pairs), 'edge')}" for verb, pairs in fixed.items() if pairs]:
        sentences.append(f"Prior knowledge {in_words(parts)}.")
    if bench.intervened:
        sentences.append(
            f"{row_noun(bench.analysis).capitalize()}s in which a variable was experimentally "
            f"perturbed were not used to find what acts on it ({listing(bench.intervened)})."
        )
    return sentences


def paragraph(bench: Workbench) -> str:
    analysis = bench.analysis
    sentences = [
        *_cells(analysis),
        *_experiment(bench),
        *organism.methods_sentences(bench),
        "Spillover was compensated with the files' own matrix." * bool(analysis.reading.compensate),
        *(note.prose for note in bench.prepared.notes if isinstance(note, Step)),
        _scaling(bench),
        *(note.prose for note in bench.posed.notes if isinstance(note, Step)),
        *(screen_words.methods(bench) if bench.screened else _estimator(bench)),
        *_prior_knowledge(bench),
        f"The estimate has {count(len(bench.network.edges), 'edge')}.",
        verdict.of(bench).methods,
    ]
    if two_groups.is_set_up(bench):
        with suppress(DagpenError):  # the comparison itself says why it cannot be made
            sentences.append(two_groups.methods_sentence(bench))
    if analysis.comparison.label is not None and activity.is_readable(bench):
        with suppress(DagpenError):
            sentences.append(activity.methods_sentence(bench))
    if titles := [finding.title for finding in advice.flaws(bench)]:
        sentences.append(
            f"No correction was made for {in_words(titles)}, so there may be more false edges than "
            "α allows."
        )
    return " ".join(filter(None, sentences))
