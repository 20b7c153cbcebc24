"""Which regulators changed between an analysis's groups, and how active each is in every sample."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.questions import activity
from dagpen.questions.activity import FEWEST_TARGETS
from dagpen.questions.groups.levels import Levels, levels
from dagpen.tables import steps
from dagpen.tables.preparation import Prepared
from dagpen.tables.table import label_column
from dagpen.text import count, in_words
from dagpen.workbench import experiment, experiment_words, fair_groups
from dagpen.workbench.bench import Workbench

READS_ONLY = (
    "Activity is read from a known network, by how each regulator's known targets moved. No "
    "network is estimated. The score ranks regulators and is no p-value, and regulators that share "
    "targets move together."
)
COLUMNS = {
    "score": "Above 0, the targets that it activates rose and those that it represses fell, more "
    "than other variables did.",
    "targets": "Its known targets among the variables in use.",
    "agreeing": "How many of them moved in the direction of the score.",
    "own_change": "The change in the regulator's own level. Many are switched on without one.",
}
_USED_AS_THEY_ARE = "logs", "other"


class Changes(NamedTuple):
    """Of each variable, from the baseline to a group."""

    values: pd.Series
    unit: str
    words: str


def _ready(bench: Workbench) -> tuple[Workbench, str]:
    """Raw counts would rank by depth, so values that await their preparation get the usual one."""
    analysis, prepared = bench.analysis, bench.prepared
    waiting = experiment.awaits_preparation(analysis) and not analysis.table.blocks
    if not waiting or prepared.kind in _USED_AS_THEY_ARE:
        return bench, ""

    def usual() -> tuple[Prepared, str]:
        ready = experiment.with_values(analysis, prepared.kind)
        if not (deeds := experiment_words.deeds(analysis, ready)):
            return prepared, ""
        protocol = replace(prepared.protocol, values=prepared.kind)
        return steps.again(prepared, how=ready.preparation, protocol=protocol), (
            f"The values look like {prepared.kind} and have no preparation yet, so for this "
            f"dagpen chose to {in_words(deeds)}."
        )

    ready, note = bench.memo.get("ready for activity", prepared, usual)
    return Workbench(analysis, bench.memo, prepared=ready), note


def preparation_note(bench: Workbench) -> str:
    return _ready(bench)[1] and f"{_ready(bench)[1]} If they are not, say what they are (--values)."


def _known(bench: Workbench) -> pd.DataFrame:
    return pd.DataFrame(bench.analysis.knowledge.known, columns=["source", "target", "sign"])


def regulons(bench: Workbench) -> pd.DataFrame:
    key = bench.analysis.knowledge.known, (prepared := bench.prepared)
    return bench.memo.get(
        "regulons", key, lambda: activity.regulons(_known(bench), prepared.data.columns), keep=2
    )


def is_readable(bench: Workbench) -> bool:
    known = bool(bench.analysis.knowledge.known) and not bench.screened
    return known and not regulons(bench).empty


def check_readable(bench: Workbench) -> None:
    if not bench.analysis.knowledge.known:
        raise DagpenError(
            "Regulator activity is read from a known network. Give one (--known), or for human or "
            "mouse genes use dagpen's own (--organism)."
        )
    if not is_readable(bench):
        raise DagpenError(
            f"No regulator of the known network has {FEWEST_TARGETS} targets among the "
            f"{count(bench.prepared.data.shape[1], 'variable')} in use, and others to compare "
            "them with, so no activity can be read."
        )


def by_sample(bench: Workbench) -> pd.DataFrame:
    """From the data before any adjustment, which would remove the differences between groups."""
    bench = _ready(bench)[0]
    key = bench.analysis.knowledge.known, bench.prepared
    return bench.memo.get(
        "activities", key, lambda: activity.by_sample(bench.prepared.data, regulons(bench))
    )


def compared(bench: Workbench) -> list[Levels]:
    """Each group's levels against the baseline's."""
    bench = _ready(bench)[0]
    prepared, asked = bench.prepared, bench.analysis.comparison

    def compute() -> list[Levels]:
        found, chosen = [], fair_groups.comparisons(bench)
        label, declared = fair_groups.donor_label(bench), prepared.protocol.donor is not None
        pairing = [] if label is None else [label.astype(str)]
        others = [name for name in prepared.how.adjusted_for if name != asked.label]
        adjustments = {
            one.name: one for one in (*map(partial(label_column, prepared), others), *pairing)
        }
        for groups in chosen:
            donors, groups, _ = fair_groups.with_donors(label, groups, declared)
            found.append(
                levels(prepared.data, groups, donors, adjustments.values(), prepared.row_noun)
            )
        return found

    return bench.memo.get("levels", (prepared, asked.label, asked.between, asked.no_donor), compute)


def group_names(bench: Workbench) -> list[str]:
    """Without the baseline."""
    return [one.names[1] for one in fair_groups.comparisons(bench)]


def changes(bench: Workbench, group: int) -> Changes:
    found, prepared = compared(bench)[group], _ready(bench)[0].prepared
    baseline, other = found.groups.names
    if prepared.how.transform in ("log", "log1p") and not prepared.blocks:
        values, unit = found.table.difference / np.log(2), "log2 fold change"
    else:
        values, unit = found.table.difference / found.table.sd, "change in standard deviations"
    return Changes(values, unit, f"{unit} from {baseline} to {other}")


def colouring(bench: Workbench) -> Changes | None:
    """What the analysis asks its networks to be coloured by, if those groups are still compared."""
    if (name := bench.analysis.appearance.change_in) is not None:
        with suppress(DagpenError):
            if name in (names := group_names(bench)):
                return changes(bench, names.index(name))
    return None


def edges_read(bench: Workbench, group: int) -> pd.DataFrame:
    """The known edges behind that group's scores, each with its target's `t`."""
    t = compared(bench)[group].table.t
    edges = activity.regulons(regulons(_ready(bench)[0]), t.index)
    return edges.assign(t=edges.target.map(t))


def ranking(bench: Workbench, group: int) -> pd.DataFrame:
    check_readable(bench)
    found = compared(bench)[group]

    def compute() -> pd.DataFrame:
        if (edges := edges_read(bench, group)).empty:
            raise DagpenError(
                f"No regulator has {FEWEST_TARGETS} known targets that vary within "
                f"{' and '.join(found.groups.names)}."
            )
        table = activity.ranked(found.table.t, edges)
        return table.assign(own_change=table.regulator.map(changes(bench, group).values))

    key = (
        bench.analysis.knowledge.known,
        _ready(bench)[0].prepared,
        bench.analysis.comparison,
        group,
    )
    return bench.memo.get("activity", key, compute, keep=8)


def table(bench: Workbench) -> pd.DataFrame:
    """Several comparisons are told apart by a column `group`."""
    parts = {name: ranking(bench, at) for at, name in enumerate(group_names(bench))}
    if len(parts) == 1:
        return next(iter(parts.values())).copy()
    return pd.concat([part.assign(group=name) for name, part in parts.items()], ignore_index=True)


def regulators_on_show(bench: Workbench, group: int) -> list[Hashable]:
    """Those that the user chose; or else the one that rose most and the one that fell most."""
    ranked = ranking(bench, group)
    names = ranked.regulator.tolist()
    chosen = [name for name in bench.analysis.comparison.drawn_regulators if name in names]
    return chosen or [*dict.fromkeys([names[0], names[-1]])]


def _clearly_changed(bench: Workbench, found: Levels) -> int:
    return int((found.table.q_value <= bench.analysis.comparison.fdr).sum())


def noise_warning(bench: Workbench, group: int) -> str:
    """Scores do not shrink when nothing has changed, so the variables' own tests must tell."""
    found = compared(bench)[group]
    if (changed := _clearly_changed(bench, found)) >= FEWEST_TARGETS:
        return ""
    baseline, other = found.groups.names
    some = f"Only {count(changed, 'variable')}" if changed else "No variable"
    return (
        f"{some} clearly {'differ' if changed > 1 else 'differs'} between {other} and {baseline}, "
        "so this ranking may be noise. Even groups drawn at random can get scores of 3 to 5."
    )


