"""Every tab of every page on awkward analyses, without a browser."""

import gc
import weakref
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import streamlit as st
from experiments import triplicates
from genes import by_id, counts
from streamlit.testing.v1 import AppTest
from support import HOSTILE_NAMES, correlated

from dagpen.estimation.lasso import solver
from dagpen.evaluation.lag_simulation import simulate_time_course
from dagpen.model.analysis import Analysis, Protocol, Questions
from dagpen.questions.checks.finding import Finding, Histogram
from dagpen.resources import ROOT
from dagpen.tables.table import Table, as_table
from dagpen.ui.frame.addresses import PAGES, PARTS
from dagpen.ui.parts import widgets
from dagpen.ui.visit import closed_tabs, idle_tabs, kept_work
from dagpen.ui.visit.state import Visit
from dagpen.workbench import advice
from dagpen.workbench.examples import example_analysis
from dagpen.workbench.keeping import disk
from dagpen.workbench.organism import with_organism

TAB_KEYS = {"Network": "edge_tab", "Regulators": "regulators_tab", "Compare": "compare_tab"}
STEPS = "Table", "Experiment", "Prior knowledge", "Check"


def of(data):
    table = Table(data, pd.DataFrame(index=data.index))
    return Analysis("test", table, questions=Questions(resamples=5))


def own_past():
    table, _ = simulate_time_course(5, 3, 30)
    smooth = replace(table, data=table.data.rolling(3, min_periods=1).mean())
    analysis = replace(of(table.data), table=smooth, protocol=Protocol("time", "series", 2))
    return analysis.knowing(known=(("X1", "X2", 1), ("X5", "X1", 0), ("X3", "X3", 1)))


KNOWN = (("g0", "g1", 1), ("g3", "g2", -1), ("absent", "g1", 0))
NOISE = pd.DataFrame(np.random.default_rng(0).normal(size=(6, 40))).add_prefix("g")
CASES = {
    "two variables": of(correlated(0, 50, 2)),
    "no edges": of(NOISE).knowing(known=KNOWN),
    "one tier": of(NOISE).ordered((tuple(NOISE.columns),)).knowing(known=KNOWN),
    "nothing known is measured": of(correlated(0, 50, 5)).knowing(known=KNOWN[2:]),
    "learned": of(correlated(0, 200, 30))
    .knowing(known=KNOWN)
    .with_learned(NOISE.columns[:28], (tuple(NOISE.columns),)),
    "own past": own_past(),
    "human genes": with_organism(of(by_id(counts(20)).drop(columns="arm") * 1.0), "human"),
}


@pytest.mark.parametrize(
    "case", [pytest.param(case, marks=[pytest.mark.slow] * (case != "no edges")) for case in CASES]
)
def test_no_page_fails(case):
    places = [(name, None) for name in (*TAB_KEYS, "Export")] + [("Data", step) for step in STEPS]
    for name, step in places:
        app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
        visit = app.session_state.visit = Visit({"own": CASES[case]}, "own")
        visit.choices |= {"editing": True, "data_step": step}
        app.switch_page(PAGES[name]).run()
        for label in [tab.label for tab in app.tabs] or [None]:
            for _ in range(2):  # once to start any job, and once to show its result
                if label:
                    app.session_state[TAB_KEYS.get(name, "knowledge_tab")] = label
                app.run()
                assert all(job.wait(120) for job in visit.jobs.values())
            notices = [element.proto.body for element in app.get("html")]
            assert not app.exception
            assert [text for text in notices if 'class="notice error"' in text] == [], (name, label)


def opened(name, visit, **choices):
    visit.choices |= choices
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    app.session_state.visit = visit
    app.switch_page(PAGES[name]).run()
    assert all(job.wait(120) for job in visit.jobs.values())
    return app.run()


def notices(app):
    return [part.proto.body for part in app.main.get("html") if 'class="notice' in part.proto.body]


def test_an_open_question_shares_the_verdicts_notice_and_cautions_wait_behind_a_button():
    sheet = as_table(triplicates().assign(Hours=[*range(10)] * 12))
    analysis = Analysis("test", sheet).knowing(required=(("Il6", "absent"),))
    app = opened("Network", Visit({"own": analysis}, "own"))
    [behind] = [part for part in app.get("popover") if part.proto.popover.label == "1 caution"]
    hidden = [part.proto.body for part in behind.get("html")]
    [shown] = [text for text in notices(app) if text not in hidden]
    assert "but is used as a measurement" in shown and 'class="dismiss"' in shown
    assert "absent" in hidden[0]


def test_bad_news_that_no_control_mends_is_not_amber():
    few = of(pd.DataFrame(np.random.default_rng(0).normal(size=(12, 400))).add_prefix("g"))
    [verdict, *_] = notices(opened("Network", Visit({"own": few}, "own")))
    assert "too few" in verdict and "notice warning" in verdict and "dismiss" not in verdict


