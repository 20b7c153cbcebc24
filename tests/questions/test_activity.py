"""Regulator activity, against limma 3.54.1 and decoupler 2.2.0, and on known deletions."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from genes import DELETIONS
from scipy import stats

import dagpen
from dagpen.questions import activity
from dagpen.questions.groups.levels import levels
from dagpen.questions.groups.split import split_groups

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")
# Every 50th gene's eBayes(lmFit()) t and q, and mt.ulm(tmin=5) of all genes' t.
PEERS = pd.read_csv(Path(__file__).parents[1] / "fixtures/activity-limma-decoupler.csv")
GENOME = dagpen.datasets.load("ecoli-genome")
STRAINS = pd.Series(GENOME.data.index.str.rsplit("__", n=1).str[0])
FOODS = STRAINS.str.rsplit("_", n=1).str[1].rename("food")
KNOWN = pd.DataFrame(
    [(f"tf{n // 10}", f"g{n}", -1 if n % 5 == 0 else 1) for n in range(100)],
    columns=["source", "target", "sign"],
)
SIGNS = np.r_[KNOWN.sign[:10], np.zeros(390)]  # of tf0


def noise(samples, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(samples, 400))).add_prefix("g")


def ranked(data, groups, **options):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        table = dagpen.regulator_activity(data, KNOWN, groups=groups, **options)
    return table.set_index("regulator"), " ".join(str(one.message) for one in said)


@pytest.mark.parametrize("deleted", ["fur", "cra"])
def test_it_agrees_with_limma_and_decoupler(deleted):
    """The deletion of cra was grown on two foods, which are adjusted for."""
    pattern = "fur__(wt|delfur)_fe" if deleted == "fur" else "cra_crp__(wt|delcra)_(?:ac|fru)"
    labels, between = STRAINS.str.extract(pattern)[0].fillna(""), ("wt", f"del{deleted}")
    foods = FOODS if deleted == "cra" else None
    [groups] = split_groups(labels, between)
    found = levels(GENOME.data, groups, None, [] if foods is None else [foods], "sample").table
    table = dagpen.regulator_activity(
        GENOME, GENOME.known, groups=labels, between=between, conditions=foods
    )
    ours = {"t": found.t, "q_value": found.q_value, "score": table.set_index("regulator").score}
    for kind, part in PEERS[PEERS.deleted == deleted].groupby("kind"):
        assert ours[kind][part.name].tolist() == pytest.approx(part.value.tolist(), rel=1e-4)
    assert len(table) == 118


def test_deleted_regulators_are_among_the_five_lowest():
    hits = [
        name
        in dagpen.regulator_activity(GENOME, GENOME.known, groups=STRAINS, between=between)
        .regulator[-5:]
        .tolist()
        for name, *between in DELETIONS
    ]
    assert len(hits) == 11 and sum(hits) >= 9


def test_a_samples_activity_is_the_same_regression():
    data = noise(7)
    z = (data - data.mean()) / data.std(ddof=0)
    lines = [stats.linregress(SIGNS, row) for row in z.to_numpy()]
    found = dagpen.regulator_activity(data, KNOWN)
    assert found.tf0.tolist() == pytest.approx([one.slope / one.stderr for one in lines])


def test_the_sign_is_the_groups_and_the_regulator_need_not_be_measured():
    data, groups = noise(4) + np.outer([0, 0, 6, 6], SIGNS), [*"aabb"]
    table, notes = ranked(data, groups)
    assert table.index[0] == "tf0" and "noise" not in notes
    assert table.loc["tf0", ["targets", "agreeing"]].tolist() == [10, 10]
    assert ranked(data, groups, between=("b", "a"))[0].score.tf0 == pytest.approx(-table.score.tf0)


def test_groups_that_do_not_differ_are_said_to_rank_noise():
    warned = ["may be noise" in ranked(noise(6, seed), [*"aaabbb"])[1] for seed in range(30)]
    assert sum(warned) >= 29


def test_a_batch_is_adjusted_for_unless_it_is_the_groups():
    batch, groups = np.array([0, 0, 0, 1, 0, 1, 1, 1]), [*"aaaabbbb"]
    data = noise(8) + np.outer(20 * batch, SIGNS)
    assert ranked(data, groups)[0].score.tf0 > 3.5
    assert abs(ranked(data, groups, conditions=batch)[0].score.tf0) < 2.5
    table, notes = ranked(data, groups, conditions=[*"xxxxyyyy"])
    assert "Not adjusted for" in notes and table.equals(ranked(data, groups)[0])


def test_cells_count_by_donor():
    donors, groups = np.repeat([*"uvwxyz"], 40), np.repeat([*"ab"], 120)
    data = noise(240) + noise(6, 1).to_numpy().repeat(40, axis=0)
    table, notes = ranked(data, groups, donor=donors)
    averaged = ranked(data.groupby(donors).mean(), [*"aaabbb"])[0]
    assert table.score.to_dict() == pytest.approx(averaged.score.to_dict())
    assert "were averaged" in notes and "may be noise" in notes


def test_donors_in_both_groups_are_paired():
    donors, groups = [*"uvwuvw"], [*"aaabbb"]
    data = noise(6) + np.tile(30 * noise(3, 1), (2, 1)) + np.outer([0, 0, 0, 4, 4, 4], SIGNS)
    table, notes = ranked(data, groups, donor=donors)
    assert table.score.tf0 > 10 and "Adjusted for donor" in notes


def test_several_groups_each_meet_the_baseline():
    data = noise(6) + np.outer([0, 0, 5, 5, -5, -5], SIGNS)
    table = ranked(data, [*"aabbcc"], between=[*"abc"])[0].loc["tf0"].set_index("group")
    assert table.score["b"] > 8 and table.score["c"] < -8


def test_a_regulator_is_no_witness_of_its_own_activity():
    known = pd.DataFrame([("g0", f"g{n}", 1) for n in range(6)], columns=KNOWN.columns)
    assert activity.regulons(known, noise(2).columns).target.tolist() == known.target[1:].tolist()


@pytest.mark.parametrize(
    ("known", "options", "message"),
    [
        (KNOWN, {"groups": [*"aaab"]}, "b has 1 sample, and at least 2"),
        (KNOWN[:4], {"groups": [*"aabb"]}, "No regulator of the known network has 5 targets"),
        (KNOWN, {"groups": [*"aabb"], "donor": [*"uuvv"]}, "has 1 donor"),
        (KNOWN, {"between": [*"ab"]}, "need groups"),
    ],
)
def test_what_cannot_be_read_is_refused(known, options, message):
    with pytest.raises(dagpen.DagpenError, match=message):
        dagpen.regulator_activity(noise(4), known, **options)
