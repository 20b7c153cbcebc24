"""What Python callers may pass, and what a network does by itself."""

import base64
import pickle
import re
import warnings
from xml.etree import ElementTree

import networkx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support import HOSTILE_NAMES, correlated, pairs

import dagpen
from dagpen import DagpenError, DataWarning

DATA = correlated(0, 120, 8)
TIERS = [["g0", "g1"], DATA.columns[2:].tolist()]
quiet = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")


def assert_same(first, second):
    pd.testing.assert_frame_equal(first.edges, second.edges)


@pytest.fixture(scope="module")
def confounded():
    """40 edges from 20 regulators, under three hidden factors, a batch and an age."""
    rng = np.random.default_rng(0)
    values = rng.normal(size=(200, 420))
    values[:, 20:60] += values[:, np.arange(40) % 20]
    labels = pd.DataFrame({"batch": [*"abcd"] * 50, "age": rng.normal(size=200)})
    shifts = np.c_[rng.normal(size=(200, 3)), labels.age, labels.batch == "a"]
    table = pd.DataFrame(values + shifts @ rng.normal(size=(5, 420))).add_prefix("g")
    return table.join(labels), {(f"g{at % 20}", f"g{20 + at}") for at in range(40)}


def test_a_prepared_table_brings_its_adjustments_and_naming_them_again_changes_nothing(confounded):
    table, true = confounded
    prepared = dagpen.prepare(table, condition="batch", covariates="age", hidden_factors=3)
    asked, labels = {"regulators": table.columns[:20]}, prepared.labels
    once = dagpen.estimate(prepared, **asked)
    assert pairs(once.edges) == true
    again = {"conditions": labels.batch, "covariates": labels[["age"]], "hidden_factors": 3}
    for twice in (
        again,
        {"conditions": "batch", "covariates": ["age"]},
        {"conditions": table.batch.map(ord).tolist(), "covariates": 2 * table.age.to_numpy()},
        {"covariates": pd.get_dummies(table.batch, drop_first=True)},
    ):
        assert_same(dagpen.estimate(prepared, **asked, **twice), once)
    assert_same(dagpen.estimate(prepared.data, **asked, **again), once)
    assert dagpen.negative_control(prepared, resamples=3, **asked).mean() < 2
    with pytest.warns(
        DataWarning, match="adjusted for batch, age, hidden factors, but only"
    ) as said:
        assert len(dagpen.estimate(prepared.data, **asked).edges) > 200
    assert said[0].filename == __file__


def test_further_adjustments_join_those_of_the_preparation(confounded):
    table, _ = confounded
    numbers, asked = table.drop(columns=["batch", "age"]), {"regulators": table.columns[:20]}
    prepared = dagpen.prepare(table.drop(columns="age"), condition="batch")
    both = dagpen.estimate(numbers, conditions=table.batch, covariates=table.age, **asked)
    assert_same(dagpen.estimate(prepared, covariates=table.age, **asked), both)
    litters = table.batch + (table.index < 100).astype(str)
    within = dagpen.estimate(numbers, conditions=litters, **asked)
    assert_same(dagpen.estimate(prepared, conditions=litters, **asked), within)


CALLS = {
    "estimate": lambda data, **o: dagpen.estimate(data, **o).edges,
    "inclusion": lambda data, **o: dagpen.edge_inclusion(data, resamples=3, **o),
    "rank": lambda data, **o: dagpen.rank_edges(data, method="ridge", **o),
    "sensitivity": lambda data, **o: dagpen.order_sensitivity(data, resamples=3, **o),
    "effects": lambda data, source, **o: dagpen.downstream_effects(
        data, source=source, resamples=3, **o
    ),
    "compare": lambda data, **o: dagpen.compare_groups(data, groups=[*"ab"] * 60, **o),
    "predict": lambda data, known, **o: dagpen.predict_edges(data, known=known, **o),
    "control": lambda data, **o: dagpen.negative_control(data, resamples=3, **o).to_frame(),
    "check": lambda data, **o: dagpen.check_data(data, **o),
    "sklearn": lambda data, **o: dagpen.PenalizedDAG(**o).fit(data).edges_,
}


