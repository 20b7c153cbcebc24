"""A screen in words: whether it worked, what its edges mean, and how far they can be trusted."""

import math

import numpy as np

from dagpen.estimation.screens.shuffling import SHUFFLES
from dagpen.estimation.screens.testing import WORKED_FROM
from dagpen.questions.guides import are_few
from dagpen.questions.screen import USE_AS_INTERVENTIONS, single_hits
from dagpen.questions.screen_results import SOURCE_MOVED, ShuffledLabels
from dagpen.tables.protocol import Protocol
from dagpen.text import count, listing, were
from dagpen.version import __version__
from dagpen.workbench.bench import Workbench
from dagpen.workbench.decoy_words import Bar, about

NEARLY_ALL, CLEARLY_WIDER, MOST_SHAKY = 0.9, 1.3, 0.2
DIRECT = (
    "“Direct” means that the effect does not pass through another variable that was successfully "
    "perturbed. It does not mean binding: anything that was not perturbed may lie between."
)
NOT_FOR_A_SCREEN = (
    "A screen has no ordering and no lasso, so inclusion rates, the negative control and predicted "
    "effects do not apply. The q-values and the measured effects take their place."
)
ON_WEIGHTS = (
    "The weight is how far the target moved directly, in standard deviations; it is positive for "
    "activation. The clearest edges come first."
)
IN_PYTHON = "Pass the label to learn_order and to estimate as intervened instead."
EDGE_COLUMNS = {
    "weight": "By how many of its standard deviations the target moved when the source was hit, "
    "beyond what its other regulators explain. Positive is activation, and negative inhibition.",
    "refit": "The same as the weight, since a screen shrinks nothing.",
    "effect": "How much the target changes when the source rises by 1, in the units of the "
    "prepared data. Empty if the source itself did not move.",
    "p_value": "How often chance alone would move the target this far, both in total and beyond "
    "what its other regulators explain.",
    "q_value": "Among the edges at least as clear as this one, the share to expect whose source "
    "does not affect its target at all.",
    SOURCE_MOVED: "Whether the perturbation changed its own variable. If not, the edge may come "
    "from an off-target effect, and its sign is assumed.",
}
COLUMNS = {
    "rows": "The cells or samples with this perturbation.",
    "guides": "How many labels were pooled.",
    "own_change": "How far it moved its own variable, in standard deviations.",
    "z": f"That change in standard errors. Beyond {WORKED_FROM}, it counts as having worked.",
    "worked": "Whether its own variable clearly changed.",
    "direct": "Whether it is an edge: other variables that were hit do not explain it.",
    "variables_moved": "How many other variables it moved, directly or not.",
    "edges": "How many it moved directly.",
    "change": "How far the target moved when the source was hit, in standard deviations.",
    "total_q_value": "The share of chance findings among the effects at least as clear as this.",
}


def design(protocol: Protocol) -> str:
    hits, quoted = single_hits(protocol), [f"“{one}”" for one in sorted(protocol.control_labels)]
    example = [f" ({label} hits {name})" for label, name in hits.items() if label != str(name)][:1]
    text = f"{count(len(hits), 'label')} for {count(len({*hits.values()}), 'variable')}"
    controls = f"Controls: {listing(quoted, 3)}." if quoted else "No controls."
    return f"{text}{''.join(example)}. {controls}"


def worked(bench: Workbench) -> str:
    results = bench.screen_results
    did, sources = results.tests.worked, bench.screen.sources
    raised = int((results.direction[did] > 0).sum())
    verb = "lowered" if not raised else "raised" if raised == did.sum() else "changed"
    text = f"{did.sum():,} of {count(len(did), 'perturbation')} {verb} their own variable."
    if verb == "changed":
        odd = sources[did & (results.direction == (1 if 2 * raised <= did.sum() else -1))]
        text += (
            f" Unlike the rest, {listing(odd, 3)} {'rose' if 2 * raised <= did.sum() else 'fell'}."
        )
    return text + f" No clear change: {listing(sources[~did], 5)}." * (not did.all())


def covers_nearly_all(bench: Workbench) -> bool:
    return bool(bench.screen_results.tests.worked.sum() >= NEARLY_ALL * len(bench.variables))


def meaning(bench: Workbench) -> list[str]:
    did = bench.screen_results.tests.worked.sum()
    affects = (
        f"Only {did:,} of {count(len(bench.variables), 'variable')} were successfully perturbed. "
        "So read an edge as “affects”: that is what the error rate is for."
    )
    return [DIRECT, *[affects] * (not covers_nearly_all(bench))]


def unsuited(bench: Workbench) -> str:
    """Why the perturbations would serve better as interventions; empty if they would not."""
    did = bench.screen_results.tests.worked
    if 2 * did.sum() < len(did):
        return (
            "Most perturbations did not change their own variable. Inhibitors of activity do not, "
            "and then a screen can tell neither signs nor direct from indirect effects."
        )
    return (
        f"With only {count(len(did), 'perturbation')}, a screen sees little of the network; and "
        "for inhibitors of activity, its signs may be wrong."
    ) * are_few(len(did), len(bench.variables))