@pytest.mark.parametrize("name", PAGES)
def test_the_sidebar_has_the_method_only_where_it_acts(name):
    app = opened(name, Visit({"own": of(correlated(0, 80, 5))}, "own"))
    has_method = any(box.key == "method" for box in app.sidebar.selectbox)
    assert has_method == (name in ("Network", "Regulators", "Export"))


def test_each_data_set_keeps_its_own_settings():
    own = of(correlated(0, 80, 5)).tuned(method="calibrated", alpha=0.01)
    app = opened("Network", visit := Visit({"own": own}, "own"))
    app.selectbox("data_set").select("Sachs: T-cell signalling").run()
    app.selectbox("method").select("lasso").run()
    app.selectbox("data_set").select("Yours: test").run()
    assert visit.analyses["own"].settings == own.settings
    assert visit.analyses["sachs"].settings.method == "lasso"


def test_a_fit_that_does_not_converge_in_a_resample_is_shown(monkeypatch):
    visit = Visit({"own": of(correlated(0, 80, 8))}, "own")
    app = opened("Network", visit)
    monkeypatch.setattr(solver, "MAX_STEPS", 1)
    app.switch_page(PARTS["Inclusion heatmap"].script).run()
    assert visit.jobs["inclusion"].wait(120)
    assert any("of 10 fits did not converge" in part.proto.body for part in app.run().get("html"))


@pytest.mark.parametrize("case", ["learned", "own past"])
@pytest.mark.parametrize("view", ["Table", "Heatmap", "Lists to copy"])
def test_every_view_of_a_regulator(case, view):
    names = CASES[case].table.data.columns
    analysis = CASES[case].knowing(known=tuple((names[0], name, 0) for name in names[1:5]))
    visit = Visit(
        {"own": analysis.asking(regulator=names[0])}, "own", choices={"regulon_view": view}
    )
    app = opened("Regulators", visit)
    assert not any("notice error" in part.proto.body for part in app.get("html"))
    assert len(app.dataframe) + len(app.code) + len(app.get("plotly_chart")) > 1


@pytest.mark.parametrize("tab", ["Ranking", "Their targets", "In each sample", "Table"])
def test_small_groups_open_on_activity_with_any_names(tab):
    known = [(HOSTILE_NAMES[at % 2], f"g{at}", 0) for at in range(20)]
    table = as_table(NOISE.assign(arm=np.repeat(HOSTILE_NAMES[:3], 2)))
    analysis = Analysis("test", table).knowing(known=tuple(known))
    analysis = analysis.comparing(of_groups=True, label="arm", baseline=HOSTILE_NAMES[0])
    analysis = replace(analysis, comparison=analysis.comparison.of(HOSTILE_NAMES[1:3]))
    app = opened("Compare", Visit({"own": analysis}, "own"), activity_tab=tab)
    assert app.tabs[0].label == "Ranking" and app.selectbox("groups_shown")
    assert "may be noise" in notices(app)[0] and "notice error" not in str(notices(app))


def test_a_prediction_that_is_no_better_than_counting_says_so_first():
    known = tuple((f"g{number % 3}", f"g{number}", 0) for number in range(3, 60))
    data = correlated(0, 50, 60, strength=0)
    analysis = of(data).ordered((tuple(data.columns[:3]), tuple(data.columns[3:])))
    visit = Visit(
        {"own": analysis.knowing(known=known)},
        "own",
        choices={"regulators_tab": "New edges to test"},
    )
    assert (
        "no better than just favouring"
        in opened("Regulators", visit).tabs[2].get("html")[0].proto.body
    )


@pytest.mark.parametrize("case", ["two variables", "no edges", "learned"])
@pytest.mark.parametrize("tab", ["Networks", "Table", "The data behind an edge"])
def test_every_view_of_two_groups(case, tab):
    data = pd.concat([CASES[case].table.data] * 2, ignore_index=True)
    table = Table(data, pd.DataFrame({"arm": np.where(data.index < len(data) / 2, "a", "b")}))
    analysis = replace(CASES[case], table=table).comparing(of_groups=True, label="arm")
    app = opened("Compare", Visit({"own": analysis}, "own", choices={"groups_tab": tab}))
    texts = " ".join(part.proto.body for part in app.get("html"))
    assert "notice error" not in texts and "against a" in texts


def test_an_idle_visit_lets_go_of_a_large_table_and_comes_back(monkeypatch):
    app = opened("Network", visit := Visit({"own": of(correlated(0, 80, 5))}, "own"))
    app.selectbox("method").select("lasso").run()
    parts = [PARTS[name].script for name in ("Prior knowledge", "One variable")]
    for script in (*parts, *(PAGES[name] for name in ("Regulators", "Compare", "Export"))):
        app.switch_page(script).run()
        assert all(job.wait(120) for job in visit.jobs.values())
    table = weakref.ref(visit.analyses["own"].table)
    del visit
    with monkeypatch.context() as patch:
        patch.setattr(idle_tabs, "IDLE_SECONDS", -1)
        patch.setattr(idle_tabs, "MOST_IDLE_BYTES", 100)
        app.run()
    gc.collect()
    assert table() is None and [button.label for button in app.button] == ["Continue"]
    app.button[0].click().run()
    assert app.selectbox("method").value == "lasso" and app.session_state.visit.slot == "own"


