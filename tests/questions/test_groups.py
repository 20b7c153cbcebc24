import io
from pathlib import Path

import networkx
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import pairs

import dagpen
from dagpen.evaluation.simulation import Scenario, simulate_groups
from dagpen.io.results import saved
from dagpen.io.source import Source
from dagpen.model.problem import Problem
from dagpen.questions.groups.differences import differences, smallest_seen
from dagpen.questions.groups.split import split_groups
from dagpen.workbench import two_groups
from dagpen.workbench.bench import Workbench
from dagpen.workbench.examples import example_analysis
from dagpen.workbench.recipe import python_lines

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning", "error::RuntimeWarning")
DATA, GROUPS, LOST_EDGES = simulate_groups(Scenario(12, edges=14), (70, 50), 2)
BATCH, AGE = np.arange(120) % 3, np.random.default_rng(0).normal(size=120)


def compare(data=DATA, groups=GROUPS, **options):
    return dagpen.compare_groups(data, groups=groups, **options)


def test_estimates_and_errors_are_those_of_two_plain_regressions():
    table = compare(conditions=BATCH, covariates=AGE, required=[("X1", "X12")])
    assert ("X1", "X12") in pairs(table) and table.p_value.is_monotonic_increasing
    plain = stats.false_discovery_control(table.p_value)
    assert (table.q_value >= plain - 1e-12).all() and table.q_value[0] == pytest.approx(plain[0])
    for target, edges in table.groupby("target"):
        fits = []
        for rows in (GROUPS == "control", GROUPS == "treated"):
            X, y = np.c_[DATA[edges.source], np.eye(3)[BATCH], AGE][rows], DATA[target][rows]
            b, [squares], *_ = np.linalg.lstsq(X, y)
            freedom = len(X) - X.shape[1]
            fits.append((b[:-4], squares / freedom * np.diag(np.linalg.inv(X.T @ X))[:-4], freedom))
        (b1, v1, d1), (b2, v2, d2) = fits
        welch = stats.t((v1 + v2) ** 2 / (v1**2 / d1 + v2**2 / d2), b2 - b1, np.sqrt(v1 + v2))
        expected = [
            b1,
            b2,
            np.sqrt(v1 + v2),
            *welch.interval(0.95),
            2 * np.minimum(welch.cdf(0), welch.sf(0)),
        ]
        np.testing.assert_allclose(
            edges[["effect_1", "effect_2", "standard_error", "low", "high", "p_value"]].T, expected
        )


def test_swapping_the_groups_only_changes_signs():
    one, other = compare(), compare(between=("treated", "control"))
    assert one.attrs["groups"] == ("control", "treated")
    assert (
        pairs(one[one.change == "lost"])
        == pairs(other[other.change == "gained"])
        == pairs(LOST_EDGES)
    )
    mirrored = other.assign(
        effect_1=other.effect_2,
        effect_2=other.effect_1,
        difference=-other.difference,
        low=-other.high,
        high=-other.low,
    )
    pd.testing.assert_frame_equal(mirrored.drop(columns="change"), one.drop(columns="change"))


def test_vanished_edges_are_found_and_differing_means_and_noise_are_not():
    found, false, alarms = [], [], 0
    for seed in range(40):
        data, groups, lost = simulate_groups(Scenario(100), (100, 100), 10, seed)
        passed = pairs(compare(data, groups).query("q_value <= 0.1"))
        found.append(len(passed & pairs(lost)))
        false.append(1 - found[-1] / len(passed))
        alarms += (
            compare(*simulate_groups(Scenario(100), (100, 100), 0, seed)[:2]).q_value.min() <= 0.1
        )
    assert (
        np.mean(found) >= 9 and np.mean(false) <= 0.12 and alarms <= stats.binom.ppf(0.99, 40, 0.1)
    )


def test_a_chance_edge_in_one_group_is_not_a_difference():
    tables = [
        compare(
            pd.DataFrame(np.random.default_rng(seed).normal(size=(200, 40))), np.arange(200) % 2
        )
        for seed in range(200)
    ]
    # Tested as if nobody had looked for them, a fifth of these data sets would have one.
    assert sum((table.q_value <= 0.1).any() for table in tables) <= 25


def test_each_kind_of_change_is_named():
    slopes = {
        "gained": (0, 1),
        "lost": (-1, 0),
        "stronger": (-0.5, -1.5),
        "weaker": (2, 1),
        "reversed": (1, -1),
        "no clear difference": (1, 1),
    }
    rng, second = np.random.default_rng(0), np.arange(600) % 2
    data = pd.DataFrame({"a": rng.normal(size=600)})
    for name, both in slopes.items():
        data[name] = np.take(both, second) * data.a + rng.normal(size=600)
    table = dagpen.compare_groups(data, ["a", list(slopes)], groups=second, alpha=0.01)
    assert table.change.tolist() == table.target.tolist() and len(table) == 6


