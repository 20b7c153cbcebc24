import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy import stats

import dagpen
from dagpen.estimation.running.workers import Workers
from dagpen.evaluation.flawed_data import bulk_counts, single_cell_counts, with_hidden_factors
from dagpen.evaluation.simulation import Scenario, simulate
from dagpen.figures.plots.thumbnails import thumbnail
from dagpen.model.analysis import Analysis, known_edges
from dagpen.model.prior import as_tiers
from dagpen.questions.checks.run import run_checks
from dagpen.tables.table import as_table
from dagpen.workbench import advice
from dagpen.workbench.bench import Workbench

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning", "error::RuntimeWarning")
CASES = {"depth": bulk_counts, "zeros": single_cell_counts, "factors": with_hidden_factors}


def bench_of(truth):
    analysis = Analysis("test", as_table(truth.data)).ordered(as_tiers(truth.order))
    return Workbench(analysis.knowing(known=known_edges(truth.known)).tuned(method="calibrated"))


def kinds(data):
    return dagpen.check_data(data).kind.tolist()


@pytest.mark.parametrize("kind", CASES)
@pytest.mark.parametrize("seed", range(2))
def test_the_recommended_remedies_recover_the_planted_network(kind, seed):
    truth = CASES[kind](seed)
    raw, planted = bench_of(truth), len(truth.known)
    assert kind in [flaw.kind for flaw in advice.flaws(raw)] and raw.score.fp > 2 * planted
    mended = Workbench(advice.remedied(raw))
    assert mended.score.tp >= 0.85 * planted and mended.score.fp < 0.1 * mended.score.tp
    assert advice.flaws(mended) == []


@pytest.mark.parametrize("kind", CASES)
def test_the_control_shows_the_artefact_and_not_the_network(kind):
    raw = bench_of(CASES[kind](0))
    mended = Workbench(advice.remedied(raw))
    before, after = (advice.control_work(bench, 3)(Workers()) for bench in (raw, mended))
    assert 0.5 < before.edges.mean() / raw.score.fp < 2 and advice.control_sentences(raw, before)[1]
    assert (
        after.edges.mean() < 0.05 * mended.score.tp
        and not advice.control_sentences(mended, after)[1]
    )


