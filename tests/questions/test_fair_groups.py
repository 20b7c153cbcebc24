"""Comparing groups with donors, with unequal depth, and several at once."""

import io
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import pairs

import dagpen
from dagpen.estimation.regression.donor_slopes import t_test
from dagpen.estimation.regression.least_squares import slopes
from dagpen.evaluation.grouped_data import from_donors, nested, sequenced
from dagpen.figures import journal
from dagpen.figures.plots.group_figures import comparison_scene
from dagpen.io.results import saved
from dagpen.io.source import Source
from dagpen.model.analysis import Analysis
from dagpen.model.problem import Problem
from dagpen.tables import sparse_frames, thinning
from dagpen.tables.table import Table
from dagpen.workbench import two_groups
from dagpen.workbench.bench import Workbench
from dagpen.workbench.recipe import python_lines

PBMC = Path(__file__).parents[3] / "shared/data/real/pbmc.h5ad"
pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning", "error::RuntimeWarning")
LOGGED = {"normalize": "depth", "transform": "log1p"}
PBMC = Path(__file__).parents[3] / "shared/data/real/pbmc.h5ad"
PAIRED = {"a": range(4), "b": range(4)}
THREE_EACH = from_donors(0, nested(3, 3), 100, vanished=10)


def compare(grouped, table=None, **options):
    options = {"groups": "arm", "regulators": grouped.regulators} | options
    return dagpen.compare_groups(table or grouped.table, **options)


def passed(table):
    return pairs(table[table.q_value <= 0.1])


