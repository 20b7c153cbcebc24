"""Every reading option acts or is refused, and a recorded reading gives the same table again."""

import io
import re
from dataclasses import fields, replace
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import dagpen
from dagpen import DagpenError
from dagpen.io.results.saved import save_analysis
from dagpen.io.source import Source
from dagpen.io.tables.reader import read_sources
from dagpen.io.tables.several.sample_sheets import SampleSheet
from dagpen.tables import sparse_frames
from dagpen.tables.reading import Reading
from dagpen.tables.sparse_frames import dense_frame, is_sparse
from dagpen.workbench.from_files import from_sources

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")

FILES = Path(__file__).parents[2] / "fixtures/files"
SHARED = Path(__file__).parents[4] / "shared/files"
SIZES = np.random.default_rng(0).integers(1, 99, (12, 4))
GENES, SAMPLES = ["TFA", "TFB", "GENE1", "GENE2"], [f"ctl_{n}" for n in range(1, 13)]
AMBIGUOUS = pd.DataFrame([["1,234", *SIZES[0, 1:]], *SIZES[1:].tolist()], SAMPLES, GENES)


def named(*names):
    return [Source.of(FILES / name) for name in names]


def text(frame, name="table.csv", **options):
    return Source.unpacked(name, frame.to_csv(**options).encode())


def workbook():
    content, frame = io.BytesIO(), pd.DataFrame(SIZES, SAMPLES, GENES)
    with pd.ExcelWriter(content) as book:
        AMBIGUOUS.to_excel(book, sheet_name="first")
        (frame + 1).to_excel(book, sheet_name="second")
    return Source.unpacked("book.xlsx", content.getvalue())


def tenx_h5():
    content, matrix = io.BytesIO(), sparse.csr_array(SIZES)
    parts = {part: getattr(matrix, part) for part in ("data", "indices", "indptr")}
    parts |= {"shape": [4, 12], "barcodes": SAMPLES, "gene_names": GENES, "genes": list("abcd")}
    with h5py.File(content, "w") as file:
        file.update({f"genome/{name}": part for name, part in parts.items()})
    return Source.unpacked("cells.h5", content.getvalue())


def saved():
    analysis = from_sources(named("data.csv"), Reading())[0]
    return Source.unpacked("work.dagpen", save_analysis(analysis))


FORMATS = {
    "text": lambda: named("data.csv"),
    "semicolons": lambda: [text(AMBIGUOUS, sep=";")],
    "genes in rows": lambda: named("counts.tsv"),
    "long form": lambda: named("long_qpcr.csv"),
    "MaxQuant": lambda: named("maxquant_columns.txt"),
    "FlowJo": lambda: named("flowjo_export.csv"),
    "Excel": lambda: [workbook()],
    "GCT": lambda: named("gct13.gct"),
    "FCS": lambda: named("fcs_clock_hdrt.fcs"),
    "h5ad": lambda: named("symbols_in_var.h5ad.gz"),
    "10x h5": lambda: [tenx_h5()],
    "10x folder": lambda: named("tenx"),
    "saved": lambda: [saved()],
    "several samples": lambda: named("htseq_each/ctl_1.txt", "htseq_each/ctl_2.txt"),
    "several FCS": lambda: named("fcs_timestep.fcs", "fcs_timestep.fcs"),
    "with a sheet": lambda: named("counts.tsv", "samplesheet.csv"),
}


def same(one, other):
    return dense_frame(one.data).equals(dense_frame(other.data)) and one.labels.equals(other.labels)


def other_values(read):
    """For each option, values that are not true of the file as it was read."""
    used, table, random = read.reading, read.table, np.random.default_rng(1)
    measured = [name for name, role in read.roles.items() if role in ("sample", "variable")]
    structural = [name for name, role in read.roles.items() if role.startswith("names of")]
    present = [random.choice(table.data.columns), *table.labels.columns[:1], *measured[-1:]]
    absent = [n for n, role in read.roles.items() if role in ("annotation", "counter", "not used")]
    marked = read.file_map.marked if read.file_map else Reading(data_lines="2", data_columns="2")
    fewer = {
        option: [
            re.sub(r"^\d+", lambda first: str(int(first[0]) + 1), getattr(marked, option) or "1")
        ]
        for option in ("data_lines", "data_columns")
    }
    ambiguous = any("1,234" in note for note in table.notes)  # others have only one reading
    return {
        "sheet": ["second"],
        "encoding": ["utf-16"],
        "separator": ["|"],
        "decimal": ["." if used.decimal == "," else ","] * (ambiguous or not used.decimal),
        "header_line": [5],
        "names_column": [3 if used.names_column != 3 else 1],
        "transpose": [not used.transpose],
        "quantity": ["absent", *set(read.choices.get("quantity", ())) - {used.quantity}],
        "variable_names": [
            "absent",
            *set(read.choices.get("variable_names", ())) - {used.variable_names},
        ],
        "compensate": [True],
        **fewer,
        "label_lines": ["3"],
        "label_columns": ["3"],
        "sample_columns": [("absent",)],
        "cells": [("absent=1",)],
        "most_cells": [3],
        "cell_seed": [1],
        "join": [True],
        "keep_columns": [(n,) for n in ["absent", *absent, *structural, *table.labels.columns[:1]]],
        "ignore_columns": [(str(name),) for name in ["absent", *present, *structural]],
    }


