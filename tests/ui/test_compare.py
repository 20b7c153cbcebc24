"""Compare: the verdict, the arrowheads, and what stands in for an empty picture."""

import numpy as np
import pandas as pd
import pytest
from support import correlated
from test_pages import CASES, of, opened

from dagpen.model.analysis import Analysis, Side
from dagpen.model.prior import as_tiers
from dagpen.tables.table import Table
from dagpen.ui.parts import live_graph
from dagpen.ui.visit.state import Visit
from dagpen.workbench.bench import Workbench


@pytest.fixture
def scenes(monkeypatch):
    drawn = []
    monkeypatch.setattr(live_graph, "draw", lambda scene, *_, **__: drawn.append(scene))
    return drawn


def shown(analysis, **choices):
    app = opened("Compare", visit := Visit({"own": analysis}, "own", choices=choices))
    assert not any("notice error" in part.proto.body for part in app.get("html"))
    return app, visit


def in_two_groups(data):
    labels = pd.DataFrame({"arm": np.resize(["control", "drug"], len(data))}, data.index)
    return Analysis("test", Table(data, labels)).comparing(of_groups=True, label="arm")


@pytest.mark.parametrize("tab", ["Side by side", "Difference", "groups"])
@pytest.mark.parametrize("ordered", [False, True])
def test_only_an_ordering_gives_arrowheads(scenes, tab, ordered):
    data = correlated(0, 200, 6)
    analysis = in_two_groups(data) if tab == "groups" else of(data).comparing(first=Side("pc"))
    shown(analysis.ordered(as_tiers(data.columns)) if ordered else analysis, compare_tab=tab)
    assert all(panel.lines for panel in scenes[-1].panels)
    assert {line.head != "none" for line in scenes[-1].lines} == {ordered}
    assert {"→" in line.tooltip for line in scenes[-1].lines} == {ordered}


def test_the_verdict_is_on_a_network_that_is_on_show():
    analysis = of(correlated(0, 200, 12)).comparing(first=Side("pc"), second=Side("fdr", 0.3))
    _, visit = shown(analysis)
    tested = Workbench(analysis.tuned(method="fdr", alpha=0.3), visit.memo)
    assert visit.jobs["decoys"].key == tested.decoy_request().key


def test_two_empty_networks_give_way_to_a_chart(scenes):
    app, _ = shown(CASES["no edges"])
    assert app.get("plotly_chart") and not any(scene.view.places for scene in scenes)


def test_groups_without_edges_show_their_named_samples(scenes):
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(24, 30))).add_prefix("g")
    data.iloc[1::2, 17] += 6
    app, _ = shown(in_two_groups(data.rename("mouse {}".format)))
    chart = app.get("plotly_chart")[0]
    assert not scenes
    assert all(word in chart.proto.spec for word in ("mouse 23", "drug (12 samples)", '"g17"'))
