"""The advice follows what was measured and what each label is, and does no harm on a guess."""

import io
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from planted_experiments import DESIGNS, KINDS, declared, errors, planted, remedied
from scipy import sparse

import dagpen
from dagpen.estimation.resampling import draw_donors
from dagpen.evaluation import flawed_data
from dagpen.tables.value_kinds import kind_of
from dagpen.workbench import methods_text
from dagpen.workbench.bench import Workbench

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning", "error::RuntimeWarning")
REAL = Path(__file__).parents[3] / "shared/data/real"


def found(table, *order, **options):
    return dagpen.check_data(table, *order, **options).set_index("kind")


def edges_of(output):
    edges = pd.read_csv(io.StringIO(output))
    return {*zip(edges.source, edges.target, strict=True)}


def chain(names):
    return {*pairwise(names)}


@pytest.mark.parametrize("flags", [["--apply-remedies"], ["--values", "intensities"]])
def test_whole_intensities_are_logged_and_not_called_depth(flags, run, files):
    order = files / "panel_cascade_order.txt"
    _, output, notes = run("fit", files / "panel_cascade.csv", "--order", order, *flags)
    true = chain(order.read_text().split())
    assert true <= edges_of(output) and len(edges_of(output) - true) <= 1
    assert "depth" not in notes and "--transform log" in notes


def test_cytometry_has_no_depth(files):
    table = dagpen.read_table(files / "cytometry_called_depth.fcs")
    remedies = found(table).remedy
    assert remedies["skew"]["transform"] in ("log", "arcsinh")
    assert not any("normalize" in remedy for remedy in remedies)


def test_floored_logarithms_get_no_second_logarithm(files):
    remedies = found(dagpen.read_table(files / "log_ratios_floored.csv")).remedy
    assert not any(remedy.get("transform") in ("log", "log1p", "arcsinh") for remedy in remedies)


@pytest.mark.parametrize("flags", [["--apply-remedies"], ["--specimen", "sample"]])
def test_triplicates_are_averaged(flags, run, files):
    path = files / "triplicates_wide.csv"
    means = pd.read_csv(path).groupby("sample").mean()
    expected = dagpen.estimate(means).edges
    _, output, _ = run("fit", path, *flags)
    assert pd.read_csv(io.StringIO(output)).weight.tolist() == pytest.approx(
        expected.weight.tolist()
    )
    assert chain(means.columns) <= edges_of(output)


def test_percentages_are_said_to_be_compositional(run, files):
    notes = run("fit", files / "percentages.csv", "--apply-remedies")[2]
    assert "compositional" in notes and "sums to 100" in notes
    assert "Verdict: Many edges may be false, because of values that are shares of a whole" in notes


@pytest.mark.parametrize("kind", KINDS)
def test_the_kind_of_values_is_proposed(kind):
    case = planted("panel" if kind == "Luminex" else "genome", kind, "plain", 0)
    assert kind_of(case.analysis.table) == {"cytometry": "intensities"}.get(case.kind, case.kind)


def test_a_heading_does_not_outweigh_logarithms(tmp_path):
    logs = planted("panel", "Ct", "plain", 0).analysis.table.data[:8].T
    for name, values, kind in (("a", logs, "logs"), ("b", (2**logs / 1e6).round(), "intensities")):
        values = values.add_prefix("LFQ intensity s").assign(**{"iBAQ s0": 1.0, "iBAQ s1": 2.0})
        values.to_csv(tmp_path / name, index_label="Protein IDs")
        assert kind_of(dagpen.read_table(tmp_path / name)) == kind


@pytest.mark.parametrize(
    ("kind", "design"),
    [*zip(KINDS, [*DESIGNS, "repeats"], strict=True), ("Ct", "upstream treatments")],
)
def test_the_advice_finds_the_planted_network(kind, design):
    case = planted("panel", kind, design, 0)
    before = sum(errors(case.analysis))
    for analysis in (remedied(case.analysis), remedied(declared(case))):
        assert sum(errors(analysis)) <= min(before + 1, 5)


@pytest.mark.parametrize("kind", ["counts of equal depth", "Luminex"])
def test_a_regulator_of_most_of_a_panel_is_not_depth(kind):
    case = planted("master", kind, "plain", 0)
    for analysis in (remedied(case.analysis), remedied(declared(case))):
        assert analysis.preparation.normalize == "none" and sum(errors(analysis)) <= 2


@pytest.mark.parametrize("design", ["upstream treatments", "knock-downs"])
def test_what_was_varied_on_purpose_stays_in_if_the_edges_hold(design):
    case = planted("genome", "Ct", design, 0)
    for analysis in (case.analysis, declared(case)):
        bench = Workbench(analysis)
        assert not any(one.remedy or one.serious for one in bench.check.findings)


@pytest.mark.parametrize("design", ["broad treatment", "times"])
def test_a_declared_label_is_still_checked(design):
    case = planted("genome", "Ct", design, 0)
    [label] = case.roles
    assert remedied(declared(case)).preparation.adjusted_for == (label,)