@pytest.mark.parametrize("kind", FORMATS)
def test_every_option_acts_or_is_refused(kind):
    sources = FORMATS[kind]()
    plain = read_sources(sources, Reading())
    tried = other_values(plain)
    assert set(tried) == {field.name for field in fields(Reading)}
    for option, values in tried.items():
        for value in values:
            try:
                table = read_sources(sources, Reading(**{option: value})).table
            except DagpenError as error:
                assert option in str(error) or option in plain.kind.takes, (option, value)
            else:
                assert not same(table, plain.table), (option, value)


@pytest.mark.parametrize("kind", FORMATS)
def test_stating_what_is_true_is_no_error(kind):
    sources = FORMATS[kind]()
    plain = read_sources(sources, Reading())
    asked = replace(plain.reading, compensate=False, transpose=bool(plain.reading.transpose))
    assert same(read_sources(sources, replace(asked, keep_columns=())).table, plain.table)


def test_refusals_name_the_flag_the_file_and_the_reason(run, tmp_path):
    code, _, told = run("fit", FILES / "data.csv", "--compensate")
    assert code and "(--compensate) does not apply to data.csv" in told and "FCS" in told
    (tmp_path / "work.dagpen").write_bytes(saved().content)
    code, _, told = run("fit", "work.dagpen", "--ignore-column", "TFA")
    assert code and "(--ignore-column)" in told and "saved analysis" in told
    with pytest.raises(DagpenError, match="sheet .* saved analysis"):
        dagpen.read_table("work.dagpen", sheet="first")


def test_an_option_that_fits_some_files_says_which_it_missed():
    beside = text(pd.DataFrame(SIZES, SAMPLES, GENES))
    table = read_sources([workbook(), beside], Reading(sheet="second")).table
    np.testing.assert_array_equal(table.data, np.vstack([SIZES + 1, SIZES]))
    assert "(--sheet) does not apply to table.csv" in table.notes[-1]


def test_genes_and_cells_are_left_out_of_a_sparse_table(monkeypatch):
    monkeypatch.setattr(sparse_frames, "SMALL_CELLS", 0)
    monkeypatch.setitem(globals(), "SIZES", SIZES * (SIZES > 70))
    table = read_sources([tenx_h5()], Reading(ignore_columns=("TFB", "ctl_1"))).table
    assert is_sparse(table.data) and list(table.labels.index) == SAMPLES[1:]
    np.testing.assert_array_equal(dense_frame(table.data), SIZES[1:, [0, 2, 3]])


def test_a_table_in_long_form_can_be_read_as_it_stands():
    table = dagpen.read_table(FILES / "long_qpcr.csv", transpose=False, names_column=1)
    assert list(table.data.columns) == ["Ct"]


def test_the_first_release_read_a_gct_file_with_samples_in_rows():
    recorded = {"separator": "\t", "header_line": 3, "names_column": 1, "transpose": False}
    turned = dagpen.read_table(FILES / "gct12.gct", **recorded).data.drop(columns="Description").T
    pd.testing.assert_frame_equal(turned, dagpen.read_table(FILES / "gct12.gct").data)


def sheet_for(samples):
    ages = np.random.default_rng(2).integers(20, 70, len(samples))
    columns = {"sample": samples, "group": np.resize(["a", "b"], len(samples)), "age": ages}
    return text(pd.DataFrame(columns).assign(yield_ng=ages / 7), "sheet.csv", index=False)


def sheet_joined(source, table):
    return SampleSheet.of(source).joined_to(table)


def read_twice(sources, hints=(), samples=None):
    first = read_sources(sources, Reading(), hints, samples)
    again = read_sources(sources, first.reading, (), samples)
    assert first.repeatable and same(again.table, first.table)
    assert again.reading == first.reading
    return first.table


@pytest.mark.parametrize("genes", [2, 4])
@pytest.mark.parametrize("layout", ["genes in rows", "samples in rows", "no header"])
@pytest.mark.parametrize("step", [1, -1])
def test_a_sheet_with_numbers_beside_few_genes(layout, genes, step):
    frame = pd.DataFrame(SIZES + 0.5, SAMPLES, GENES).iloc[:, :genes]
    source = {
        "genes in rows": text(frame.T, index_label="gene"),
        "samples in rows": text(frame, index_label="sample"),
        "no header": text(frame, header=False),
    }[layout]
    sheet = pd.DataFrame({"group": ["a", "b"] * 6, "age": range(30, 42), "RNA": SIZES[:, 0]})
    table = read_twice([source, text(sheet.set_axis(SAMPLES), "sheet.csv")][::step])
    np.testing.assert_array_equal(table.data, frame)
    assert list(table.labels.columns) == ["group", "age", "RNA"]


EVERY = [*sorted(FILES.iterdir()), *sorted(SHARED.glob("*.*"))]


@pytest.mark.parametrize("path", EVERY, ids=lambda path: path.name)
def test_the_recorded_reading_gives_the_same_table(path):
    paths = sorted(path.iterdir()) if path.name.endswith("_each") else [path]
    sources = [*map(Source.of, paths)]
    try:
        read_sources(sources, Reading())
    except DagpenError:
        assert not path.name.endswith((".fcs", ".gct", ".h5ad", "_each"))
        return  # prior knowledge, or a format that is refused
    table = read_twice(sources)
    labelled = [column.unique() for _, column in table.labels.items()]
    for names in (table.data.columns, table.data.index, *labelled[:2]):
        read_twice(sources, [*map(str, names[:4])])
    if table.data.index.inferred_type == "string" and min(table.data.shape) > 3:
        sheet = sheet_for(table.data.index.unique())
        read_twice([*sources, sheet])
        assert same(read_twice(sources, samples=sheet), sheet_joined(sheet, table))
