"""An AnnData object gives the table that its file gives."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import dagpen
from dagpen.io import limits
from dagpen.io.tables.single_cells.in_memory import is_anndata, table_of
from dagpen.tables import sparse_frames
from dagpen.tables.sparse_frames import dense_frame, is_sparse

anndata = pytest.importorskip("anndata")
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "ignore::dagpen.DataWarning")

PBMC = Path(__file__).parents[4] / "shared/data/real/pbmc.h5ad"
COUNTS = np.random.default_rng(0).poisson(0.4, (12, 6)).astype(np.float32)
STORES = {"dense": np.array, "rows": sparse.csr_matrix, "columns": sparse.csc_matrix}


def cells(store=np.array):
    obs = pd.DataFrame(
        {
            "kind": pd.Categorical(["T", "B", None] * 4),
            "donor": ["a", "b"] * 6,
            "dose": pd.Categorical([1, 10, None] * 4),
            "size": np.r_[np.nan, np.arange(11) / 7].astype(np.float32),
            "reads": pd.array([1, None, 3] * 4, "Int64"),
            "alive": [True, False] * 6,
            "g0": range(12),  # also a gene's name
        },
        [f"cell{n}" for n in range(12)],
    )
    var = pd.DataFrame(
        {"symbol": list("ABCDEF"), "mean": np.arange(6.0)}, [f"g{n}" for n in (0, 1, 2, 3, 4, 4)]
    )
    layers = {"scaled": store(COUNTS + 1), "counts": store(COUNTS * 2)}
    adata = anndata.AnnData(store(COUNTS), obs, var, layers=layers)
    adata.raw = anndata.AnnData(store(COUNTS * 3), obs, var)
    return adata


def assert_same(table, expected):
    assert is_sparse(table.data) == is_sparse(expected.data)
    pd.testing.assert_frame_equal(dense_frame(table.data), dense_frame(expected.data))
    pd.testing.assert_frame_equal(table.labels, expected.labels)
    assert table.notes == expected.notes


def through_file(adata, folder):
    adata.copy().write_h5ad(folder / "cells.h5ad")
    return dagpen.read_table(folder / "cells.h5ad")


@pytest.mark.parametrize("store", STORES)
@pytest.mark.parametrize("large", [False, True])
def test_objects_views_and_backed_objects(store, large, tmp_path, monkeypatch):
    if large:
        monkeypatch.setattr(sparse_frames, "SMALL_CELLS", 0)
        monkeypatch.setattr(limits, "CELLS", 50)
    adata, part = cells(STORES[store]), (slice(1, 11), [0, 1, 2, 4, 5])
    of_part = through_file(adata[part], tmp_path)
    view = adata[part]
    assert_same(table_of(view), of_part)
    assert view.is_view

    whole = through_file(adata, tmp_path)
    assert is_sparse(whole.data) == large
    np.testing.assert_array_equal(dense_frame(whole.data), COUNTS)
    assert_same(table_of(adata), whole)
    backed = anndata.read_h5ad(tmp_path / "cells.h5ad", backed="r")
    assert_same(table_of(backed), whole)
    assert_same(table_of(backed[part]), of_part)
    assert backed.isbacked
    backed.file.close()


def test_the_object_is_neither_changed_nor_shared(monkeypatch):
    monkeypatch.setattr(sparse_frames, "SMALL_CELLS", 0)
    unsorted = sparse.csc_matrix(([1.0, 2.0, 3.0], [5, 0, 0], [0, 3, 3, 3, 3, 3, 3]), (12, 6))
    for values in (unsorted, COUNTS.astype(float)):
        adata = cells()
        adata.X = values
        table = table_of(adata)
        before = dense_frame(table.data).copy()
        (adata.X.data if sparse.issparse(values) else adata.X)[:] = 99
        assert dense_frame(table.data).equals(before)
        assert adata.obs.equals(cells().obs) and unsorted.indices.tolist() == [5, 0, 0]


def test_without_x(tmp_path):
    adata = cells()
    adata.X = None
    assert_same(table_of(adata), through_file(adata, tmp_path))
    np.testing.assert_array_equal(table_of(adata).data, COUNTS * 2)
    with pytest.raises(dagpen.DagpenError, match="no measurements"):
        table_of(anndata.AnnData(obs=adata.obs))


def test_what_counts_as_anndata():
    assert is_anndata(cells()) and is_anndata(cells()[:3])
    assert not any(map(is_anndata, (COUNTS, pd.DataFrame(columns=["X", "obs", "var"]), None)))


@pytest.mark.skipif(not PBMC.is_file(), reason="pbmc.h5ad is not in ../shared/data/real")
def test_real_cells():
    assert_same(table_of(anndata.read_h5ad(PBMC)), dagpen.read_table(PBMC))