def test_one_against_the_rest_and_forbidden_edges():
    three = np.where(GROUPS == "control", np.array([*"xy"])[np.arange(120) % 2], GROUPS)
    pd.testing.assert_frame_equal(compare(groups=three, between=(None, "treated")), compare())
    assert not pairs(compare(forbidden=LOST_EDGES)) & pairs(LOST_EDGES)


@pytest.mark.parametrize(
    ("name", "column"), [("groups", GROUPS), ("conditions", BATCH), ("covariates", AGE)]
)
def test_a_column_in_another_order_than_the_rows_is_a_warning(name, column):
    with pytest.warns(dagpen.DataWarning, match=f"The {name} name the same rows"):
        compare(**{name: pd.Series(column).sample(frac=1, random_state=0)})


def test_a_small_group_is_a_warning():
    with pytest.warns(dagpen.DataWarning, match="fewer than 40 samples in a group"):
        compare(DATA[50:], GROUPS[50:])


def test_a_constant_variable_and_a_confounded_batch_are_named():
    source = LOST_EDGES.source[0]
    with pytest.warns(dagpen.DataWarning, match=f"Constant in the group treated.*{source}"):
        table = compare(DATA.assign(**{source: DATA[source].where(GROUPS == "control", 0)}))
    touching = (table.source == source) | (table.target == source)
    assert touching.any() and (table.change == "not testable").equals(touching)
    with pytest.warns(dagpen.DataWarning, match="also differ completely in"):
        pd.testing.assert_frame_equal(compare(conditions=GROUPS == "treated"), compare())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": "label"}, "one label for each of the 120 rows"),
        ({"groups": DATA}, "one label for each of the 120 rows"),
        ({"groups": BATCH}, r"3 groups \(0, 1, 2\). Choose the two"),
        ({"groups": ["a"] * 120}, "needs two"),
        ({"between": ("control", "drug")}, "no group drug"),
        ({"between": ("control", "control")}, "two different groups"),
        ({"groups": np.arange(120) < 4}, "group True is too small: it has 4 samples"),
        ({"between": ("control", ["treated"])}, "two different groups"),
        ({"between": (None, "control", "treated")}, "none is the rest"),
        ({"donor": GROUPS}, "control has 1 donor .* nothing can be concluded"),
        ({"donor": "mouse"}, "Give donor as one label for each"),
        ({"alpha": 2}, "alpha must"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(dagpen.DagpenError, match=message):
        compare(**options)


def test_the_stated_smallest_difference_is_seen_about_four_times_in_five():
    rng, second, seen = np.random.default_rng(0), np.arange(60) % 2, 0

    def drawn(change):
        x = rng.normal(size=60)
        return pd.DataFrame(
            {"x": x, "y": (1.5 + change * (second - 0.5)) * x + rng.normal(size=60)}
        )

    stated = [
        smallest_seen(
            [differences(Problem.of(drawn(0)), *split_groups(pd.Series(second), None))], 0.1
        )
        for _ in range(30)
    ]
    for _ in range(150):
        seen += compare(drawn(np.mean(stated) * np.hypot(1.5, 1)), second).q_value.min() <= 0.1
    assert 0.7 < seen / 150 < 0.9


def test_on_the_command_line_saved_and_exported(run):
    DATA.assign(arm=GROUPS, batch=(GROUPS == "treated").astype(str)).to_csv("data.csv", index=False)
    written = [f"--output=a.{kind}" for kind in ("dagpen", "svg", "html", "graphml")]
    notes = run("compare", "data.csv", "--groups=arm", "--alpha=0.01", *written)[2]
    for words in (
        "2 lost",
        "may still differ",
        "only higher or lower in one group",
        "The groups also differ completely in batch",
    ):
        assert words in notes and words in Path("a.html").read_text("utf-8")
    assert ">lost<" in Path("a.svg").read_text("utf-8")
    assert networkx.read_graphml("a.graphml").edges[tuple(LOST_EDGES.iloc[0])]["change"] == "lost"
    pd.testing.assert_frame_equal(
        pd.read_csv(io.StringIO(run("compare", "a.dagpen")[1])), compare(alpha=0.01)
    )
    names = {}
    exec(python_lines(Workbench(saved.open_analysis(Source.of("a.dagpen")))), names)
    pd.testing.assert_frame_equal(names["differences"], compare(alpha=0.01))
    assert run("compare", "data.csv")[::2] == (
        2,
        "dagpen: Name the label that holds the groups (--groups).\n",
    )


def test_a_numeric_column_can_hold_the_groups(run):
    DATA.assign(dose=10 * (GROUPS == "treated")).to_csv("data.csv", index=False)
    output = run("compare", "data.csv", "--groups=dose", "--group=10")[1]
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(output)), compare())


def test_the_sachs_example_finds_the_inhibitors_own_edge():
    bench = Workbench(two_groups.sachs_example(example_analysis("sachs")))
    assert ("Raf", "Mek") in pairs(two_groups.table(bench).query("q_value < 0.1"))
    assert two_groups.warnings_on(bench) == two_groups.flaws(bench) == []
