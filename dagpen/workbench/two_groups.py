"""The table and the sentences of an analysis's comparisons, each of a group with the baseline."""

from collections.abc import Iterator

import pandas as pd

from dagpen.errors import DagpenError
from dagpen.model.analysis import Analysis
from dagpen.questions.checks.finding import Finding
from dagpen.questions.groups.differences import (
    UNTESTED,
    Differences,
    differing,
    most_different_first,
    smallest_seen,
    tables_of,
)
from dagpen.questions.groups.donors import FITTED_ALONE_FROM
from dagpen.questions.groups.noise import flatter_group
from dagpen.questions.groups.split import coincide
from dagpen.text import count, in_words, listing
from dagpen.workbench import advice
from dagpen.workbench.bench import Workbench
from dagpen.workbench.fair_groups import THINNINGS, Compared, outcome, too_small_for_edges

_BATCH_WORDS = ("batch", "plate", "run", "lane", "flowcell", "date")


def sachs_example(analysis: Analysis) -> Analysis:
    return analysis.preparing(transform="log").comparing(
        of_groups=True, label="condition", baseline="CD3/CD28", group="CD3/CD28 + U0126"
    )


def is_set_up(bench: Workbench) -> bool:
    return bench.analysis.comparison.label is not None and not bench.self_directed


def edges_can_be_compared(bench: Workbench) -> bool:
    try:
        return is_set_up(bench) and not too_small_for_edges(bench)
    except DagpenError:
        return False


def compared(bench: Workbench) -> list[Differences]:
    return outcome(bench).found


def names(bench: Workbench) -> tuple[str, ...]:
    """The baseline's, and then each group's."""
    found = compared(bench)
    return found[0].groups.names[0], *(one.groups.names[1] for one in found)


def tables(bench: Workbench) -> list[pd.DataFrame]:
    return tables_of(compared(bench), bench.analysis.comparison.fdr)


def table(bench: Workbench) -> pd.DataFrame:
    """Several comparisons are told apart by a column `group`."""
    if len(parts := tables(bench)) == 1:
        return parts[0]
    for name, part in zip(names(bench)[1:], parts, strict=True):
        part.insert(2, "group", name)
    return most_different_first(pd.concat(parts, ignore_index=True))


def effects_note(bench: Workbench) -> str:
    baseline, other, *more = names(bench)
    group = "the row's group" if more else other
    return (
        f"effect_1 is the edge's slope in {baseline}, and effect_2 in {group}, in the data's units."
    )


def flaws(bench: Workbench) -> list[Finding]:
    """That the groups differ in level is no flaw here, nor that donors do which are centred."""
    found = compared(bench)
    donors = [one.donors.label for one in found if one.donors and one.donors.large]
    harmless = bench.analysis.comparison.label, *donors * (len(donors) == len(found))
    adjustments = [(name,) for name in harmless]
    return [one for one in advice.flaws(bench) if one.remedy.get("adjust_for") not in adjustments]


def donor_question(bench: Workbench) -> str:
    """Empty if there is nothing to ask."""
    result = outcome(bench)
    if (name := result.supposed_donor) is None:
        return ""
    rows = f"{bench.prepared.row_noun}s"
    question = f"Do {rows} with the same “{name}” come from one donor, animal or culture?"
    if lone := [*dict.fromkeys(one.lone for one in result.comparisons if one.lone is not None)]:
        return (
            f"{question} If so, nothing can be concluded about {in_words(lone)}: with fewer than "
            "two donors, what differs could be the donor and not the group."
        )
    return f"{question} Until you say, dagpen assumes so, and counts each donor as one replicate."


def _noise_doubts(one: Compared, table: pd.DataFrame) -> Iterator[str]:
    baseline, other = one.found.groups.names
    if one.detected is not None:
        yield (
            f"The groups seem to differ in depth: {one.detected[1]:.0%} of the values are detected "
            f"in {other} and {one.detected[0]:.0%} in {baseline}. Lower depth makes every edge "
            "look weaker, so the differences may all be false. Load the raw counts, and dagpen "
            "will even out the depth."
        )
    elif not one.raw and len(differing(table)) and (flatter := flatter_group(one.found)):
        group, most, edges = flatter
        yield (
            f"Between {other} and {baseline}, {most:,} of {edges:,} edges are weaker in {group}. "
            "Lower depth or more noise there would do that, so the differences may all be false. "
            "Depth can be evened out only in raw counts: load those, or say that these are counts."
        )


def _level_doubts(one: Compared, table: pd.DataFrame) -> Iterator[str]:
    ends = differing(table)[["source", "target"]]
    if (uneven := ends.isin(one.unequally_counted)).any(axis=None):
        variables = dict.fromkeys(ends.to_numpy()[uneven.to_numpy()])
        baseline, other = one.found.groups.names
        yield (
            f"These have far more or fewer counts in {other} than in {baseline}: "
            f"{listing(variables, 5)}. That alone changes how strong their edges look, and may "
            f"account for {uneven.any(axis=1).sum():,} of the {count(len(ends), 'difference')}."
        )


def _left_out(one: Compared, noun: str) -> Iterator[str]:
    where = f"of {' and '.join(one.found.groups.names)}"
    if one.unnamed:
        yield f"Left out {count(one.unnamed, noun)} {where} with no donor."
    if (donors := one.found.donors) and donors.unused_rows:
        yield (
            f"The test leaves out {count(donors.unused_rows, noun)} {where}, whose "
            f"{donors.label} has fewer than {FITTED_ALONE_FROM} in a group."
        )


