"""The ways to an ordering, without a browser."""

import pytest
from streamlit.testing.v1 import AppTest
from support import correlated

from dagpen.model.analysis import Analysis
from dagpen.tables.table import as_table
from dagpen.ui.data import ordering_ways
from dagpen.ui.visit.state import Visit


def editor():
    from dagpen.ui.data import ordering_editor
    from dagpen.ui.visit import state

    state.visit().drawn.clear()
    if (bench := state.bench()).unordered:
        ordering_editor.ways(bench)
    ordering_editor.show(bench)


def opened(variables=4, **knowledge):
    app = AppTest.from_function(editor, default_timeout=60)
    analysis = Analysis("t", as_table(correlated(0, 30, variables))).knowing(**knowledge)
    app.session_state.visit = Visit({"t": analysis}, slot="t")
    return app.run()


def click(app, label):
    """The ordering afterwards."""
    [button] = [one for one in app.button if one.label == label]
    assert not button.click().run().exception
    return app.session_state.visit.analyses["t"].knowledge.tiers


def test_each_way_takes_one_click_and_reset_returns_to_no_ordering():
    app = opened(known=(("g2", "g0", 1),))
    assert not {"Reverse", "Shuffle", "Reset"} & {one.label for one in app.button}
    assert click(app, "Use table's order") == (("g0",), ("g1",), ("g2",), ("g3",))
    assert click(app, "Reset") is None
    assert click(app, "From known network") == (("g2",), ("g0", "g1", "g3"))


@pytest.mark.parametrize("has_menu", [True, False])
def test_regulators_are_pasted_and_a_stray_name_is_reported(has_menu, monkeypatch):
    monkeypatch.setattr(ordering_ways, "MOST_OFFERED", 4 if has_menu else 3)
    app = opened()
    assert click(app, "Use these regulators") is None and len(app.multiselect) == has_menu
    app.text_area[0].set_value("G3\nabsent\ng1")
    assert click(app, "Use these regulators") == (("g3", "g1"), ("g0", "g2"))
    assert "absent" in str(app.session_state.visit.messages)
    assert click(app, "Use these regulators")[0] == ("g3", "g1")


def test_a_way_that_cannot_work_says_why():
    app = opened(1001)
    assert not {"Learn it", "From known network"} & {one.label for one in app.button}
    said = str([one.proto.body for one in app.get("html")])
    assert "up to 1,000 variables" in said and "Load a known network first" in said
