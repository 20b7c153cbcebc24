"""A variable's neighbours and values, and the plots of them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from dagpen.evaluation.lag_simulation import simulate_time_course
from dagpen.figures.plots import values as plots
from dagpen.model.analysis import Analysis, Protocol
from dagpen.tables.table import as_table
from dagpen.workbench import neighbours, variable_values
from dagpen.workbench.bench import Workbench
from dagpen.workbench.neighbours import Neighbour


def analysis_of(frame):
    return Analysis("test", as_table(frame)).tuned(method="calibrated", alpha=0.001)


def noise(rows, names):
    numbers = np.random.default_rng(0).normal(size=(rows, len(names)))
    return pd.DataFrame(numbers, [f"s{n}" for n in range(rows)], [*names])


def cascade():
    data = noise(400, "abcde")
    data["b"] += data.a
    data["c"] -= data.b
    data["d"] += data.b
    known = ("a", "b", 1), ("b", "c", 1), ("b", "e", -1), ("c", "d", 1), ("b", "unmeasured", 1)
    return analysis_of(data).knowing(known=known)


def counts():
    rng, depth = np.random.default_rng(1), np.linspace(1, 3, 24)[:, None]
    data = pd.DataFrame(rng.poisson(depth * rng.gamma(2, 50, (24, 30)))).add_prefix("g")
    data = data.assign(steady=(depth * 500).round(), silent=0, rare=np.arange(24) == 3)
    return data.astype(float).assign(batch=["p", "q"] * 12, genotype=np.repeat(["wt", "ko"], 12))


def test_neighbours_by_side_sign_and_standing():
    bench = Workbench(cascade().ordered(tuple(zip("abcde"))))
    found = {side: set(members) for side, members in neighbours.of(bench, "b").items()}
    assert found == {
        "Regulators": {Neighbour("a", 1, ("known",))},
        "Targets": {
            Neighbour("c", -1, ("known with the opposite sign",)),
            Neighbour("d", 1, ("not known",)),
        },
        "Known targets, not found": {Neighbour("e", -1)},
    }
    assert neighbours.variable_on_show(bench) == "b"


def test_without_an_ordering_they_are_only_linked():
    bench = Workbench(cascade().knowing(known=(("b", "a", 1), ("b", "e", 1), ("e", "b", 1))))
    found = neighbours.of(bench, "b")
    assert [*found] == ["Linked with", "Known links, not found"]
    assert Neighbour("a", 1, ("known",)) in found["Linked with"]
    assert [one.name for one in found["Known links, not found"]] == ["e"]


@pytest.mark.parametrize(
    ("text", "matches", "certain"),
    [
        (" tbx21 ", ["TBX21"], True),
        ("Myc", ["Myc"], True),
        ("myc", ["MYC", "Myc", "MYCN", "c-MYC"], False),
        ("TBX2", ["TBX21"], False),
        ("TXB21", ["TBX21"], False),
        ("actin", [], False),
    ],
)
def test_searching(text, matches, certain):
    assert neighbours.named_like(text, ["c-MYC", "MYCN", "MYC", "Myc", "TBX21"]) == (
        matches,
        certain,
    )


def test_values_are_transformed_but_keep_the_differences_that_are_adjusted_for():
    data = counts()
    analysis = analysis_of(data).preparing(transform="log1p", condition="batch")
    assert variable_values.chosen_label(Workbench(analysis)) == "genotype"
    shown = variable_values.of(Workbench(analysis.showing(values_by="batch")), "g1")
    np.testing.assert_allclose(shown.rows.value, np.log1p(data.g1))
    assert shown.rows.group.tolist() == data.batch.tolist() and shown.unit == "log(1 + x)"
    assert shown.notes == ["The network is adjusted for batch; these values are not."]


def test_a_dropped_variable_says_why_and_has_the_values_that_it_would_have_had():
    whole = analysis_of(counts()).preparing(normalize="depth", transform="log1p")
    bench = Workbench(whole.preparing(most_variable=5, min_detected=0.2))
    for name, why in {
        "steady": "5 that vary most",
        "silent": "0 in every",
        "rare": "1 of 24",
    }.items():
        assert name not in bench.variables and why in variable_values.why_left_out(bench, name)
    expected = Workbench(whole).prepared.data.steady
    np.testing.assert_allclose(variable_values.of(bench, "steady").rows.value, expected)
    assert variable_values.of(bench, "silent") is None


def test_a_value_that_was_filled_in_is_not_shown_as_measured():
    data = noise(40, "abc")
    data.loc["s7", "a"] = np.nan
    bench = Workbench(analysis_of(data).preparing(missing="impute"))
    shown = variable_values.of(bench, "a")
    assert shown.rows.value.tolist() == data.a.dropna().tolist() and "1 sample" in shown.notes[0]
    bars, points = plots.plot(shown, "sample")[0].data
    assert sum(bars.y) == len(points.x) == 39 and points.hovertext[7].startswith("s8<br>")


def test_many_cells_give_boxes_of_all_and_a_small_group_is_drawn_whole():
    groups = np.r_[np.tile(["c10", "c2"], 2990), ["<b>rare"] * 20]
    data = noise(6000, "ab").assign(cell_type=groups)
    figure, text = plots.plot(variable_values.of(Workbench(analysis_of(data)), "a"), "cell")
    points, *boxes = figure.data
    assert [tick.split("<br>")[0] for tick in figure.layout.xaxis.ticktext] == [
        "&lt;b&gt;rare",
        "c2",
        "c10",
    ]
    medians = [np.median(data.a[groups == name]) for name in ("<b>rare", "c2", "c10")]
    assert [box.median[0] for box in boxes] == pytest.approx(medians)
    assert len(points.x) == 2000 and (np.round(points.x) == 0).sum() == 20 and "2,000" in text


def test_skewed_values_are_spread_over_a_logarithmic_axis():
    data = np.exp(2 * noise(1000, "ab"))
    figure, text = plots.plot(variable_values.of(Workbench(analysis_of(data)), "a"), "cell")
    axis = figure.layout.xaxis
    assert "logarithmic" in text and max(figure.data[0].y) < 100
    assert [float(tick) for tick in axis.ticktext] == [10.0**place for place in axis.tickvals]


def test_of_very_many_groups_the_extremes_are_shown():
    data = noise(300, "ab").assign(guide=[f"k{n % 100}" for n in range(300)])
    data.loc[data.guide == "k57", "a"] -= 10
    figure, text = plots.plot(variable_values.of(Workbench(analysis_of(data)), "a"), "cell")
    assert figure.layout.xaxis.ticktext[0] == "k57" and "of 100 groups" in text


def test_each_series_of_a_time_course_is_a_line_in_time_order():
    table, _ = simulate_time_course(4, 3, 12)
    order = np.random.default_rng(0).permutation(len(table.data))
    mixed = replace(table, data=table.data.iloc[order], labels=table.labels.iloc[order])
    bench = Workbench(Analysis("test", mixed, protocol=Protocol("time", "series")))
    figure, _ = plots.plot(variable_values.of(bench, "X2"), "sample")
    lines = {tuple(trace.y) for trace in figure.data if trace.mode == "lines"}
    frame = pd.concat([table.data, table.labels], axis=1)
    assert lines == {tuple(part.X2) for _, part in frame.groupby("series")}


def test_times_are_spaced_as_they_are_with_a_line_for_each_treatment():
    data = noise(18, "ab").assign(time=["2 h", "30 min", "8 h"] * 6, drug=["no"] * 9 + ["yes"] * 9)
    figure, _ = plots.plot(variable_values.of(Workbench(analysis_of(data)), "a"), "sample")
    line = next(one for one in figure.data if one.mode == "lines" and one.name == "yes")
    means = data[data.drug == "yes"].groupby("time").a.mean()[["30 min", "2 h", "8 h"]]
    assert line.x == (0.5, 2, 8) and line.y == pytest.approx(means.tolist())
    assert figure.layout.xaxis.ticktext == ("30 min", "2 h", "8 h")
