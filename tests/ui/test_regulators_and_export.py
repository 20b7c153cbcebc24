"""What Regulators and Export show, without a browser."""

import base64
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from dagpen.figures.palette import AGREES, DOWN, UP
from dagpen.figures.regulon_scene import regulon_scene
from dagpen.model.analysis import Analysis, Protocol, Questions
from dagpen.resources import ROOT
from dagpen.tables.table import Table
from dagpen.ui.frame.addresses import PAGES
from dagpen.ui.visit.state import Visit
from dagpen.workbench.bench import Workbench

# Strong targets stand last, so that neither the table's order nor the alphabet finds them.
SLOPES = {f"t{number}": slope for number, slope in enumerate([0.6] * 4 + [3, -3, 3, -3, 3])}


def analysis_of(rows=48, **labels):
    random = np.random.default_rng(0)
    tf = random.normal(size=rows)
    targets = {name: slope * tf + random.normal(size=rows) for name, slope in SLOPES.items()}
    data = pd.DataFrame({"tf": tf, **targets}, [f"s{number}" for number in range(rows)])
    labels = pd.DataFrame({n: np.resize(values, rows) for n, values in labels.items()}, data.index)
    analysis = Analysis("test", Table(data, labels), questions=Questions(resamples=5))
    return analysis.ordered((("tf",), tuple(SLOPES)))


def opened(page, analysis, **choices):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    visit = app.session_state.visit = Visit({"own": analysis}, "own", choices=choices)
    app.switch_page(PAGES[page]).run()
    assert all(job.wait(120) for job in visit.jobs.values())
    assert not app.run().exception and "notice error" not in words(app)
    return app


def words(app):
    return " ".join(part.proto.body for part in app.get("html"))


def figure_of(app):
    return json.loads(app.get("plotly_chart")[0].proto.spec)


def numbers(array):
    shape = [int(size) for size in array["shape"].split(",")]
    return np.frombuffer(base64.b64decode(array["bdata"]), array["dtype"]).reshape(shape)


def test_a_figure_keeps_the_best_supported_targets_and_says_so():
    app = opened("Regulators", analysis_of(200))
    figure = figure_of(app.selectbox("top_targets").select(5).run())
    assert figure["layout"]["title"]["text"] == "tf: top 5 of 9 targets"
    drawn = {t["marker"]["color"]: sorted(t["text"]) for t in figure["data"] if "text" in t}
    assert drawn == {UP: ["t4 +", "t6 +", "t8 +"], DOWN: ["t5 −", "t7 −"]}
    assert AGREES not in json.dumps(figure["data"])
    assert 'data-name="tf-targets"' in words(app)


@pytest.mark.parametrize(
    ("top", "title", "drawn"),
    [
        (5, "tf: top 5 of 9 targets", range(4, 9)),
        (None, "tf: 9 targets found, and 1 only known", range(10)),
    ],
)
def test_the_figure_for_a_journal_keeps_the_same_targets(top, title, drawn):
    analysis = analysis_of(200)
    data = analysis.table.data.assign(t9=np.resize([0.0, 1.0], 200))
    analysis = replace(analysis, table=replace(analysis.table, data=data))
    analysis = analysis.ordered((("tf",), (*SLOPES, "t9"))).knowing(known=(("tf", "t9", 1),))
    (panel,) = regulon_scene(Workbench(analysis.showing(top_targets=top)), "tf").panels
    assert panel.title == title
    assert sorted(line.target for line in panel.lines) == [f"t{number}" for number in drawn]


def test_known_targets_that_were_missed_are_not_kept_by_the_alphabet():
    analysis = analysis_of(200).knowing(
        known=tuple(("tf", name, 0) for name in SLOPES), forbidden=tuple(("tf", n) for n in SLOPES)
    )
    (panel,) = regulon_scene(Workbench(analysis.showing(top_targets=5)), "tf").panels
    assert sorted(line.target for line in panel.lines) == ["t4", "t5", "t6", "t7", "t8"]


def test_a_heatmap_names_its_samples_and_orders_them_by_treatment():
    analysis = analysis_of(plate=["p1", "p1", "p2", "p2"], drug=["none", "<b>x"])
    analysis = replace(analysis, protocol=Protocol(treatments=("drug",)))
    figure = figure_of(opened("Regulators", analysis, regulon_view="Heatmap"))
    layout, table = figure["layout"], analysis.table
    samples = layout["xaxis"]["ticktext"]
    assert table.labels.drug[samples].tolist() == ["<b>x"] * 24 + ["none"] * 24
    assert layout["xaxis2"]["ticktext"] == ["&lt;b&gt;x", "none"]
    scaled = (table.data.tf - table.data.tf.mean()) / table.data.tf.std()
    assert np.allclose(numbers(figure["data"][0]["z"])[0], scaled[samples], atol=1e-6)


def test_a_heatmap_follows_time_and_never_averages_across_it():
    analysis = analysis_of(900, time=["2 h", "30 min", "10 h"])
    figure = figure_of(opened("Regulators", analysis, regulon_view="Heatmap"))
    assert figure["layout"]["xaxis2"]["ticktext"] == ["0.5", "2", "10"]
    members = pd.Series(figure["data"][0]["x"]).str.extract(r"s\d+(?: and (\d+).*)?<br>(.*)")
    assert (members[0].fillna(0).astype(int) + 1).groupby(members[1]).sum().tolist() == [300] * 3


def test_the_order_of_the_columns_names_no_regulator():
    app = opened("Regulators", analysis_of().knowing(tiers=None))
    assert "No regulators can be named" in words(app) and not app.dataframe


@pytest.mark.parametrize("page", ["Regulators", "Export"])
def test_an_empty_network_is_explained_and_not_drawn(page):
    app = opened(page, analysis_of(8).tuned(alpha=1e-9))
    assert "No edge" in words(app) and "<img" not in words(app) and not app.get("plotly_chart")


def test_one_control_sets_the_figures_colours_and_key():
    app = opened("Export", analysis_of().knowing(known=(("tf", "t4", 1),)))
    for choice, expected in (("new", (False, True)), ("truth", (False, False))):
        app.radio("colours").set_value("sign").run()
        assert app.session_state.visit.analyses["own"].appearance.by_sign
        app.radio("colours").set_value(choice).run()
        look = app.session_state.visit.analyses["own"].appearance
        assert (look.by_sign, look.extra_as_new) == expected


def test_export_leads_back_from_a_list_to_the_whole_network():
    app = opened("Export", analysis_of().showing(listed=("tf", "t4")))
    next(button for button in app.button if "whole network" in button.label).click().run()
    assert app.session_state.visit.analyses["own"].appearance.listed == ()
