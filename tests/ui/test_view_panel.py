"""The controls that choose what the Network page's graph shows, without a browser."""

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest
from support import correlated

from dagpen.model.analysis import Analysis
from dagpen.tables.table import Table
from dagpen.ui.visit.state import Visit


def graph_page():
    from dagpen.ui.network import view_panel
    from dagpen.ui.visit import state

    view_panel.network_graph(state.bench(), 450)
    view_panel.layout_controls()


def opened(data):
    app = AppTest.from_function(graph_page, default_timeout=120)
    table = Table(data, pd.DataFrame(index=data.index))
    app.session_state.visit = Visit({"sachs": Analysis("test", table)})
    return app.run()


def analysis(app):
    assert not app.exception
    return app.session_state.visit.analyses["sachs"]


def said(app):
    assert not app.exception
    return " ".join(element.proto.body for element in app.get("html"))


@pytest.mark.parametrize("variables", [8, 40])
def test_a_list_is_shown_or_analysed_and_there_is_a_way_back(variables):
    app = opened(correlated(0, 100, variables))
    app.text_area("pasted_variables").set_value("G0 g1, g2 nope").run()
    assert "the 3 variables listed" in said(app.button("show_listed").click().run())
    assert "nope" in app.session_state.visit.messages[0][1]
    assert "Showing g1" in said(app.selectbox("around").select("g1").run())
    assert "variables listed" in said(app.button("whole_network").click().run())
    assert analysis(app.button("whole_network").click().run()).appearance.listed == ()
    assert f"Analysing 3 of {variables}." in said(app.button("analyse_listed").click().run())
    next(button for button in app.button if button.label == "Analyse all").click().run()
    assert analysis(app).preparation.variables is None


def test_an_empty_network_has_words_in_place_of_a_graph(monkeypatch):
    monkeypatch.setattr("dagpen.ui.network.view_panel.link", lambda *_: None)  # it needs the pages
    app = opened(pd.DataFrame(np.random.default_rng(0).normal(size=(6, 40))).add_prefix("g"))
    assert "No edge" in said(app) and not app.get("bidi_component")
    assert opened(correlated(0, 100, 8)).get("bidi_component")
