from support import correlated

from dagpen.model.analysis import Analysis
from dagpen.tables.table import Table
from dagpen.workbench import cautions, reordering
from dagpen.workbench.bench import Workbench

DATA = correlated(0, 200, 5)


def learned():
    return Workbench(reordering.order_search(Workbench(Analysis("t", Table(DATA, DATA[[]]))))(None))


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
