from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from support import correlated

import dagpen
from dagpen.io.results import saved
from dagpen.io.source import Source
from dagpen.model.analysis import Analysis
from dagpen.model.known_order import known_order
from dagpen.tables.table import Table
from dagpen.workbench import cautions, methods_text, reordering
from dagpen.workbench.bench import Workbench
from dagpen.workbench.examples import example_analysis
from dagpen.workbench.recipe import python_lines

DATA = correlated(0, 200, 5)
UNORDERED = Analysis("t", Table(DATA, DATA[[]]))
KNOWN = UNORDERED.knowing(
    known=(("g4", "g2", 1), ("g2", "g1", 1), ("g1", "g4", 0), ("g4", "g1", 0), ("g1", "g0", -1))
)


def learned():
    return Workbench(reordering.order_search(Workbench(UNORDERED))(None))


def is_cautioned(bench):
    return cautions.LEARNED_NOTE in cautions.on_knowledge(bench)


def test_reversing_a_learned_ordering_keeps_its_caution():
    bench = learned()
    once = Workbench(reordering.reversed_order(bench))
    assert is_cautioned(once) and once.variables == bench.variables[::-1]
    assert reordering.reversed_order(once) == bench.analysis


def test_placing_every_variable_by_hand_makes_the_ordering_ones_own():
    bench, seen = learned(), []
    for name in DATA.columns[:4]:
        bench = Workbench(reordering.moved_by_hand(bench, [name], 0, join=False))
        seen.append(is_cautioned(bench))
    assert seen == [True, True, True, False] and not bench.analysis.skeleton


def test_a_first_drag_orders_only_what_was_dragged():
    bench, rest = Workbench(UNORDERED), ("g0", "g1", "g2", "g4")
    first = reordering.moved_by_hand(bench, ["g3"], 0, join=False)
    assert first.knowledge.tiers == (("g3",), rest)
    assert reordering.moved_by_hand(bench, ["g3"], 1, join=False).knowledge.tiers == (rest, ("g3",))
    assert reordering.moved_by_hand(bench, ["g3"], 0, join=True) == UNORDERED
    assert reordering.moved_by_hand(Workbench(first), ["g3"], 1, join=True) == UNORDERED


def test_the_tables_order_gives_the_same_edges_their_directions():
    before = Workbench(UNORDERED)
    after = Workbench(reordering.in_table_order(UNORDERED), before.memo)
    assert len(before.edges) and not before.edges.oriented.any()
    assert after.edges.equals(before.edges.drop(columns="oriented"))


def test_a_known_network_loses_close_to_the_fewest_edges():
    excess, orders = [], np.array([*permutations(range(7))])
    for seed in range(40):
        source, target = np.nonzero(np.random.default_rng(seed).random((7, 7)) < 0.35)
        edges = [(a, b) for a, b in zip(source.tolist(), target.tolist(), strict=True) if a != b]
        found = known_order(range(9), edges)
        step = {name: at for at, tier in enumerate(found.tiers) for name in tier}
        assert found[1:] == (len(edges), sum(step[a] >= step[b] for a, b in edges))
        assert sorted(step) == [*range(9)] and {7, 8} <= set(found.tiers[-1])
        excess.append(found.lost - (orders[:, source] > orders[:, target]).sum(axis=1).min())
    assert max(excess) <= 1 and np.mean(excess) < 0.15


def test_the_known_networks_order_says_what_it_loses_and_yields_to_a_required_edge():
    analysis, sentence = reordering.known_networks_order(Workbench(KNOWN))
    assert analysis.knowledge.tiers == (("g4",), ("g2",), ("g1",), ("g0", "g3"))
    assert "rules out 1 of its 5 edges" in sentence and Workbench(analysis).score.ruled_out == 1
    insisting = Workbench(KNOWN.knowing(required=(("g1", "g4"),)))
    Workbench(reordering.known_networks_order(insisting)[0]).check_knowledge()


def test_flattered_scores_are_still_known_after_a_move_and_a_reopening():
    def is_flattered(analysis):
        return cautions.FLATTERED_NOTE in cautions.facts(Workbench(analysis))

    analysis = reordering.known_networks_order(Workbench(KNOWN))[0]
    moved = reordering.moved_by_hand(Workbench(analysis), ["g3"], 0, join=False)
    reopened = saved.open_analysis(Source.unpacked("a.dagpen", saved.save_analysis(moved)))
    assert all(map(is_flattered, (analysis, moved, reopened)))
    assert "not an independent test" in methods_text.paragraph(Workbench(reopened))
    others = KNOWN, reordering.in_table_order(KNOWN), reordering.reversed_order(Workbench(analysis))
    assert not any(map(is_flattered, (*others, *map(example_analysis, ["sachs", "ecoli"]))))


def test_a_search_among_too_many_variables_is_refused_before_any_work():
    wide = correlated(0, 8, 1001)
    with pytest.raises(dagpen.DagpenError, match="up to 1,000 variables"):
        reordering.order_search(Workbench(Analysis("t", Table(wide, wide[[]]))))


WAYS = {
    "none": lambda bench: bench.analysis,
    "table": lambda bench: reordering.in_table_order(bench.analysis),
    "drag": lambda bench: reordering.moved_by_hand(bench, ["PKA", "PKC"], 0, join=False),
    "known": lambda bench: reordering.known_networks_order(bench)[0],
    "learned": lambda bench: reordering.order_search(bench)(None),
}


@pytest.mark.filterwarnings("ignore::dagpen.DataWarning")
@pytest.mark.parametrize("way", WAYS)
def test_the_python_lines_reproduce_each_way(way, capsys, tmp_path):
    start = example_analysis("sachs").preparing(transform="log").reordered(None)
    bench, made = Workbench(WAYS[way](Workbench(start))), {}
    exec(python_lines(bench), made)
    assert str(bench.score) in capsys.readouterr().out
    made["net"].save(tmp_path / "edges.csv")
    extras = ["status", "opposite_sign", *["oriented"] * bench.unordered]
    shown = bench.estimated_edges.drop(columns=extras, errors="ignore")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "edges.csv"), shown, check_dtype=False)