def test_a_closed_tab_lets_go_of_its_table():
    opened("Export", visit := Visit({"own": of(correlated(0, 80, 5))}, "own"))
    table = weakref.ref(visit.analyses["own"].table)
    closed_tabs.sweep(patience=0)
    st.cache_resource.clear()  # as Streamlit does when a tab disconnects
    closed_tabs.sweep(patience=60)
    assert visit.slot == "own"
    closed_tabs.sweep(patience=0)
    assert table() is None


def test_a_failed_save_is_shown_and_the_work_stays(monkeypatch, tmp_path):
    monkeypatch.setattr(kept_work, "WAIT_SECONDS", 60)
    (tmp_path / "file").write_text("")
    monkeypatch.setenv("DAGPEN_DATA_DIR", str(tmp_path / "file"))
    app = opened("Network", Visit({"own": of(correlated(0, 80, 5))}, "own"))
    app.selectbox("method").select("lasso").run()
    assert any("not being saved" in part.proto.body for part in app.get("html"))
    assert app.selectbox("method").value == "lasso"


def test_without_autosave_nothing_is_written(monkeypatch):
    monkeypatch.setenv("DAGPEN_AUTOSAVE", "0")
    app = opened("Data", Visit({"own": of(correlated(0, 80, 5))}, "own"), data_step="Check")
    app.selectbox("transform").select("arcsinh").run()
    assert "autosave" not in app.session_state and not disk.root().exists()
    assert app.button("undo").click().run().selectbox("transform").value == "none"


def test_the_sidebar_counts_the_samples_that_a_filter_leaves():
    sachs = example_analysis("sachs").preparing(keep_rows=(("condition", ("PMA",)),))
    app = opened("Network", Visit({"sachs": sachs}))
    assert any("in 913 of 7,466 cells" in part.proto.body for part in app.sidebar.get("html"))


@pytest.mark.parametrize("replicates", [[1, 2, 3], ["a", "b", "c"]])
def test_a_column_of_times_is_offered_as_the_time(replicates):
    data = correlated(0, 30, 3).assign(rep=np.repeat(replicates, 10), Hours=[*range(10)] * 3)
    visit = Visit({"own": Analysis("test", as_table(data.rename(columns={"g0": "T"})))}, "own")
    texts = [part.proto.body for part in opened("Network", visit).get("html")]
    assert sum("but is used as a measurement" in text for text in texts) == 1
    app = opened("Data", visit).selectbox("answer_followed").select("yes").run()
    assert visit.analyses["own"].protocol == Protocol("Hours", "rep")
    app.number_input("max_lag").set_value(2).run().selectbox("series_column").select(None).run()
    assert visit.analyses["own"].protocol == Protocol("Hours", None, 2)


def test_the_questions_fold_once_answered_and_undo_opens_them():
    sheet = triplicates().assign(**{f"note {n}": ["a"] * 60 + ["b"] * 60 for n in range(27)})
    app = opened("Data", visit := Visit({"own": Analysis("test", as_table(sheet))}, "own"))

    def questions():
        return sum(box.key.startswith("answer_") for box in app.selectbox)

    assert questions() == 1 + 8
    app.toggle("more_labels").set_value(True).run()
    assert questions() == 1 + 30
    app.button("accept_experiment").click().run()
    assert questions() == 0 and visit.analyses["own"].protocol.specimen == "Mouse"
    app.button("undo").click().run()
    assert questions() and visit.analyses["own"].protocol == Protocol()
    app.selectbox("new_label").select("Il6").run()
    assert visit.analyses["own"].protocol.labels == ("Il6",)


def test_a_remedy_that_is_not_recommended_is_offered_with_its_preview(monkeypatch):
    picture = Histogram(np.arange(9.0), "skew")
    finding = Finding("skew", "skew", "Skewed.", picture, "Rank", {"transform": "rank-normal"})
    monkeypatch.setattr(advice, "findings", lambda _: [finding.withheld("It may harm.")])
    app = opened(
        "Data", visit := Visit({"own": of(correlated(0, 80, 5))}, "own"), data_step="Check"
    )
    assert app.button("remedy_0").label == "Rank anyway"
    app.button("remedy_0").click().run()
    assert visit.jobs["remedy"].wait(120) and visit.analyses["own"].preparation.transform == "none"
    assert any("Afterwards: " in part.proto.body for part in app.run().get("html"))
    app.button("apply_remedy").click().run()
    assert visit.analyses["own"].preparation.transform == "rank-normal" and not app.exception


def test_a_timer_that_brings_a_controls_earlier_value_changes_nothing(monkeypatch):
    analysis = of(correlated(0, 80, 5)).preparing(transform="arcsinh")
    app = opened("Data", visit := Visit({"own": analysis}, "own"), data_step="Check")
    monkeypatch.setattr(widgets, "is_fragment_run", lambda: True)
    assert app.selectbox("transform").select("none").run().selectbox("transform").value == "arcsinh"
    assert visit.analyses["own"].preparation == analysis.preparation