def told(grouped, table=None, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        compare(grouped, table, **options)
    return " ".join(str(one.message) for one in caught)


def shallow(seed, vanished=0, rows=400, depth=1 / 3):
    grouped = from_donors(seed, nested(1, 1), rows, vanished, vary_by=0)
    grouped = sequenced(grouped, seed, {"b": depth})
    return grouped._replace(table=replace(grouped.table, labels=grouped.table.labels[["arm"]]))


def bench_of(grouped, **asked):
    genes = tuple(grouped.table.data.columns.drop(grouped.regulators))
    analysis = Analysis("test", grouped.table).ordered((tuple(grouped.regulators), genes))
    return Workbench(analysis.comparing(label="arm", **asked))


def written(grouped):
    grouped.table.data.join(grouped.table.labels).to_csv("data.csv", index=False)
    Path("tfs.txt").write_text("\n".join(grouped.regulators))
    return "compare", "data.csv", "--regulators=tfs.txt", "--groups=arm"


def p_of(test):
    return 2 * stats.t.sf(np.abs(test.second - test.first) / test.error, test.freedom)


def test_the_donors_test_is_scipys():
    first, second = np.random.default_rng(0).normal(size=(2, 50, 5)) * [[[1]], [[2]]]
    absent = np.full((50, 5), np.nan)
    np.testing.assert_allclose(
        p_of(t_test(first, second)), stats.ttest_rel(first, second, axis=1).pvalue
    )
    apart = t_test(np.c_[first, absent], np.c_[absent, second])
    np.testing.assert_allclose(p_of(apart), stats.ttest_ind(first, second, axis=1).pvalue)
    unequal = t_test(np.c_[first[:, :3], absent], np.c_[absent[:, :3], second])
    sizes = [
        stats.ttest_ind(first[:, :3], second, axis=1, equal_var=e).statistic for e in (True, False)
    ]
    np.testing.assert_allclose(p_of(unequal), 2 * stats.t.sf(np.abs(sizes).min(axis=0), 6))


@pytest.mark.parametrize("shared", [0, 1, 3])
def test_partly_paired_donors_keep_the_error_rate(shared):
    rng = np.random.default_rng(shared)
    first, second = rng.normal(size=(2, 4000, 6)) + shared * rng.normal(size=(4000, 6))
    first[:, :2] = second[:, -2:] = np.nan
    assert 0.005 < (p_of(t_test(first, second)) < 0.05).mean() < 0.065


@pytest.mark.parametrize("donors", [nested(3, 3), PAIRED])
def test_each_donor_is_fitted_alone(donors):
    grouped = from_donors(1, donors, 100, vanished=10, vary_by=0.5)
    (data, labels), table = (
        (grouped.table.data, grouped.table.labels),
        compare(grouped, donor="donor"),
    )
    scipys = stats.ttest_rel if donors is PAIRED else stats.ttest_ind
    equal = []
    for edge in table.drop_duplicates("target", keep=False).itertuples():
        slopes = data.groupby([labels.arm, labels.donor]).apply(
            lambda own, edge=edge: stats.linregress(own[edge.source], own[edge.target]).slope
        )
        assert (edge.effect_1, edge.effect_2) == pytest.approx((slopes.a.mean(), slopes.b.mean()))
        plain = scipys(slopes.a, slopes.b).pvalue
        assert edge.p_value > plain * (1 - 1e-9)
        equal.append(edge.p_value == pytest.approx(plain))
    assert np.mean(equal) > 0.7 and len(equal) > 25


def test_three_donors_a_group_invent_little_and_find_what_vanished():
    alarms, found = 0, []
    for seed in range(10):
        alarms += bool(passed(compare(from_donors(seed, nested(3, 3), 100), donor="donor")))
        grouped = from_donors(seed, nested(3, 3), 100, vanished=10)
        found.append(len(passed(compare(grouped, donor="donor")) & pairs(grouped.vanished)))
    assert alarms <= 1 and np.mean(found) >= 8
    assert len(passed(compare(from_donors(0, nested(3, 3), 100), donor=False))) > 10


def test_small_donors_are_left_out_in_turn():
    grouped = from_donors(2, nested(8, 8), 6, vanished=10, vary_by=0.6)
    (data, labels), table = (
        (grouped.table.data, grouped.table.labels),
        compare(grouped, donor="donor"),
    )
    plain = table.merge(compare(grouped, donor=False), on=["source", "target"])
    assert (plain.standard_error_x >= plain.standard_error_y).all()
    wider = plain[plain.standard_error_x > plain.standard_error_y]
    edge = wider[wider.target.map(table.target.value_counts()) == 1].iloc[0]
    variance = 0
    for _, donor in labels.donor.groupby(labels.arm):
        rests = (data.loc[donor.index[donor != one]] for one in donor.unique())
        slopes = [stats.linregress(rest[edge.source], rest[edge.target]).slope for rest in rests]
        variance += 7 * np.var(slopes)
    assert edge.standard_error_x == pytest.approx(np.sqrt(variance))


def test_two_donors_can_meet_more_than_are_left_out_one_by_one():
    grouped = from_donors(2, {"a": range(50)}, 4)
    arm = np.where(grouped.table.labels.donor.isin(["d1", "d41"]), "x", "y")
    assert compare(grouped, groups=arm, donor="donor").p_value.notna().any()


@pytest.mark.parametrize(
    "options", [{"donor": "donor"}, {"conditions": "donor"}, {"covariates": ["donor"]}]
)
def test_one_sample_of_each_donor_in_each_group(options):
    grouped = from_donors(3, {"a": range(60), "b": range(60)}, 1, vanished=10)
    pd.testing.assert_frame_equal(compare(grouped, **options), compare(grouped, donor=False))
    assert ("donor is not adjusted for" in told(grouped, **options)) == ("donor" not in options)
    assert len(passed(compare(grouped, **options)) & pairs(grouped.vanished)) >= 7


def test_donors_are_given_by_name_by_row_or_to_prepare():
    table, expected = THREE_EACH.table, compare(THREE_EACH, donor="donor")
    by_row = {"groups": table.labels.arm.tolist(), "donor": table.labels.donor.to_numpy()}
    numbered = Table(table.data.assign(mouse=np.arange(600) // 100), table.labels[["arm"]])
    for result in (
        dagpen.compare_groups(table.data, regulators=THREE_EACH.regulators, **by_row),
        compare(THREE_EACH, dagpen.prepare(table, donor="donor")),
        compare(THREE_EACH, numbered, donor="mouse"),
    ):
        pd.testing.assert_frame_equal(result, expected)


def test_samples_with_no_donor_or_a_tiny_one_are_named():
    donor = THREE_EACH.table.labels.donor.to_numpy(object).copy()
    donor[:7], donor[7:10] = None, "stray"
    notes = told(THREE_EACH, donor=donor)
    assert "Left out 7 samples" in notes and "leaves out 3 samples" in notes


@pytest.mark.parametrize("name", ["donor", "Mouse ID", "orig.ident", "replicate"])
def test_a_label_that_looks_like_donors_is_asked_about(name):
    table = replace(
        THREE_EACH.table, labels=THREE_EACH.table.labels.set_axis(["arm", name], axis=1)
    )
    pd.testing.assert_frame_equal(compare(THREE_EACH, table), compare(THREE_EACH, donor="donor"))
    assert told(THREE_EACH, table).count(f"donor={name!r}") == 1
    assert "?" not in told(THREE_EACH, table, donor=name) + told(THREE_EACH, table, donor=False)


def test_cell_types_are_not_taken_for_donors_and_a_lone_donor_concludes_nothing():
    labels = THREE_EACH.table.labels.rename(columns={"donor": "cell_type"})
    assert "?" not in told(THREE_EACH, replace(THREE_EACH.table, labels=labels))
    assert "nothing can be concluded about a:" in told(from_donors(0, nested(1, 3), 50))


def test_a_flag_settles_the_question_and_is_saved(run):
    usual = written(THREE_EACH)
    _, supposed, notes = run(*usual)
    assert "--donor donor, or else with --no-donor" in notes and "Many edges" not in notes
    _, declared, notes = run(*usual, "--donor=donor")
    assert "--no-donor" not in notes and "300 samples from 3 donors" in notes
    pd.testing.assert_frame_equal(*(pd.read_csv(io.StringIO(one)) for one in (supposed, declared)))
    assert "--no-donor" not in run(*usual, "--no-donor", "--output=a.dagpen")[2]
    names = {}
    exec(python_lines(Workbench(saved.open_analysis(Source.of("a.dagpen")))), names)
    pd.testing.assert_frame_equal(names["differences"], compare(THREE_EACH, donor=False))


@pytest.mark.parametrize(
    "how", [LOGGED, {}, pytest.param({"transform": "log1p"}, marks=pytest.mark.slow)]
)
def test_a_third_of_the_depth_is_no_difference(how):
    def found(grouped):
        return passed(compare(grouped, dagpen.prepare(grouped.table, **how)))

    assert sum(bool(found(shallow(seed))) for seed in range(4)) <= 1
    grouped = shallow(0, vanished=10, rows=800)
    assert len(found(grouped) & pairs(grouped.vanished)) >= 8


@pytest.mark.skipif(not PBMC.exists(), reason="needs pbmc.h5ad")
@pytest.mark.parametrize("depth", [1, 1 / 3])
def test_random_halves_of_real_cells_do_not_differ(depth):
    table, alarms = dagpen.read_table(PBMC, quantity="counts"), 0
    for rng in map(np.random.default_rng, range(3)):
        half = rng.random(len(table.data)) < 0.5
        data = rng.binomial(table.data.astype(int), np.where(half, depth, 1)[:, None])
        prepared = dagpen.prepare(data, **LOGGED, most_variable=100)
        alarms += bool(passed(dagpen.compare_groups(prepared, groups=half)))
    assert alarms <= 1


@pytest.mark.skipif(not PBMC.exists(), reason="needs pbmc.h5ad")
def test_raw_counts_are_not_sent_back_for_raw_counts():
    prepared = dagpen.prepare(dagpen.read_table(PBMC, quantity="counts"), most_variable=200)
    options = {"groups": "bulk_labels", "between": ("Dendritic", "CD19+ B"), "regulators": None}
    notes = told(THREE_EACH, prepared, **options)
    assert "more or fewer counts" in notes and "raw counts" not in notes


def test_depth_and_donors_together():
    grouped = sequenced(from_donors(4, nested(3, 3), 500, vanished=10), 4, {"b": 1 / 3})
    found = passed(compare(grouped, dagpen.prepare(grouped.table, **LOGGED, donor="donor")))
    assert len(found & pairs(grouped.vanished)) >= max(8, len(found) - 2)


def test_thinning_is_told_and_the_same_for_sparse_counts(monkeypatch):
    grouped = shallow(5, depth=0.1)
    bench = Workbench(bench_of(grouped).analysis.preparing(**LOGGED))
    assert "keeping 10% of those in a" in two_groups.methods_sentence(bench)
    assert "thinned" not in told(shallow(5, depth=1))
    monkeypatch.setattr(sparse_frames, "SMALL_CELLS", 0)
    sparse = grouped.table.data.astype(pd.SparseDtype(float, 0))
    prepared = dagpen.prepare(replace(grouped.table, data=sparse), **LOGGED)
    pd.testing.assert_frame_equal(
        compare(grouped, prepared), two_groups.table(bench).reset_index(drop=True)
    )


def test_thinning_matches_the_spread_of_depth_and_ignores_an_induced_gene():
    rng, rows = np.random.default_rng(0), (np.arange(500), np.arange(500, 1000))
    depth = rng.lognormal(0, np.repeat([0.1, 0.8], 500))
    data = pd.DataFrame(rng.poisson(np.outer(depth, np.full(200, 2))))
    counts = thinning.counts_behind(prepared := dagpen.prepare(data))
    thinned = thinning.thinned(prepared, counts, thinning.shares_to_keep(counts, rows), 0)
    assert stats.ks_2samp(*(thinned.data.sum(axis=1)[one] for one in rows)).statistic < 0.1
    data = pd.DataFrame(rng.poisson(2, (1000, 200)))
    data.iloc[500:, 0] += 400
    assert thinning.shares_to_keep(thinning.counts_behind(dagpen.prepare(data)), rows) is None


def test_thinned_counts_can_still_be_normalised_and_logged():
    grouped = shallow(6)
    data = grouped.table.data.copy()
    data.iloc[:20] = np.eye(20, 110)
    assert len(compare(grouped, dagpen.prepare(replace(grouped.table, data=data), **LOGGED)))
    table = replace(grouped.table, data=grouped.table.data + 1)
    assert "thinned" in told(grouped, dagpen.prepare(table, transform="log"))


def test_numbers_that_were_changed_after_preparing_are_not_thinned_away():
    prepared = dagpen.prepare((grouped := shallow(7)).table, **LOGGED)
    notes = told(grouped, replace(prepared, data=prepared.data * 2))
    assert "thinned" not in notes and "may all be false" in notes


def test_thinning_meets_the_other_steps():
    grouped = shallow(7)
    data, rows = grouped.table.data.copy(), np.arange(800)
    data.iloc[3, 20] = np.nan
    labels = grouped.table.labels.assign(lysate=(rows // 2).astype(str), plate=[*"ppqq"] * 200)
    how = LOGGED | {"most_variable": 50, "drop_samples": ["row 9"], "specimen": "lysate"}
    prepared = dagpen.prepare(Table(data, labels), **how, always_keep=grouped.regulators)
    options = {"conditions": "plate", "hidden_factors": 1}
    assert "thinned" in told(grouped, prepared, **options)
    assert not passed(compare(grouped, prepared, **options))


def test_depth_that_cannot_be_evened_out_is_a_warning():
    grouped = shallow(8, rows=800)
    logs = dagpen.prepare(grouped.table, **LOGGED).data
    bench = bench_of(grouped._replace(table=replace(grouped.table, data=logs)))
    assert "seem to differ in depth" in two_groups.warnings_on(bench)[0]
    assert "may account for that" in two_groups.summary(bench)
    assert "not corrected" in two_groups.methods_sentence(bench)
    clean = from_donors(8, nested(1, 1), 400, vanished=10, vary_by=0)
    assert told(clean, donor=False) == ""
    noise = np.random.default_rng(0).normal(size=(800, 110)) * (np.arange(800) >= 400)[:, None]
    noisy = replace(clean.table, data=clean.table.data + noise)
    assert "edges are weaker in b" in told(clean, noisy, donor=False)


def test_a_regulator_with_fewer_counts_is_named():
    grouped = shallow(9, rows=1500, depth=1)
    data, hub = grouped.table.data.copy(), compare(grouped).source.mode()[0]
    data.loc[1500:, hub] = np.random.default_rng(0).binomial(data[hub][1500:].astype(int), 0.1)
    notes = told(grouped, dagpen.prepare(replace(grouped.table, data=data), **LOGGED))
    assert f"in b than in a: {hub}. That alone changes how strong" in notes


def test_several_groups_share_one_false_discovery_rate():
    grouped = from_donors(10, nested(3, 3, 3), 100, vanished=10)
    table = compare(grouped, between=[*"abc"], donor="donor")
    assert table.attrs["groups"] == (*"abc",)
    np.testing.assert_allclose(table.q_value[:8], stats.false_discovery_control(table.p_value)[:8])
    assert len(passed(table[table.group == "c"]) & pairs(grouped.vanished)) >= 8
    for name in "bc":
        alone = compare(grouped, between=("a", name), donor="donor")
        assert table[table.group == name].p_value.tolist() == alone.p_value.tolist()


def test_several_groups_on_the_command_line_saved_and_exported(run):
    grouped = from_donors(10, nested(3, 3, 3), 30, vanished=3)
    table = compare(grouped, between=[*"abc"], donor="donor")
    usual = *written(grouped), "--donor=donor", "--baseline=a"
    files = [f"--output=a.{kind}" for kind in ("csv", "svg", "dagpen")]
    assert "over the 2 comparisons" in run(*usual, "--group=b", "--group=c", *files)[2]
    pd.testing.assert_frame_equal(pd.read_csv("a.csv"), table)
    assert "c against a" in Path("a.svg").read_text("utf-8")
    names = {}
    exec(python_lines(Workbench(saved.open_analysis(Source.of("a.dagpen")))), names)
    pd.testing.assert_frame_equal(names["differences"], table)
    assert "In the rest (180" in run(*usual)[2]
    assert "comparisons" not in run("compare", "a.dagpen", "--group=b")[2]


@pytest.mark.parametrize("vanished", [5, 40])
def test_the_picture_draws_every_difference_that_fits(vanished):
    bench = bench_of(from_donors(11, nested(1, 1), 300, vanished, vary_by=0), no_donor=True)
    scene, table = comparison_scene(bench), two_groups.table(bench)
    drawn = {line[:2] for line in scene.panels[-1].lines if line.style != "no clear difference"}
    assert drawn == passed(table) and len(drawn) >= vanished
    assert len(scene.panels) == (3 if vanished == 5 else 1)


def test_the_picture_says_how_many_of_too_many_it_draws():
    rng, arm = np.random.default_rng(0), np.repeat([*"ab"], 100)
    data = pd.DataFrame(rng.normal(size=(200, 301))).rename(columns="g{}".format)
    data.iloc[:100, 1:] += 2 * data.iloc[:100, :1].to_numpy()
    table = Table(data, pd.DataFrame({"arm": arm}))
    bench = bench_of(THREE_EACH._replace(table=table, regulators=["g0"]))
    lines = comparison_scene(bench).lines
    assert {line[:2] for line in lines} == pairs(two_groups.table(bench).head(len(lines)))
    assert (
        f"the {len(lines)} clearest of 300 differences"
        in journal.drawn(comparison_scene(bench), bench, "svg").content.decode()
    )


def test_a_slope_that_few_samples_carry_has_few_degrees_of_freedom():
    rng = np.random.default_rng(0)
    rare = np.r_[5, 6, np.zeros(398)]
    problem = Problem.of(np.c_[rare, rng.normal(size=(400, 3))])
    ends = np.array([0, 1]), np.array([2, 3])
    few, many = slopes(problem.design, problem.standardized, *ends, uneven=True).freedom
    assert few <= 3 and many > 300


@pytest.mark.slow
@pytest.mark.skipif(not PBMC.exists(), reason="the real data are not in ../shared/data")
def test_random_halves_of_real_cells_seldom_differ():
    cells = dagpen.prepare(dagpen.read_table(PBMC))
    halves = (np.random.default_rng(seed).choice(["a", "b"], 700) for seed in range(10, 16))
    tables = (dagpen.compare_groups(cells, groups=half) for half in halves)
    assert sum((table.q_value <= 0.1).any() for table in tables) <= 2
