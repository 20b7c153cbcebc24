"""The tab for one variable, without a browser."""

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from dagpen.model.analysis import Analysis, Questions
from dagpen.resources import ROOT
from dagpen.tables.table import as_table
from dagpen.ui.network import variable_search
from dagpen.ui.visit.state import Visit
from dagpen.workbench import verdict
from dagpen.workbench.bench import Workbench


def chain(samples=300):
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(samples, 3)).cumsum(axis=1))
    table = as_table(data.set_axis(["top", "<i>mid", "low"], axis=1))
    analysis = Analysis("test", table, questions=Questions(resamples=5, source="top"))
    return analysis.tuned(method="calibrated", alpha=0.01).ordered(tuple(zip(table.data)))


def settled(app):
    visit = app.run().session_state.visit
    assert all(job.wait(120) for job in visit.jobs.values())
    assert not app.run().exception and "notice error" not in said(app)
    return app


def opened(analysis):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    app.session_state.visit = Visit({"own": analysis}, "own", choices={"edge_tab": "One variable"})
    return settled(app)


def said(app):
    return "\n".join(element.proto.body for element in app.get("html"))


def totals(app):
    return app.dataframe[-1].value.set_index("target").total.to_dict()


def test_changes_are_chosen_saved_and_predicted():
    app = opened(chain())
    raised = totals(app)
    assert "&lt;i&gt;mid" in said(app) and "<i>mid" not in said(app)
    app.selectbox("change_kind_0").select("Inhibit").run()
    settled(app.number_input("change_size_0").set_value(2.0).run())
    assert totals(app) == pytest.approx({name: -2 * total for name, total in raised.items()})
    app.selectbox("change_also").select("<i>mid").run()
    app.selectbox("change_kind_1").select("Hold fixed").run()
    asked = app.session_state.visit.analyses["own"].questions
    assert asked.changes == (("top", -2), ("<i>mid", 0))
    assert "No other variable is predicted to change" in said(app)
    assert set(totals(settled(app.button("change_remove_1").click().run()))) == set(raised)


def test_a_prediction_from_a_doubtful_network_says_so():
    assert "this prediction" not in said(opened(chain()))
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(200, 20)) + rng.normal(size=(200, 1))).add_prefix("g")
    one_hidden_cause = Analysis("test", as_table(data), questions=Questions(resamples=5))
    one_hidden_cause = one_hidden_cause.ordered(tuple(zip(data)))
    assert verdict.of(Workbench(one_hidden_cause)).trust.is_bad
    assert "this prediction" in said(opened(one_hidden_cause))


def test_a_large_table_is_searched_by_typing(monkeypatch):
    monkeypatch.setattr(variable_search, "MOST_IN_A_LIST", 2)
    app = opened(chain().reordered(None).preparing(variables=("top", "<i>mid")))
    assert "Linked with" in said(app) and "Without an ordering" in said(app)
    app.text_input("effect_source_typed").input("nothing like it").run()
    assert "No variable is called nothing like it" in said(app)
    app.text_input("effect_source_typed").input("o").run()
    app.selectbox("effect_source_match").select("low").run()
    assert "low is not in the network, because it is not among the variables" in said(app)
    assert app.text_input("effect_source_typed").value == "low" and app.get("plotly_chart")