def called(name, data, names, **options):
    known = [(names[at % 2], names[at]) for at in range(2, 8)]
    more = {"effects": {"source": names[0]}, "predict": {"known": known}}.get(name, {})
    return CALLS[name](data, **options, **more)


@quiet
@pytest.mark.parametrize("name", CALLS)
def test_regulators_stand_for_two_tiers_and_a_sparse_matrix_for_an_array(name):
    values, names = DATA.clip(lower=0).to_numpy(), range(8)
    expected = called(name, values, names, order=[[0, 1], [*range(2, 8)]])
    for form in (np.asarray, sparse.csr_matrix, sparse.coo_array):
        pd.testing.assert_frame_equal(
            called(name, form(values), names, regulators=[0, 1]), expected
        )


@quiet
@pytest.mark.parametrize("name", CALLS)
def test_an_anndata_stands_for_a_table(name):
    anndata = pytest.importorskip("anndata")
    cells = anndata.AnnData(DATA.set_axis(DATA.index.astype(str)))
    cells.X = sparse.csr_matrix(cells.X)
    expected = called(name, DATA, DATA.columns, order=TIERS)
    found = called(name, cells, DATA.columns, regulators=TIERS[0])
    pd.testing.assert_frame_equal(found, expected, check_dtype=False)


@quiet
def test_an_anndata_brings_its_labels():
    anndata = pytest.importorskip("anndata")
    cells = anndata.AnnData(DATA.set_axis(DATA.index.astype(str)))
    cells.obs["batch"], cells.obs["hour"] = pd.Categorical([*"abc"] * 40), np.arange(120)
    expected = dagpen.estimate(DATA, conditions=[*"abc"] * 40).edges.to_dict()
    assert dagpen.estimate(cells, conditions="batch").edges.to_dict() == expected
    assert dagpen.estimate(dagpen.prepare(cells, condition="batch")).edges.to_dict() == expected
    assert dagpen.learn_order(cells) == dagpen.learn_order(DATA)
    lagged = dagpen.estimate_lagged(cells, 1, time_column="hour", alpha=1, method="lasso")
    assert (
        lagged.edges.to_dict()
        == dagpen.estimate_lagged(DATA, 1, alpha=1, method="lasso").edges.to_dict()
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"regulators": ["g0", "G1"]}, r"G1 \(did you mean g1"),
        ({"regulators": ["g0"], "order": TIERS}, "either an order or regulators"),
        ({"regulators": DATA.columns}, "but not all"),
        ({"conditions": "batch"}, "one label per row"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(DagpenError, match=message):
        dagpen.estimate(DATA, **options)


def test_what_the_preparation_dropped_is_named_and_left_out():
    with warnings.catch_warnings(action="ignore"):
        prepared = dagpen.prepare(DATA.assign(g1=0.0))
    with pytest.warns(DataWarning, match="Not in use after the preparation: g1"):
        net = dagpen.estimate(prepared, regulators=["g0", "g1"])
    assert_same(net, dagpen.estimate(DATA.drop(columns="g1"), regulators="g0"))
    with pytest.warns(DataWarning, match="cofactor was not used"):
        dagpen.prepare(DATA, cofactor=150)


def texts(svg):
    return {node.text for node in ElementTree.fromstring(svg).findall(".//{*}text")}


def test_a_network_draws_itself_beside_the_known_one(sachs):
    figure = dagpen.estimate(sachs, sachs.order).draw(sachs.known, width_mm=127)
    words = {text.get_text() for text in figure.axes[0].texts}
    assert {*sachs.order, "Estimated network", "Known network"} <= words
    assert figure.get_figwidth() == pytest.approx(5) and figure._repr_png_().startswith(b"\x89PNG")


def test_a_notebook_shows_a_network_and_names_stay_text():
    names = [*HOSTILE_NAMES, "x", "y"]
    net = dagpen.estimate(DATA.set_axis(names, axis=1))
    page = net._repr_html_()
    assert f"{len(net.edges)} edges among 8 variables" in page
    assert page.count("<img") == 1 and "</script>" not in page
    assert {"href", "x"} <= texts(base64.b64decode(re.search('base64,(.*?)"', page)[1]))
    assert (
        "0 edges" in dagpen.estimate(correlated(0, 30, 3, 0).to_numpy(), alpha=0.001)._repr_html_()
    )


@pytest.mark.parametrize("ending", ["csv", "tsv", "graphml", "sif", "dot", "svg"])
def test_a_network_saves_the_files_that_the_command_writes(ending, run, sachs, tmp_path):
    dagpen.estimate(sachs, sachs.order).save(tmp_path / f"a.{ending}", sachs.known)
    run("fit", "sachs", f"--output=b.{ending}")
    ours, theirs = ((tmp_path / f"{name}.{ending}").read_bytes() for name in "ab")
    assert texts(ours) == texts(theirs) if ending == "svg" else ours == theirs


@quiet
def test_a_saved_network_reopens_with_adjustments_that_were_given_by_value(run, tmp_path):
    counts = np.exp(DATA + 4).round().mask(np.eye(120, 8, dtype=bool))
    prepared = dagpen.prepare(counts, normalize="depth", transform="log", missing="impute")
    doses, masks = np.arange(120) % 4, {"g3": np.arange(120) < 30, "g5": np.arange(120) % 3 == 0}
    net = dagpen.estimate(prepared, conditions=[1, 2] * 60, covariates=doses**2, intervened=masks)
    net.save(tmp_path / "a.dagpen")
    net.save(tmp_path / "a.html")
    run("fit", "a.dagpen", "--output=again.csv")
    pd.testing.assert_frame_equal(pd.read_csv("again.csv")[net.edges.columns], net.edges)
    assert "Methods" in (tmp_path / "a.html").read_text("utf-8")


def test_no_analysis_is_saved_that_would_reopen_as_another_network(tmp_path):
    data = DATA.copy()
    net = dagpen.estimate(data)
    net.edges.drop(index=0, inplace=True)
    with pytest.raises(DagpenError, match="changed since the estimate"):
        net.save(tmp_path / "a.dagpen")
    with pytest.raises(DagpenError, match="Name the columns by text"):
        dagpen.estimate(DATA.to_numpy()).save(tmp_path / "a.dagpen")
    with pytest.raises(DagpenError, match="does not write .xlsx"):
        net.save(tmp_path / "a.xlsx")
    assert not [*tmp_path.iterdir()]


def test_a_pickled_network_leaves_the_samples_behind_and_still_draws(sachs, tmp_path):
    content = pickle.dumps(dagpen.estimate(sachs, sachs.order, conditions="condition"))
    assert len(content) < 20_000
    net = pickle.loads(content)
    net.save(tmp_path / "a.graphml", sachs.known)
    assert set(networkx.read_graphml(tmp_path / "a.graphml").edges()) == pairs(net.edges)
    assert net.draw().axes
    with pytest.raises(DagpenError, match="no data to save"):
        net.save(tmp_path / "a.dagpen")


def test_a_network_says_which_edges_rest_on_a_few_samples():
    data = correlated(0, 200, 2).assign(a=0.0, b=0.0)
    data[["a", "b"]] = np.random.default_rng(1).normal(size=(200, 2))
    data.loc[7, ["a", "b"]] = 20
    net = dagpen.estimate(data)
    assert dict(zip(net.edges.target, net.rests_on_samples().fillna(0), strict=True)) == {
        "g1": 0,
        "b": 1,
    }


def test_a_variable_may_be_added_to_a_prepared_table():
    prepared = dagpen.prepare(DATA.drop(columns="g7"))
    prepared.data["g7"] = DATA.g7
    assert_same(dagpen.estimate(prepared, TIERS), dagpen.estimate(DATA, TIERS))