def lead_on(bench: Workbench, how: str = USE_AS_INTERVENTIONS) -> str:
    return (why := unsuited(bench)) and f"{why} {how}"


def promise(alpha: float) -> str:
    return f"About {alpha * 100:g}% of the edges may be chance. More may be real, but indirect."


def why_empty(bench: Workbench) -> str:
    noun, sizes = bench.prepared.row_noun, bench.screen.layout.sizes[:-1]
    each = count(round(float(np.median(sizes))), noun)
    return (
        f"With about {each} for each perturbation, none moved another variable clearly enough. "
        f"That does not mean that they have no effects. Try more {noun}s, or fewer variables."
    )


def doubt(bench: Workbench) -> str:
    """What shuffled labels cannot see, to follow their result; empty if there is no sign of it."""
    shaky = ~bench.network.edges[SOURCE_MOVED]
    if bench.screen_results.tests.too_wide:
        return "nearly everything moved, which wells or batches can cause"
    if shaky.mean() > MOST_SHAKY:
        return f"{were(shaky.sum(), 'edge')} found with no clear change in the source"
    return "these perturbations may not suit a screen" * bool(unsuited(bench))


def sentence(bench: Workbench, tests: ShuffledLabels) -> str:
    """It has no full stop."""
    if math.isnan(tests.false_share):
        text = "With no repeats, shuffled labels cannot test these edges"
        return f"{text}, and {doubt(bench) or 'some will be indirect'}"
    text = f"Shuffled labels suggest that {about(tests.false_share)} of the edges are chance"
    if but := doubt(bench):
        return f"{text}, but {but}"
    return text + "; many more may be indirect" * (not covers_nearly_all(bench))


def bars(tests: ShuffledLabels) -> list[Bar]:
    shuffled = Bar("With shuffled labels", tests.by_chance, False)
    return [Bar("Edges with your labels", tests.edges, True), shuffled] * (tests.by_chance >= 0)


def reasons(bench: Workbench, tests: ShuffledLabels) -> list[str]:
    results, noun = bench.screen_results, bench.prepared.row_noun
    edges, lines = bench.network.edges, []
    if not results.effects.repeated:
        lines.append(
            f"The perturbations are hardly repeated, so a faulty {noun} looks just like a "
            "perturbation with many targets, and shuffling the labels would only move it to "
            "another. The q-values assume normal noise."
        )
    elif tests.edges:
        batch = bench.prepared.how.condition
        within = f" within each {batch}" * (batch is not None)
        lines.append(
            f"The labels were shuffled {SHUFFLES} times{within}, after taking out the real "
            f"effects. On average {tests.by_chance:,.1f} pairs then "
            f"passed as edges, where you have {tests.edges:,}."
        )
    lines += meaning(bench)
    if results.tests.too_wide:
        lines.append(
            "Even the typical pair moved more than chance would have it. Either the effects are "
            f"that widespread, or the {noun}s of one perturbation share something else, such as a "
            "well. Then many edges are false. Repeat the perturbations in several batches."
        )
    if results.effects.widened > CLEARLY_WIDER:
        lines.append(
            f"The perturbations differ {results.effects.widened:.1f} times as much as the {noun}s "
            "within them would explain, through wells, guides or many weak effects. The tests "
            "were made stricter to match."
        )
    if unsure := int((~edges[SOURCE_MOVED]).sum()):
        lines.append(
            f"{unsure:,} of the edges come from perturbations that did not clearly change "
            "their own variable, perhaps as it is hard to measure, or they hit another. Their "
            "signs assume that those pushed as most did."
        )
    return [*lines, "No shuffle can reveal that a guide also hits another gene."]


def methods(bench: Workbench) -> list[str]:
    layout, noun, effects = (
        bench.screen.layout,
        bench.prepared.row_noun,
        bench.screen_results.effects,
    )
    controls = count(layout.sizes[-1], f"control {noun}")
    noise = (
        f"among {noun}s with the same perturbation"
        if effects.repeated
        else f"robustly over all {noun}s, for want of repeats"
    )
    return [
        f"The screen had {count(len(layout.hit), 'perturbed variable')} in "
        f"{count(layout.sizes[:-1].sum(), noun)}, and {controls}; "
        f"{bench.screen_results.tests.worked.sum():,} perturbations changed their own variable by "
        f"more than {WORKED_FROM} standard errors.",
        f"A directed network was estimated with dagpen {__version__}. An edge required that "
        "perturbing its source shift the mean of its target, both in total and beyond what other "
        "successfully perturbed variables explain (instrumental-variable regression, with those "
        f"mediators chosen stepwise). Noise was measured {noise}.",
        f"Edges were selected at a false discovery rate of {bench.analysis.settings.alpha:g} "
        "(weighted Benjamini–Hochberg), which is for whether the source affects the target.",
    ]


def tests_for_methods(tests: ShuffledLabels) -> str:
    if math.isnan(tests.false_share):
        return "The share of false edges could not be estimated."
    return (
        f"Permuting the labels of the residuals ({SHUFFLES} times) put the share of chance edges "
        f"at {about(tests.false_share)}."
    )
