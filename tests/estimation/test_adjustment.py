import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.decomposition import PCA
from support import correlated

import dagpen
from dagpen.estimation.adjusting import adjustment
from dagpen.estimation.resampling import resample
from dagpen.evaluation.flawed_data import with_hidden_factors
from dagpen.model.problem import Problem

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")
RNG = np.random.default_rng(0)
LABELS = pd.DataFrame(
    {"batch": [*"abcd"] * 20, "sex": RNG.choice([*"fm"], 80), "age": RNG.normal(50, 9, 80)}
)
NUISANCE = pd.get_dummies(LABELS, drop_first=True).assign(one=1).to_numpy(float)
DATA = correlated(0, 80, 6) + NUISANCE @ RNG.normal(0, 0.4, (6, 6))
ADJUSTED = {"conditions": LABELS.batch, "covariates": LABELS[["sex", "age"]]}


@pytest.mark.parametrize("how", [ADJUSTED, {"covariates": LABELS}])
def test_effects_and_p_values_are_those_of_least_squares_with_the_covariates(how):
    edges = dagpen.estimate(DATA, method="fdr", **how).edges
    assert len(edges) > 5
    for target, parents in edges.groupby("target"):
        X = np.c_[DATA[parents.source], NUISANCE]
        b, [squares], *_ = np.linalg.lstsq(X, DATA[target])
        freedom = 80 - X.shape[1]
        t = b / np.sqrt(squares / freedom * np.diag(np.linalg.inv(X.T @ X)))
        np.testing.assert_allclose(parents.effect, b[: len(parents)])
        np.testing.assert_allclose(parents.p_value, 2 * stats.t.sf(abs(t), freedom)[: len(parents)])


@pytest.mark.parametrize("shape", [(40, 90), (90, 40)])
def test_hidden_factors_are_scikit_learns_principal_components(shape):
    data = with_hidden_factors(0, *shape).data
    scores = PCA(3).fit_transform(stats.zscore(data))
    pd.testing.assert_frame_equal(
        dagpen.estimate(data, hidden_factors=3).edges,
        dagpen.estimate(data, covariates=scores).edges,
    )


def test_the_randomised_components_agree_with_the_exact_ones(monkeypatch):
    z = Problem.of(with_hidden_factors().data).standardized.z
    values, scores = adjustment.leading_components(z, 3)
    monkeypatch.setattr(adjustment, "EXACT_UP_TO", 10)
    rough_values, rough = adjustment.leading_components(z, 3)
    np.testing.assert_allclose([rough_values / values, np.abs((rough * scores).sum(axis=0))], 1)


@pytest.mark.parametrize("shape", [(12, 8), (30, 400), (100, 50), (600, 20)])
@pytest.mark.parametrize("noise", ["normal", "lognormal"])
def test_auto_finds_no_factor_in_independent_variables(shape, noise):
    sets = (getattr(np.random.default_rng(seed), noise)(size=shape) for seed in range(20))
    assert sum(Problem.of(data, hidden_factors="auto").factors for data in sets) <= (
        noise != "normal"
    )


def test_auto_finds_three_planted_factors_and_each_costs_a_sample():
    problem = Problem.of(with_hidden_factors().data, hidden_factors="auto")
    assert (problem.factors, problem.standardized.samples) == (3, 197)


@pytest.mark.parametrize(("scheme", "rows"), [("bootstrap", 80), ("subsample", 40)])
def test_resamples_are_adjusted_at_the_same_cost(scheme, rows):
    design = Problem.of(DATA, hidden_factors=1, **ADJUSTED).design
    assert resample(design, scheme, np.random.default_rng(0)).standardized().samples == rows - 6
    shifted = DATA + 50 * NUISANCE @ np.ones((6, 6))
    pd.testing.assert_frame_equal(
        *(
            dagpen.edge_inclusion(d, scheme=scheme, resamples=20, **ADJUSTED)
            for d in (DATA, shifted)
        )
    )


def test_few_variables_are_cautioned_against(sachs):
    with pytest.warns(dagpen.DataWarning, match="part of the real network"):
        dagpen.estimate(sachs, hidden_factors=2)


@pytest.mark.parametrize("hidden", [False, True])
def test_filled_gaps_follow_the_adjustments(hidden):
    edges = []
    for seed in range(10):
        rng = np.random.default_rng(seed)
        cause = rng.normal(size=100)
        values = rng.normal(size=(100, 60)) + 4 * cause[:, None]
        values[(np.arange(100) < 15)[:, None] & (rng.random(values.shape) < 0.4)] = np.nan
        if hidden:
            table, how = dagpen.prepare(values, hidden_factors=1), {"hidden_factors": 1}
        else:
            table = dagpen.prepare(pd.DataFrame(values).assign(age=cause), covariates="age")
            how = {"covariates": table.labels}
        edges.append(len(dagpen.estimate(table, method="lasso", **how).edges))
    assert sum(edges) <= 4


def test_a_time_course_loses_its_trend():
    time = np.arange(120.0)
    data = (correlated(0, 120, 4, strength=0) + time[:, None] / 10).assign(time=time)
    how = {"time_column": "time", "method": "lasso"}
    assert len(dagpen.estimate_lagged(data, 1, **how).edges) > 8
    assert dagpen.estimate_lagged(data, 1, covariate_columns=["time"], **how).edges.empty


def test_on_the_command_line_and_in_a_saved_analysis(run):
    DATA.join(LABELS.assign(batch=np.arange(80) % 4)).to_csv("data.csv", index=False)
    flags = [f"--adjust-for={name}" for name in ("age", "sex", "batch")]
    run("fit", "data.csv", *flags, "--hidden-factors=auto", "--output=a.dagpen", "--output=a.html")
    found = pd.read_csv(io.StringIO(run("fit", "a.dagpen")[1]))
    pd.testing.assert_frame_equal(
        found, dagpen.estimate(DATA, hidden_factors="auto", **ADJUSTED).edges
    )
    assert "level of batch, adjusted by regression for age" in Path("a.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"conditions": LABELS.batch, "covariates": LABELS.batch == "a"},
            "batch only repeats the cond",
        ),
        ({"covariates": LABELS.assign(months=12 * LABELS.age)}, "months only repeats the other"),
        ({"covariates": LABELS.assign(age=1)}, "age is constant"),
        ({"covariates": LABELS.age.shift()}, "age is missing in 1 row"),
        ({"covariates": LABELS.age.map("id{}".format)}, "80 different values"),
        ({"covariates": ["age"]}, "not as columns' names"),
        ({"covariates": "age"}, "not as columns' names"),
        ({"covariates": DATA.g1}, "constant once the covariates are taken out: g1"),
        ({"covariates": RNG.normal(size=(80, 78))}, "adjustments cost 78"),
        ({"hidden_factors": 90}, "90 hidden factors cannot be removed from 80 samples"),
        ({"hidden_factors": -1}, "hidden_factors must"),
        ({"hidden_factors": "many"}, "hidden_factors must"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(dagpen.DagpenError, match=message):
        dagpen.estimate(DATA, **options)
