"""Sparse tables give what the same numbers give dense."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import dagpen
from dagpen.errors import DagpenError
from dagpen.io.results.saved import open_analysis, save_analysis
from dagpen.io.source import Source
from dagpen.model.analysis import Analysis
from dagpen.questions.checks.run import run_checks
from dagpen.tables import sparse_frames, steps
from dagpen.tables.preparation import DEPTH, Preparation
from dagpen.tables.sparse_frames import dense_frame, is_sparse, to_frame
from dagpen.tables.table import Table, as_table
from dagpen.workbench.bench import Workbench

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.errors.DataWarning")


@pytest.fixture(autouse=True)
def nothing_is_small(monkeypatch):
    monkeypatch.setattr(sparse_frames, "SMALL_CELLS", 0)


def twins(seed=0, flaw=None):
    rng = np.random.default_rng(seed)
    cells, genes = 150, 60
    batch = np.arange(cells) % 3
    means = np.outer(rng.lognormal(0, 0.5, cells), rng.lognormal(-1.5, 1, genes))
    values = rng.poisson(means * np.where(batch == 0, 2, 1)[:, None]).astype(float)
    values[:, 0], values[:, 1], values[:, 2], values[:, 3] = 0, 3, batch, 2 * values[:, 4]
    for column in range(20, 30):  # equal variances
        values[:, column] = rng.permutation(values[:, 19])
    if flaw == "complete":
        values[:, 50:] += 1
    elif flaw:
        values[rng.integers(cells, size=6), rng.integers(5, genes, size=6)] = flaw
    index, names = [f"c{n}" for n in range(cells)], [f"g{n}" for n in range(genes)]
    labels = pd.DataFrame({"batch": batch, "age": rng.normal(size=cells)}, index).astype(str)
    thin = to_frame(sparse.csr_array(values), index, names)
    assert is_sparse(thin)
    return Table(thin, labels), Table(pd.DataFrame(values, index, names), labels)


def outcome(table, how):
    try:
        return steps.apply(table, how, always_keep=("g7",))
    except DagpenError as error:
        return str(error)


@pytest.mark.parametrize("seed", range(200))
def test_both_routes_prepare_alike(seed):
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    how = Preparation(
        variables=pick(None, None, None, ("g0", "g5"), tuple(f"g{n}" for n in range(1, 40))),
        most_variable=pick(None, *range(5, 55, 3)),
        transform=pick("none", "log", *["log1p", "arcsinh", "rank-normal"] * 2),
        keep_rows=pick((), (), (("batch", ("0", "1")),)),
        condition=pick(None, "batch", "g2"),
        normalize=pick("none", "depth", "median"),
        min_detected=pick(0, 0.1),
        drop_samples=pick((), ("c3",)),
        covariates=pick((), (), ("age",), ("age",), (DEPTH,)),
    )
    tables = twins(seed, pick(None, None, None, "complete", np.nan, np.inf, -0.5))
    thin, full = (outcome(table, how) for table in tables)
    if isinstance(full, str):
        assert thin == full
    else:
        pd.testing.assert_frame_equal(thin.data, full.data, rtol=1e-12)
        pd.testing.assert_frame_equal(thin.labels, full.labels, rtol=1e-12)
        assert thin.notes == full.notes
    pd.testing.assert_frame_equal(dense_frame(tables[0].data), tables[1].data)


@pytest.mark.parametrize("transform", ["none", "log1p", "rank-normal"])
def test_the_check_and_the_control_agree(transform):
    thin, full = (dagpen.prepare(table, transform=transform) for table in twins())
    findings = [[found.text for found in run_checks(one).findings] for one in (thin, full)]
    assert findings[0] == findings[1] != []
    assert dagpen.negative_control(thin, resamples=2).equals(
        dagpen.negative_control(full, resamples=2)
    )


def test_too_many_variables_get_a_noted_choice_or_a_remedy(monkeypatch):
    monkeypatch.setattr(sparse_frames, "DENSE_CELLS", 150 * 20)
    table, full = twins()
    quietest = full.data.iloc[:, 5:].std().replace(0, np.nan).idxmin()
    others = tuple(table.data.columns.drop(quietest))
    prepared = Workbench(Analysis("cells", table).ordered(((quietest,), others))).prepared
    assert prepared.data.shape == (150, 20) and quietest in prepared.data
    assert "too many to hold in memory for 150 rows" in " ".join(prepared.notes)
    with pytest.raises(DagpenError, match="Keep at most 20 variables"):
        dagpen.prepare(table, most_variable=30)
    with pytest.raises(DagpenError, match="Choose variables first"):
        dagpen.estimate(table)
    assert "too large to fill" in " ".join(dagpen.prepare(twins(0, np.nan)[0]).notes)


def test_a_frame_that_the_caller_changed_stays_sparse():
    thin, full = (as_table(table.data.assign(extra=np.arange(150), kind="a")) for table in twins())
    assert is_sparse(thin.data) and thin.labels.columns.tolist() == ["kind"]
    pd.testing.assert_frame_equal(dagpen.prepare(thin).data, dagpen.prepare(full).data)


@pytest.mark.parametrize("numbered", [False, True])
def test_a_sparse_analysis_opens_sparse_and_a_dense_one_dense(numbered):
    for table in twins(0, np.nan):
        if numbered:
            table = replace(table, data=table.data.reset_index(drop=True))
        content = save_analysis(Analysis("cells", table))
        opened = open_analysis(Source.unpacked("a.dagpen", content)).table
        pd.testing.assert_frame_equal(opened.data, table.data)


def test_the_released_version_2_opens():
    opened = open_analysis(Source.of(Path(__file__).parents[1] / "fixtures/version-2.dagpen"))
    assert is_sparse(opened.table.data) and opened.table.labels.arm.tolist() == [*"abab"]
    expected = [[0, 1, 0], [2, 0, 0], [0, 0, 3], [4, 0, np.nan]]
    np.testing.assert_array_equal(dense_frame(opened.table.data)[[*"xyz"]], expected)
    assert (opened.comparison.label, opened.comparison.group) == ("arm", "b")