def test_an_intervention_column_that_shifts_everything_is_found():
    analysis = declared(planted("panel", "Ct", "knock-downs", 0))
    data, label = analysis.table.data, analysis.table.labels.siRNA
    shift = pd.DataFrame(np.random.default_rng(0).normal(size=(1, data.shape[1])))
    stressed = data + np.outer(label != "control", 3 * shift)
    table = dagpen.prepare(stressed.assign(siRNA=label))
    findings = found(table, regulators=list(data)[:5], intervened="siRNA")
    assert findings.serious["label"] and findings.remedy["label"] == {"condition": "siRNA"}


def test_a_remedy_that_deletes_a_sound_network_is_only_offered():
    rng, plate = np.random.default_rng(0), np.repeat(np.arange(20), 5)
    data = pd.DataFrame(rng.normal(size=(100, 110))).add_prefix("g")
    data.iloc[:, :10] = 0.1 * data.iloc[:, :10] + rng.normal(size=(20, 10))[plate]
    data.iloc[:, 10:50] += 1.2 * data.iloc[:, np.arange(40) % 10].to_numpy()
    findings = found(data.assign(plate=plate.astype(str)), regulators=list(data)[:10])
    assert "decoy genes finds few false edges" in findings.text["label"]
    assert findings.remedy["label"] == {}


def test_few_variables_that_move_together_are_asked_about():
    rng = np.random.default_rng(1)
    cycles = 25 + 0.1 * rng.normal(size=(30, 8)) + np.linspace(-1, 1, 30)[:, None]
    finding = found(cycles).loc["together"]
    assert finding.serious and finding.remedy == {} and "reference" in finding.text


def test_one_trend_is_not_removed_as_hidden_factors():
    rng, time = np.random.default_rng(0), np.linspace(0, 1, 24)
    curves = np.c_[2 * time, np.sin(3 * time), np.cos(5 * time) / 3] @ rng.normal(size=(3, 200))
    table = pd.DataFrame(curves + 0.2 * rng.normal(size=curves.shape)).add_prefix("g")
    table = table.assign(time=[f"{hour} h" for hour in range(24)])
    for findings in (found(table), found(table, time_column="time")):
        assert findings.serious["trend"] and not any(findings.remedy)


@pytest.mark.skipif(not REAL.exists(), reason="the real data are not in ../shared/data")
def test_the_real_time_course_keeps_its_time():
    findings = found(dagpen.read_table(REAL / "k562_course.tsv.gz"))
    assert findings.remedy["skew"] == {"transform": "log1p"} and "trend" in findings.index
    assert not any({"hidden_factors", "covariates"} & {*remedy} for remedy in findings.remedy)


def repeated(rng, rows=24, variables=6):
    labels = {"mouse": np.tile(np.repeat([*"abcd"], 3), 2), "arm": np.repeat(["x", "y"], 12)}
    return pd.DataFrame(rng.poisson(2, (rows, variables)) * 1.0).add_prefix("g").assign(**labels)


def test_repeats_are_merged_within_treatments_and_over_gaps():
    frame = repeated(np.random.default_rng(0))
    frame.iloc[1, 2] = np.nan
    merged = dagpen.prepare(frame, specimen="mouse", treatment="arm")
    expected = frame.groupby(["arm", "mouse"]).mean()
    np.testing.assert_allclose(merged.data, expected)
    assert merged.labels.arm.tolist() == [*"xxxxyyyy"]
    assert "They differ in arm" in " ".join(dagpen.prepare(frame, specimen="mouse").notes)
    fewer = dagpen.prepare(frame, specimen="mouse", treatment="arm", drop_samples="mouse b, y")
    np.testing.assert_allclose(fewer.data, expected.drop(("y", "b")))


@pytest.mark.parametrize("stored", [np.asarray, sparse.csc_array])
def test_counts_are_summed_before_they_are_normalised(stored):
    frame = repeated(np.random.default_rng(0))
    values, labels = frame.iloc[:, :6].to_numpy(), frame[["mouse", "arm"]]
    columns = pd.DataFrame(values).astype(pd.SparseDtype(float, 0))
    data = columns if sparse.issparse(stored(values)) else pd.DataFrame(values)
    how = {"normalize": "depth", "transform": "log1p"}
    merged = dagpen.prepare(data.join(labels), specimen="mouse", treatment="arm", **how)
    sums = frame.groupby(["arm", "mouse"]).sum().to_numpy()
    np.testing.assert_allclose(merged.data, dagpen.prepare(sums, **how).data)


def test_ratios_take_out_what_all_variables_share():
    rng = np.random.default_rng(0)
    amounts = rng.lognormal(rng.normal(0, 2, 60), 0.1, (30, 60))
    shares = amounts / amounts.sum(axis=1, keepdims=True)
    ready = dagpen.prepare(shares, values="proportions")
    assert (ready.how.normalize, ready.how.transform) == ("ratios", "log")
    assert ready.data.corrwith(pd.DataFrame(np.log(amounts))).min() > 0.95


