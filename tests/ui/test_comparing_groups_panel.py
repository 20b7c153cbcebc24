"""The choice of groups on Compare, and its question about donors."""

import numpy as np
import pandas as pd
import pytest
from support import correlated
from test_pages import opened

from dagpen.evaluation.grouped_data import from_donors
from dagpen.model.analysis import Analysis
from dagpen.tables.table import Table
from dagpen.ui.compare import groups_panel
from dagpen.ui.visit.state import Visit


def comparing():
    grouped = from_donors(0, {"drug": range(3), "control": range(3, 6), "more": range(6, 9)}, 30)
    analysis = Analysis("test", grouped.table).comparing(of_groups=True)
    app = opened("Compare", Visit({"own": analysis}, "own"))
    return app.selectbox("groups_label").select("arm").run()


def texts(app):
    return " ".join(part.proto.body for part in app.get("html"))


def test_each_group_meets_the_controls_until_another_baseline_is_chosen():
    app = comparing()
    assert app.multiselect("groups_group").value == ["drug", "more"]
    assert "over the 2 comparisons" in texts(app)
    app.selectbox("groups_baseline").select("drug").run()
    assert app.multiselect("groups_group").value == ["control", "more"]
    assert "In the rest" in texts(app.multiselect("groups_group").set_value([]).run())


@pytest.mark.parametrize("answer", ["Yes", "No"])
def test_one_click_settles_the_question_about_donors(answer):
    app = comparing()
    assert texts(app).count("come from one donor") == 1
    next(one for one in app.button if one.label.startswith(f"{answer}, ")).click().run()
    assert "come from one donor" not in texts(app)
    assert ("from 3 donors" in texts(app)) == (answer == "Yes")


def test_without_controls_the_largest_group_is_taken_and_a_refusal_shows_the_sizes():
    labels = pd.DataFrame({"stage": np.repeat(["early", "late", "middle"], [8, 20, 3])})
    analysis = Analysis("test", Table(correlated(0, 31, 4), labels)).comparing(of_groups=True)
    app = opened("Compare", Visit({"own": analysis}, "own"))
    app.selectbox("groups_label").select("stage").run()
    assert app.multiselect("groups_group").value == ["late"] and "notice error" not in texts(app)
    app.multiselect("groups_group").set_value(["middle"]).run()
    assert "too small" in texts(app)
    assert app.dataframe[0].value.iloc[0, 1] == "late (20), early (8), middle (3)"


def test_a_very_long_comparison_starts_only_when_asked(monkeypatch):
    monkeypatch.setattr(groups_panel, "MOST_PAIRS_UNASKED", 10)
    app = comparing()
    assert "several minutes" in texts(app) and not app.tabs
    assert "over the 2 comparisons" in texts(app.toggle("groups_anyway").set_value(True).run())