def _confounded(bench: Workbench, found: Differences) -> Iterator[str]:
    adjusted = bench.prepared.how.adjusted_for
    for name, column in bench.prepared.labels.items():
        batch = name in adjusted or str(name).casefold().startswith(_BATCH_WORDS)
        other = name != bench.analysis.comparison.label
        if batch and other and coincide(pd.factorize(column)[0], found.groups):
            yield (
                f"The groups also differ completely in {name}, so any difference may be a batch "
                "effect. Adjusting cannot tell the two apart."
            )


def warnings_on(bench: Workbench) -> list[str]:
    result, noun = outcome(bench), bench.prepared.row_noun
    warnings = [
        f"{name} is not adjusted for here: a group has too few {noun}s for each {name}. They are "
        "analysed together."
        for name in result.pairing
    ]
    for one, part in zip(result.comparisons, tables(bench), strict=True):
        warnings += [*_confounded(bench, one.found), *_noise_doubts(one, part)]
        warnings += [*_level_doubts(one, part), *_left_out(one, noun), *one.found.notes]
    return [*dict.fromkeys(warnings)]


def thinning_note(bench: Workbench) -> str:
    """Empty if no counts were thinned."""
    comparisons = outcome(bench).comparisons
    parts = [
        f"{share:.0%} of those in {name}" + f" (against {other})" * (len(comparisons) > 1)
        for one in comparisons
        if one.kept is not None
        for share, name, other in zip(
            one.kept, one.found.groups.names, one.found.groups.names[::-1], strict=True
        )
        if share < 0.995
    ]
    return (
        "The groups differed in depth, so for this comparison the counts were thinned at random "
        f"(binomially, with fixed seeds), keeping {in_words(parts)}. Slopes are the means of "
        f"{THINNINGS} such draws."
    ) * bool(parts)


def _size(found: Differences, side: int, noun: str) -> str:
    samples = count(len(found.groups.rows[side]), noun)
    if found.donors is None:
        return samples
    return f"{samples} from {count(len(found.donors.members[side]), 'donor')}"


def _count_sentence(one: Compared, table: pd.DataFrame, rate: str, noun: str) -> str:
    found, changes = one.found, differing(table).change
    baseline, other = found.groups.names
    kinds = in_words([f"{number:,} {kind}" for kind, number in changes.value_counts().items()])
    text = (
        f"In {other} ({_size(found, 1, noun)}) against {baseline} ({_size(found, 0, noun)}), "
        f"{len(changes):,} of {count((table.change != UNTESTED).sum(), 'edge')} "
        f"{'differs' if len(changes) == 1 else 'differ'}{rate}{f': {kinds}' * bool(kinds)}."
    )
    if len(changes) and one.lone is not None:
        return f"{text} That may be due to a single donor."
    if len(changes) and any(_noise_doubts(one, table)):
        return f"{text} Unequal depth or noise may account for that."
    return text


def summary(bench: Workbench) -> str:
    result, fdr = outcome(bench), bench.analysis.comparison.fdr
    rate, several = f"false discovery rate of {fdr * 100:g}%", len(result.comparisons) > 1
    sentences = [
        _count_sentence(one, part, "" if several else f" at a {rate}", bench.prepared.row_noun)
        for one, part in zip(result.comparisons, tables(bench), strict=True)
    ]
    if (smallest := smallest_seen(result.found, fdr)) is None:
        power = (
            "No edge was strong enough to be compared, so this does not show that the groups are "
            "alike."
        )
    else:
        power = (
            "An edge with no clear difference may still differ: changes under about "
            f"{smallest:.2g} standard deviations are often missed."
        )
    overall = f"The {rate} holds over the {len(sentences)} comparisons together. " * several
    return ("\n" if several else " ").join([*sentences, overall + power])


def _test_words(found: Differences) -> str:
    if (donors := found.donors) is None:
        return (
            "They were fitted by least squares in each group, and the differences were tested by "
            "Welch's statistic"
            + ", with the larger of the usual and the HC3 errors,"
            * found.counts
        )
    first, second = donors.members
    lying = "paired" if first == second else "partly paired" if first & second else "two-sample"
    if donors.fitted_alone:
        return (
            f"They were fitted by least squares within each donor ({donors.label}), and the "
            f"donors' slopes were compared by a {lying} t test, with a variance no less than "
            "their sampling variance,"
        )
    return (
        "They were fitted by least squares in each group, and the differences were tested by a "
        f"{lying} jackknife over the donors ({donors.label}), with a variance no less than Welch's,"
    )


def methods_sentence(bench: Workbench) -> str:
    result, asked = outcome(bench), bench.analysis.comparison
    baseline, *others = names(bench)
    rate = f"at a Benjamini–Hochberg false discovery rate of {asked.fdr:g}"
    rate += " over all comparisons" * (len(others) > 1)
    pairs = list(zip(result.comparisons, tables(bench), strict=True))
    sentences = [
        f"Edges were compared between {'each of ' * (len(others) > 1)}{in_words(others)} and "
        f"{baseline} ({asked.label}).",
        thinning_note(bench),
        "Each variable's predictors were those that the calibrated adaptive lasso chose in either "
        "group or in both together.",
        *(f"{test} {rate}." for test in dict.fromkeys(map(_test_words, result.found))),
        f"The comparison was not adjusted for {listing(result.pairing)}." * bool(result.pairing),
        "The groups appeared to differ in depth or noise, which was not corrected and can make "
        "false differences." * any(any(_noise_doubts(*pair)) for pair in pairs),
        f"A group had only one {result.supposed_donor}, whose effect cannot be told from the "
        "group's." * any(one.lone is not None for one in result.comparisons),
    ]
    return " ".join(filter(None, sentences))