def summary(bench: Workbench, group: int) -> str:
    found, noun = compared(bench)[group], bench.prepared.row_noun
    baseline, other = (
        f"{name} ({count(len(rows), noun)})"
        for name, rows in zip(found.groups.names, found.groups.rows, strict=True)
    )
    return (
        f"In {other} against {baseline}, {_clearly_changed(bench, found):,} of "
        f"{count(len(found.table), 'variable')} changed at a false discovery rate of "
        f"{bench.analysis.comparison.fdr * 100:g}%."
    )


def _on_design(bench: Workbench, group: int) -> list[str]:
    found, ready = compared(bench)[group], _ready(bench)[0]
    prepared, groups = ready.prepared, " and ".join(found.groups.names)
    donor = fair_groups.donor_label(ready)
    lost = [str(name) for name in found.unadjusted if donor is None or name != donor.name]
    sentences = [
        found.donors and f"The {prepared.row_noun}s of each {found.donors.label} were averaged.",
        f"Adjusted for {in_words([*map(str, found.adjusted)])}." * bool(found.adjusted),
        f"Not adjusted for {in_words(lost)}, which cannot be told from the difference between "
        f"{groups}, and may be its cause." * bool(lost),
        "Hidden factors are not removed here, as one may be the change itself."
        * bool(prepared.how.hidden_factors),
        *(
            f"{groups} also differ in {name}, which may be the cause of some changes."
            for name in fair_groups.unbalanced_labels(ready, found.groups)
            if name not in (*found.adjusted, *found.unadjusted)
        ),
    ]
    return [sentence for sentence in sentences if sentence]


def notes(bench: Workbench, group: int) -> list[str]:
    return [*filter(None, [preparation_note(bench)]), *_on_design(bench, group)]


def summaries(bench: Workbench) -> list[str]:
    return [summary(bench, group) for group in range(len(compared(bench)))]


def all_notes(bench: Workbench) -> list[str]:
    groups = range(len(compared(bench)))
    each = (one for at in groups for one in (noise_warning(bench, at), *notes(bench, at)))
    return [*filter(None, dict.fromkeys(each))]


def methods_sentence(bench: Workbench) -> str:
    found, asked = compared(bench), bench.analysis.comparison
    groups = in_words([one.groups.names[1] for one in found])
    sentences = [
        f"Regulator activity in {groups} was compared with that in {found[0].groups.names[0]} "
        f"({asked.label}): all variables' moderated t (Smyth 2004) were regressed on the signs of "
        f"each regulator with at least {FEWEST_TARGETS} known targets, and regulators were ranked "
        "by the slope's t (Badia-i-Mompel et al. 2022).",
        _ready(bench)[1],
        *(note for at in range(len(found)) for note in _on_design(bench, at)),
    ]
    return " ".join(filter(None, dict.fromkeys(sentences)))
