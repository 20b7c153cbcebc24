"""The check reads every label, and tests what any adjustment leaves."""

import numpy as np
import pandas as pd
import pytest

import dagpen
from dagpen.evaluation.flawed_data import with_hidden_factors
from dagpen.evaluation.simulation import Scenario, simulate
from dagpen.questions.checks import labels
from dagpen.questions.checks.excerpt import Excerpt

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning", "error::RuntimeWarning")


def found(data, **how):
    return dagpen.check_data(dagpen.prepare(data, **how))[["kind", "remedy"]].to_numpy().tolist()


def grouped(groups, size, spread, variables=40, seed=0):
    rng, group = np.random.default_rng(seed), np.repeat(np.arange(groups), size)
    values = spread * rng.normal(size=(groups, variables))[group]
    values += rng.normal(size=values.shape)
    return pd.DataFrame(values).add_prefix("g"), pd.Series(group).map("m{}".format)


@pytest.mark.parametrize("removed", [1, 2, 3, 4, "auto"])
def test_factors_that_are_left_raise_the_number(removed):
    data = with_hidden_factors(0, 120, 200).data
    if removed in (1, 2):
        [(kind, remedy)] = found(data, hidden_factors=removed)
        # The network's own strongest component may be counted too.
        removed = remedy["hidden_factors"]
        assert kind == "factors" and removed in (3, 4)
    assert found(data, hidden_factors=removed) == []


def test_removing_a_hub_is_not_answered_by_removing_more():
    sets = (simulate(Scenario(50, graph="hub"), seed).data for seed in range(10))
    assert sum(bool(found(data, hidden_factors=1)) for data in sets) <= 1


def test_the_control_keeps_the_factors_that_are_left():
    table = dagpen.prepare(with_hidden_factors(0, 120, 200).data, hidden_factors=1)
    edges = len(dagpen.estimate(table, method="calibrated").edges)
    assert dagpen.negative_control(table, method="calibrated", resamples=2).mean() > edges / 2


@pytest.mark.parametrize(("groups", "size"), [(40, 3), (30, 2), (6000, 2)])
def test_repeats_are_merged_and_not_adjusted_for(groups, size):
    data, mouse = grouped(groups, size, 3)
    sex = mouse.str[-1].isin([*"02468"]).map({True: "f", False: "m"})
    [finding] = dagpen.check_data(data.assign(sex=sex, mouse=mouse)).itertuples()
    assert (finding.kind, finding.serious, finding.remedy) == (
        "repeats",
        True,
        {"specimen": "mouse"},
    )
    assert f"repeats of {groups:,} samples" in finding.text


def test_repeats_hide_no_batch():
    data, mouse = grouped(40, 3, 3)
    shift, batch = grouped(2, 60, 3, seed=1)
    data = (data + shift.groupby(batch).transform("mean")).assign(mouse=mouse, batch=batch)
    assert found(data) == [["repeats", {"specimen": "mouse"}], ["label", {"condition": "batch"}]]


def test_many_donors_are_found_behind_many_labels():
    (data, donor), rng = grouped(300, 10, 0.5), np.random.default_rng(1)
    idle = {f"note{n}": rng.choice([*"abcde"], len(data)) for n in range(44)}
    data = data.assign(**idle, barcode=[f"c{n}" for n in range(len(data))], donor=donor)
    assert found(data) == [["label", {"condition": "donor"}]]
    assert found(data, condition="donor") == []


def test_of_nested_labels_the_one_that_acts_is_named():
    for seed in range(5):
        data, batch = grouped(3, 40, 1, seed=seed)
        data = data.assign(cage=[f"c{n // 4}" for n in range(120)], batch=batch)
        assert found(data) == [["label", {"condition": "batch"}]]


def test_a_quantity_with_gaps_is_read():
    data, age = grouped(1, 60, 0)[0], np.linspace(-2, 2, 60)
    data = (data + np.outer(age, np.resize([1, -1], 40))).assign(age=["", *map(str, age[1:])])
    finding = dagpen.check_data(data).iloc[0]
    assert "label “age”" in finding.text and "missing values" in finding.text and not finding.remedy


def test_many_idle_labels_raise_no_alarm():
    for seed in range(8):
        rng, data = np.random.default_rng(seed), simulate(Scenario(30, 60, 30), seed).data
        idle = {f"l{n}": rng.integers(2 + 2 * n, size=60).astype(str) for n in range(60)}
        assert found(pd.concat([data, "x" + pd.DataFrame(idle).astype(str)], axis=1)) == []


def test_group_sums_give_the_least_squares_fit_beside_other_adjustments():
    (data, donor), rng = grouped(12, 5, 1), np.random.default_rng(2)
    run, age = rng.choice([*"abc"], 60), rng.normal(size=60)
    table = data.assign(donor=donor, run=run, age=age.astype(str))
    part = Excerpt(dagpen.prepare(table, condition="run", covariates=["age"])).every_variable
    design = np.c_[pd.get_dummies(run), age, pd.get_dummies(donor)].astype(float)
    fitted = design @ np.linalg.lstsq(design, part.data.z.T, rcond=None)[0]
    explained = labels._between_groups(part, pd.factorize(donor)[0])
    assert explained == pytest.approx(((fitted**2).sum(), 11))


def test_equal_medians_do_not_hide_the_depth_of_low_counts():
    rng = np.random.default_rng(0)
    counts = rng.poisson(rng.lognormal(0, 0.5, (300, 1)) * rng.lognormal(-1, 0.7, 200))
    assert found(counts, normalize="median")[0] == ["depth", {"normalize": "depth"}]
    deep = rng.poisson(rng.lognormal(0, 0.5, (60, 1)) * rng.lognormal(5, 0.7, 500))
    assert found(deep, normalize="median", transform="log") == []


def test_ranks_do_not_hide_an_empty_sample():
    counts = np.random.default_rng(0).poisson(50, (30, 40)) * (1 - np.eye(30)[:, [0]])
    assert found(counts, transform="rank-normal")[0][0] == "empty samples"
