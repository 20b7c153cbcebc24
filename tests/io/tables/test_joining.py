"""Several tables: stacked, joined by sample, or taken for sample sheets."""

import io

import numpy as np
import pandas as pd
import pytest

import dagpen
from dagpen.io.source import Source
from dagpen.io.tables.reader import read_sources
from dagpen.tables import sparse_frames
from dagpen.tables.reading import Reading

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")


@pytest.fixture
def rna(files):
    return pd.read_csv(files / "omics_rna.csv", index_col=0)


@pytest.fixture
def phospho(files):
    return pd.read_csv(files / "omics_phospho.csv", index_col=0)


def like(frame, seed=0):
    """Logarithms of the same variables in the same samples."""
    return frame * 0 + np.random.default_rng(seed).normal(size=frame.shape).round(3)


def read(frames, **options):
    sources = [Source(f"{name}.csv", frame.to_csv().encode()) for name, frame in frames.items()]
    found = read_sources(sources, Reading(**options))
    again = read_sources(sources, found.reading).table
    assert again.data.equals(found.table.data)
    return found.table


def assert_holds(table, *frames):
    whole = pd.concat(frames, axis=1, join="inner").astype(float)
    assert (list(table.data.index), list(table.data)) == (list(whole.index), list(whole))
    np.testing.assert_array_equal(table.data, whole)


def test_rna_and_phosphoproteins_are_joined(files, rna, phospho):
    table = dagpen.read_table([files / "omics_rna.csv", files / "omics_phospho.csv"])
    assert_holds(table, rna, phospho)
    assert table.data.shape == (20, 18) and not table.doubts and table.labels.empty
    assert table.tiers("omics_phospho.csv") == [list(phospho), list(rna)]
    with pytest.raises(dagpen.DagpenError, match="The tables are omics_rna, omics_phospho"):
        table.tiers("protein")


@pytest.mark.parametrize("turned", ["a", "b", "ab"])
@pytest.mark.parametrize("corner", ["gene", None])
def test_either_table_may_have_its_genes_in_rows(turned, corner, rna, phospho):
    frames = {"a": rna, "b": phospho}
    frames |= {name: frames[name].T.rename_axis(corner) for name in turned}
    assert_holds(read(frames), rna, phospho)


def test_transposing_holds_for_the_first_table_and_the_others_follow(rna, phospho):
    assert_holds(read({"a": rna.T, "b": phospho}, transpose=True), rna, phospho)


def test_samples_in_another_order_spelled_otherwise_and_partly_missing(rna, phospho):
    other = phospho[:0:-1].rename(index={"S5": "S99"}).rename(index="{}.raw".format)
    table = read({"a": rna, "b": other})
    assert_holds(table, rna.drop(["S1", "S5"]), phospho)
    assert "Left out 2 samples of a that another table lacks: S1, S5." in table.notes
    assert "Left out 1 sample of b that another table lacks: S99.raw." in table.notes


def test_a_name_in_both_tables_is_told_apart(rna):
    table = read({"a": rna, "b": like(rna)})
    assert table.data.shape == (20, 30) and not table.doubts
    assert table.data["TP53 (a)"].tolist() == rna.TP53.tolist()
    assert table.data["TP53 (b)"].tolist() == like(rna).TP53.tolist()


def test_three_tables_one_in_two_files_and_a_sheet(rna, phospho):
    lipids = like(rna).set_axis([f"PC {n}:1" for n in range(30, 45)], axis=1)
    sheet = rna[[]].assign(arm=[*"xy"] * 10, age=range(40, 60), score=np.linspace(1, 2, 20))
    table = read({"a": rna[:9], "d": sheet, "b": phospho, "a2": rna[9:], "c": lipids})
    assert_holds(table, rna, phospho, lipids)
    assert [block.name for block in table.blocks] == ["a", "b", "c"]
    assert list(table.labels) == ["condition", "arm", "age", "score"] and not table.doubts


def test_the_same_samples_and_variables_are_a_doubt_that_either_flag_settles(rna):
    frames = {"first": like(rna), "second": like(rna, 1)}
    [doubt] = (table := read(frames)).doubts
    assert table.data.shape == (40, 15) and "(--join)" in doubt and "(--no-join)" in doubt
    for join, shape in ((True, (20, 30)), (False, (40, 15))):
        table = read(frames, join=join)
        assert table.data.shape == shape and not table.doubts
    assert read({"rna": like(rna), "protein": like(rna, 1)}).data.shape == (20, 30)


def test_conditions_are_stacked_without_a_doubt(rna):
    frames = {name: like(rna).rename(index=f"{name}_{{}}".format) for name in ("ctl", "trt")}
    table = read(frames)
    assert table.data.shape == (40, 15) and not table.doubts and not table.blocks


def test_one_unknown_column_of_numbers_is_a_doubt(rna, phospho):
    frames = {"a": rna, "b": phospho[["pERK"]].assign(arm=[*"xy"] * 10)}
    assert "pERK" in read(frames).doubts[0]
    assert read(frames, join=True).data.shape == (20, 16)
    assert list(read(frames, join=False).labels) == ["pERK", "arm"]


def test_rows_without_names_are_joined_only_when_asked(rna, phospho):
    def texts(rows):
        return [
            io.StringIO(frame.to_csv(index=False))
            for frame in (rna, like(rna)[:rows].add_prefix("p"))
        ]

    with pytest.raises(dagpen.DagpenError, match=r"\(--join\)"):
        dagpen.read_table(texts(20))
    table = dagpen.read_table(texts(20), join=True)
    assert table.data.shape == (20, 30) and "taken to be in one order" in " ".join(table.notes)
    with pytest.raises(dagpen.DagpenError, match="has 19 rows"):
        dagpen.read_table(texts(19), join=True)


def test_a_sparse_table_stays_sparse_beside_a_dense_one(files, monkeypatch, tmp_path):
    monkeypatch.setattr(sparse_frames, "SMALL_CELLS", 0)
    cells = dagpen.read_table(files / "tenx")
    tags = pd.DataFrame(0.0, cells.data.index, ["CD3", "CD4", "CD8", "CD19"])
    like(tags)[::-1].to_csv(tmp_path / "adt.csv", index_label="cell")
    table = dagpen.read_table([files / "tenx", tmp_path / "adt.csv"])
    assert sparse_frames.is_sparse(table.data) == sparse_frames.is_sparse(cells.data)
    steps = {"normalize": "depth", "transform": "log1p"}
    both, alone = dagpen.prepare(table, **steps).data, dagpen.prepare(cells, **steps).data
    np.testing.assert_allclose(both, alone.join(like(tags)))