def test_a_given_step_outweighs_the_usual_one(run):
    flawed_data.bulk_counts(0, 20, 250, 5, 10).data.to_csv("counts.csv", index=False)
    table = dagpen.read_table("counts.csv")
    steps = [
        (ready.how.normalize, ready.how.transform)
        for options in ({}, {"transform": "rank-normal"}, {"usual": False})
        for ready in [dagpen.prepare(table, values="counts", **options)]
    ]
    assert steps == [("depth", "log1p"), ("depth", "rank-normal"), ("none", "none")]
    plain = run("fit", "counts.csv", "--values=counts", "--transform=none")[1]
    assert plain == run("fit", "counts.csv", "--normalize=depth")[1]


def test_perturbations_are_matched_by_name_on_every_face(run):
    analysis = planted("cascade", "Ct", "knock-downs", 0).analysis
    data, label = analysis.table.data, analysis.table.labels.siRNA
    data.assign(siRNA=label).to_csv("hits.csv", index=False)
    by_hand = dagpen.estimate(data, intervened={name: label == f"si{name}" for name in data})
    by_name = dagpen.estimate(dagpen.read_table("hits.csv"), intervened="siRNA")
    _, output, notes = run("fit", "hits.csv", "--intervention-column=siRNA")
    for edges in (by_name.edges, pd.read_csv(io.StringIO(output))):
        assert edges.weight.tolist() == pytest.approx(by_hand.edges.weight.tolist())
    assert "siP0 sets P0" in notes


@pytest.mark.parametrize("scheme", ["bootstrap", "subsample"])
@pytest.mark.parametrize("adjusted", ["nothing", "donors", "arms", "plates"])
def test_donors_are_drawn_whole(scheme, adjusted):
    donors = np.repeat(np.arange(8), np.arange(2, 10))
    groups = {"nothing": 0 * donors, "donors": donors, "arms": donors // 4}.get(
        adjusted, np.arange(len(donors)) % 2
    )
    rows, drawn = draw_donors(groups, donors, scheme, np.random.default_rng(0))
    copies = pd.Series(np.bincount(rows, minlength=len(donors))).groupby(donors)
    assert (copies.nunique() == 1).all() and copies.first().sum() == 8 // (
        1 + (scheme != "bootstrap")
    )
    assert pd.Series(groups[rows]).groupby(drawn).nunique().max() == 1
    if adjusted == "donors":  # each copy is centred by itself
        assert drawn.max() + 1 == copies.first().sum()
    if adjusted == "arms":
        assert copies.first()[:4].sum() == copies.first()[4:].sum()


def test_an_edge_of_one_donor_is_not_stable():
    rng, donor = np.random.default_rng(0), np.repeat([*"abcde"], 200)
    data = pd.DataFrame(rng.normal(size=(1000, 3)), columns=[*"xyz"])
    data.loc[donor == "a", "y"] += 2.5 * data.x
    table = data.assign(who=donor)
    rates = [
        dagpen.edge_inclusion(dagpen.prepare(table, **how), resamples=60).inclusion[0]
        for how in ({"condition": "who"}, {"donor": "who"})
    ]
    assert rates[0] == 1 and rates[1] == pytest.approx(1 - 0.8**5, abs=0.15)


def test_the_methods_state_the_experiment():
    text = methods_text.paragraph(Workbench(declared(planted("panel", "LFQ", "repeats", 0))))
    assert "were intensities" in text and "averaged (180 measurements of 60 specimens)" in text
    text = methods_text.paragraph(Workbench(declared(planted("panel", "Ct", "donors", 0))))
    assert "8 individuals (donor)" in text


def test_a_kind_that_cannot_be_is_refused():
    with pytest.raises(dagpen.DagpenError, match="Counts cannot be negative"):
        dagpen.prepare(np.random.default_rng(0).normal(size=(20, 5)), values="counts")


def test_exported_events_are_not_counts():
    rng = np.random.default_rng(0)
    events = (rng.lognormal(4, 1.5, (3000, 8)) * rng.lognormal(0, 0.5, (3000, 1))).round()
    assert dagpen.prepare(events).kind == "cytometry" and "depth" not in found(events).index


def test_a_regulator_of_most_low_counts_is_not_depth():
    rng = np.random.default_rng(1)
    logs = rng.normal(size=(100, 65))
    logs[:, 5:53] += 0.8 * logs[:, [0]]
    counts = rng.poisson(np.exp(1.5 + 0.5 * logs))
    assert dagpen.prepare(counts, values="counts").how.normalize == "none"


def test_individuals_that_are_seen_at_every_time_are_asked_about():
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 4))).add_prefix("g")
    data = data.assign(day=[*range(5)] * 8, mouse=np.repeat([*"abcdefgh"], 5))
    assert "Each mouse" in found(data).text["time course"]
    assert found(data, time_column="day", series_column="mouse").empty


def test_repeats_are_not_merged_across_the_groups_that_are_compared(run):
    table = planted("cascade", "Ct", "repeats", 0).analysis.table
    mice = np.tile(np.repeat(np.arange(30), 3), 2)  # numbered anew in each arm
    table.data.assign(mouse=mice, arm=np.repeat(["x", "y"], 90)).to_csv("a.csv", index=False)
    assert "In y (30 samples)" in run("compare", "a.csv", "--specimen=mouse", "--groups=arm")[2]