def test_the_control_keeps_distributions_and_groups(sachs):
    rng, how = np.random.default_rng(0), {"method": "lasso", "resamples": 40}
    assert (dagpen.negative_control(simulate(Scenario()).data, **how) > 0).mean() < 0.2
    assert (dagpen.negative_control(rng.lognormal(size=(100, 50)), **how) > 0).mean() > 0.8
    assert dagpen.negative_control(sachs, sachs.order, resamples=2).min() > 20
    logged = dagpen.prepare(sachs, transform="log")
    within = {"conditions": logged.labels.condition, "required": [("Raf", "Mek")]}
    assert dagpen.negative_control(logged, sachs.order, **within, **how).mean() < 0.5


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(4, 12, 0),
        Scenario(8, 24, 6),
        Scenario(200, 24, 0),
        Scenario(50, 100, 0),
        Scenario(50, 100),
        Scenario(100, 100, graph="hub"),
    ],
)
def test_sound_data_are_rarely_warned_of(scenario):
    labels = {"batch": [*"ab"] * (scenario.samples // 2)}
    sets = (simulate(scenario, seed).data + 20 * (seed % 2) for seed in range(40))
    assert sum(bool(kinds(data.assign(**labels))) for data in sets) <= 2


def noise(samples, variables):
    return pd.DataFrame(np.random.default_rng(1).normal(size=(samples, variables))).add_prefix("g")


LEVELS, LOADING = np.linspace(19.5, 20.5, 100), np.linspace(-1, 1, 30)[:, None]
FLAWED = {
    "lognormal": (np.exp(noise(100, 50)), "skew", {"transform": "log"}),
    "heavy tails": (noise(100, 50) ** 3, "tails", {"transform": "rank-normal"}),
    "outlier": (noise(40, 50) + 6 * np.eye(40)[:, [3]], "outliers", {"drop_samples": ("row 4",)}),
    "logged loading": (LEVELS + 0.3 * noise(30, 100) + LOADING, "loading", {"normalize": "median"}),
    "loading": (
        np.exp(LEVELS + 0.1 * noise(30, 100) + LOADING),
        "loading",
        {"normalize": "median"},
    ),
    "few counts": (
        np.exp(5 + 0.1 * noise(30, 8) + LOADING).round(),
        "depth",
        {"normalize": "depth"},
    ),
    "batch": (
        (noise(30, 20) + 3 * (LOADING > 0)).assign(run=np.where(LOADING[:, 0] > 0, "b", "a")),
        "label",
        {"condition": "run"},
    ),
    "age": (
        (noise(30, 20) + 3 * LOADING).assign(age=LOADING[:, 0].astype(str)),
        "label",
        {"covariates": ("age",)},
    ),
    "no counts": (
        np.exp(5 + 0.1 * noise(30, 40)).round() * (1 - np.eye(30)[:, [0]]),
        "empty samples",
        {"drop_samples": ("row 1",)},
    ),
}


@pytest.mark.parametrize("case", FLAWED)
def test_each_flaw_is_found_alone_and_its_remedy_removes_it(case):
    data, kind, remedy = FLAWED[case]
    found = dagpen.check_data(data)
    assert found[["kind", "remedy"]].to_numpy().tolist() == [[kind, remedy]]
    assert kinds(dagpen.prepare(data, **remedy)) == []
    [finding] = run_checks(dagpen.prepare(data)).findings
    assert np.asarray(Image.open(io.BytesIO(thumbnail(finding.picture)))).std() > 10


def test_what_normalising_leaves_of_depth_is_adjusted_for():
    rng = np.random.default_rng(0)
    counts = rng.poisson(rng.lognormal(0, 1.1, (1500, 1)).clip(0.1) * rng.lognormal(0, 0.5, 200))
    table = dagpen.prepare(counts, normalize="depth", transform="log1p")
    assert len(dagpen.estimate(table, method="calibrated").edges) > 100
    [remedy] = dagpen.check_data(table).query("kind == 'depth left'").remedy
    table = dagpen.prepare(counts, normalize="depth", transform="log1p", **remedy)
    assert len(dagpen.estimate(table, method="calibrated", covariates=table.labels).edges) < 20


@pytest.mark.parametrize("seed", range(60))
def test_odd_tables_never_stop_the_check_or_the_control(seed):
    rng = np.random.default_rng(seed)
    shape = rng.choice([3, 4, 6, 11, 40]), rng.choice([2, 3, 5, 35])
    values = [
        rng.poisson(rng.choice([0.2, 3, 500]) * rng.lognormal(0, 1, (shape[0], 1)), shape),
        rng.integers(2, size=shape),
        rng.standard_cauchy(shape) * 1e12,
        rng.lognormal(0, 3, shape) * 1e-12,
        np.outer(rng.lognormal(size=shape[0]), rng.lognormal(size=shape[1])),
    ][seed % 5].astype(float)
    values[rng.random(shape) < rng.choice([0, 0.1])] = np.nan
    try:
        table = dagpen.prepare(pd.DataFrame(values).assign(label=rng.choice([*"abc"], shape[0])))
    except dagpen.DagpenError:
        table = dagpen.prepare(rng.normal(size=shape))
    assert not dagpen.check_data(table).text.str.contains(r"\bnan\b|\binf\b").any()
    assert len(dagpen.negative_control(table, method="lasso", resamples=1)) == 1


def test_sachs_opens_as_in_the_paper_and_is_led_to_its_remedy(run):
    notes = run("fit", "sachs", "--output=report.html")[2]
    assert "TP 15  FP 16" in notes and "Remedy: --adjust-for condition" in notes
    report = Path("report.html").read_text("utf-8")
    for words in ("α cannot limit false edges here", "a few are very high"):
        assert words in notes and words in report
    notes = run("fit", "sachs", "--apply-remedies")[2]
    assert "TP 9  FP 1" in notes and "Warning" not in notes
    remedies = pd.read_csv(io.StringIO(run("check", "sachs")[1])).remedy.tolist()
    assert remedies == ["--transform log", "--adjust-for condition"]
    assert "you have 31" in run("control", "sachs", "--resamples=2")[1]


def test_few_samples_are_told_the_bar_and_a_better_method(run):
    simulate(Scenario(100, 24), 0).data.to_csv("few.csv", index=False)
    notes = run("fit", "few.csv", "--method=lasso")[2]
    bar = stats.norm.isf(0.1 / (2 * 100 * 50)) / np.sqrt(24)
    assert "0 edges" in notes and "false discovery rate" in notes
    assert f"correlation of about {bar:.2f}" in run("check", "few.csv", "--method=lasso")[1]


def test_the_remedy_for_depth_leaves_out_cells_with_no_counts():
    rng = np.random.default_rng(0)
    counts = rng.poisson(rng.lognormal(-1, 1, (400, 1)) * np.ones(12))
    remedy = dagpen.check_data(counts).set_index("kind").remedy["depth"]
    assert len(dagpen.prepare(counts, **remedy).data) == counts.any(axis=1).sum() < 400
