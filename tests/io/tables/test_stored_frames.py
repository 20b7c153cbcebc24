"""Parquet, Feather and R files are read as their CSV would be. Others are refused by name."""

import io
import pickle
import sqlite3

import numpy as np
import pandas as pd
import pytest
import rdata
from scipy.io import savemat

import dagpen
from dagpen.io.tables.formats import r_data

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")
RNG = np.random.default_rng(0)
SAMPLES = pd.DataFrame(RNG.normal(size=(12, 4)), columns=["PAR1", "Mek", "Erk", "NF-κB"])
SAMPLES.iloc[3, 2] = np.nan
GENES = pd.DataFrame(
    RNG.poisson(RNG.lognormal(5, 2, (300, 1)), (300, 6)),
    [f"ENSG{n:011}" for n in range(300)],
    [f"s{n}" for n in range(6)],
)
LAYOUTS = {
    "samples in rows": SAMPLES.assign(arm=pd.Categorical([*"ab"] * 6)),
    "genes in rows": GENES,
    "long": GENES[:8].rename_axis("gene").reset_index().melt("gene", var_name="sample"),
}


def for_r(frame):
    """rdata cannot write the strings of pandas 3."""
    texts = [name for name in frame if isinstance(frame[name].dtype, pd.StringDtype)]
    frame = frame.astype(dict.fromkeys(texts, object))
    named = frame.index.inferred_type == "string"
    return frame.set_axis(frame.index.astype(object)) if named else frame


WRITERS = {
    "parquet": lambda frame, path: frame.to_parquet(path),
    "feather": lambda frame, path: frame.to_feather(path),
    "rds": lambda frame, path: rdata.write_rds(path, for_r(frame)),
    "xz.rds": lambda frame, path: rdata.write_rds(path, for_r(frame), compression="xz"),
    "RData": lambda frame, path: rdata.write_rda(path, {"x": for_r(frame)}, compression="bzip2"),
}


@pytest.mark.parametrize("ending", WRITERS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_stored_frame_is_read_as_its_csv_is(layout, ending, tmp_path):
    frame, path = LAYOUTS[layout], tmp_path / f"table.{ending}"
    WRITERS[ending](frame, path)
    frame.to_csv(tmp_path / "table.csv", index=layout == "genes in rows")
    stored, text = dagpen.read_table(path), dagpen.read_table(tmp_path / "table.csv")
    pd.testing.assert_frame_equal(stored.data, text.data)
    pd.testing.assert_frame_equal(stored.labels, text.labels)
    assert len(stored.data) == (12 if layout == "samples in rows" else 6)


@pytest.mark.parametrize("ending", WRITERS)
def test_a_damaged_file_and_an_idle_option_are_refused(ending, tmp_path):
    path = tmp_path / f"table.{ending}"
    WRITERS[ending](GENES, path)
    assert dagpen.read_table(path, transpose=False).data.shape == (300, 6)
    with pytest.raises(dagpen.DagpenError, match=r"separator.*does not apply"):
        dagpen.read_table(path, separator=";")
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(dagpen.DagpenError, match="damaged or incomplete"):
        dagpen.read_table(path)


def test_a_data_frame_that_r_wrote():
    table = dagpen.read_table(rdata.TESTDATA_PATH / "test_dataframe.rds", transpose=False)
    assert table.data["value"].tolist() == [1, 2, 3] and table.labels["class"].tolist() == [*"abb"]


def test_the_largest_table_of_a_workspace_is_read_unless_another_is_named(tmp_path):
    path, matrix = tmp_path / "work.RData", RNG.normal(size=(9, 3))
    rdata.write_rda(path, {"note": "hello", "small": matrix, "counts": for_r(GENES)})
    table = dagpen.read_table(path)
    assert table.data.shape == (6, 300) and "For small, name it" in table.notes[0]
    np.testing.assert_array_equal(dagpen.read_table(path, sheet="small").data, matrix)
    with pytest.raises(dagpen.DagpenError, match=r"no table note\. It has small, counts"):
        dagpen.read_table(path, sheet="note")


def test_a_matrix_keeps_its_names(kao_file, tmp_path):
    """Its first member is taken out of the list that R wrote, which itself is refused."""
    with pytest.raises(dagpen.DagpenError, match="only R objects of class list"):
        dagpen.read_table(kao_file)
    parsed = rdata.parser.parse_file(kao_file)
    expected = rdata.conversion.convert(parsed, default_encoding="ascii")["Ecoli"]["CONNECdata"]
    matrix = parsed.object.value[0].value[0]
    table = r_data._as_frame(rdata.conversion.convert(matrix, default_encoding="ascii"))
    assert table.index.tolist() == [*map(str, expected.coords[expected.dims[0]].values)]
    np.testing.assert_array_equal(table, expected)


def test_a_table_that_begins_with_the_gene_par1_is_text():
    assert dagpen.read_table(io.StringIO(SAMPLES.to_csv(index=False))).data.shape == (12, 4)


def written(write):
    def content(path):
        write(path)
        return path.read_bytes()

    return content


OTHERS = {
    "JSON": lambda _: SAMPLES.to_json(indent=1).encode(),
    "an mzTab file": lambda _: b"COM\tmade up\nMTD\tmzTab-version\t1.0.0\nPRT\tP1\t1\t2\n",
    "a file of reads": lambda _: b"@read1\nACGTACGT\n+\nIIIIIIII\n",
    "a Python pickle": lambda _: pickle.dumps(SAMPLES, 4),
    "a Stata file": written(lambda path: SAMPLES.iloc[:, :3].to_stata(path, version=118)),
    "a MATLAB file": written(lambda path: savemat(path, {"x": np.eye(3)}, appendmat=False)),
    "an SQLite database": written(lambda path: SAMPLES.to_sql("x", sqlite3.connect(path))),
}


@pytest.mark.parametrize("name", OTHERS)
def test_other_files_are_refused_by_name(name, tmp_path):
    with pytest.raises(dagpen.DagpenError, match=f"is {name}, which dagpen does not read. [A-Z]"):
        dagpen.read_table(io.BytesIO(OTHERS[name](tmp_path / "file")))


@pytest.mark.parametrize(("file", "words"), [("biom_json.biom", "BIOM"), ("prism.pzfx", "Prism")])
def test_biom_and_prism_say_what_to_export(file, words, files):
    with pytest.raises(dagpen.DagpenError, match=f"{words} file.*[Ee]xport"):
        dagpen.read_table(files / file)
