import io
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from openpyxl.chart import BarChart

import dagpen
from dagpen import DagpenError
from dagpen.io import workbook_size
from dagpen.io.delimited import cells_of
from dagpen.io.source import Source
from dagpen.io.workbooks import read_sheet, sheet_records
from dagpen.tables.reading import Reading

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")

NUMBERS = [[1.5, 2.25], [4.125, 3.5], [2.5, 8.5], [7.5, 0.5]]
TABLE = [["X", "Y"], *NUMBERS]


def workbook(*merged, hidden=(), change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    for block in merged:
        sheet.merge_cells(block)
    if change:
        change(sheet)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def rewritten(content, change):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return file.getvalue()


def read(content, **options):
    return dagpen.read_table(io.BytesIO(content), **options)


def cells(content, **options):
    notes = []
    records = read_sheet(Source("a.xlsx", content), Reading(**options), notes)[0]
    return [cells_of(record) for record in records], " ".join(notes)


def test_merged_conditions_give_the_effect_of_plain_ones(files, run):
    options = "--intervention-column", "condition", "--intervene", "KO=Y"
    code, edges, notes = run("fit", files / "ko_merged.xlsx", *options)
    assert code == 0 and "A2:A101, A102:A201" in notes
    assert edges == run("fit", files / "ko_plain.xlsx", *options)[1]
    assert float(edges.split(",")[-1]) == pytest.approx(0.83, abs=0.005)


def test_whole_numbers_in_xls(files, run):
    code, _, notes = run("fit", files / "counts.xls")
    assert code == 0 and "sheet counts" in notes and "4 variables, from 30 samples" in notes


def test_a_far_formatted_cell(files, run):
    code, _, notes = run("fit", files / "far.xlsx")
    assert code == 0 and "3 variables, from 20 samples" in notes


def test_merged_cells_and_hidden_sheets_in_xls(files):
    table = dagpen.read_table(files.parent / "merged-and-hidden.xls")
    assert table.labels.condition.tolist() == ["ctrl", "ctrl", "KO", "KO"]
    assert table.data.X.tolist() == [5, 3, 8, 1]


@pytest.mark.parametrize("part", [50, 1 << 22])
def test_a_huge_sheet_is_refused_whatever_extent_it_states(part, monkeypatch):
    monkeypatch.setattr(workbook_size, "_PART", part)
    content = workbook(A=TABLE, B=TABLE, change=lambda sheet: sheet.cell(1_000_000, 16_000, 1))
    content = rewritten(content, lambda _, xml: re.sub(rb'ref="A1:\w+"', b'ref="A1:B5"', xml))
    np.testing.assert_array_equal(read(content).data, NUMBERS)
    with pytest.raises(DagpenError, match="more than the limit"):
        read(content, sheet="B")


def test_a_group_heading_fills_its_columns():
    rows = [["gene", "ctrl", None, "KO", None], [None, *"abcd"], ["X", 1, 2, 3, 4]]
    found, notes = cells(workbook("A1:A2", "B1:C1", "D1:E1", A=rows))
    assert found[:2] == [["gene", "ctrl", "ctrl", "KO", "KO"], ["gene", *"abcd"]]
    assert "A1:A2, B1:C1, D1:E1" in notes


@pytest.mark.parametrize("title", ["A1:B1", "A1:B2", "A1:XFD2"])
def test_a_merged_title_is_no_header(title):
    table = read(workbook(title, A=[["Experiment 1"], [], *NUMBERS]))
    assert list(table.data.columns) == ["V1", "V2"]
    np.testing.assert_array_equal(table.data, NUMBERS)


def test_cells_merged_for_looks_add_nothing():
    rows = [["X", None, "Y"], *([x, None, y] for x, y in NUMBERS)]
    table = read(workbook(*(f"A{n}:B{n}" for n in range(1, 6)), A=rows))
    np.testing.assert_array_equal(table.data, NUMBERS)


@pytest.mark.parametrize(("block", "value"), [("A2:A3", 1.5), ("A2:A3", "1,5"), ("A2:B2", 1.5)])
def test_a_merged_measurement_counts_once(block, value):
    rows = [["X", "Y", "Z"], [value, 2, 1], *([*row, 3] for row in NUMBERS[1:])]
    found, notes = cells(workbook(block, A=rows))
    assert sum(row.count("1.5") for row in found) == 1 and "read once" in notes and block in notes


def test_merged_doses_fill_their_blocks_but_merged_means_do_not():
    doses, means = [0.5, None, 2.5, None], [2.81, None, 5.02, None]
    rows = [
        ["dose", "X", "Y", "mean"],
        *zip(doses, *zip(*NUMBERS, strict=True), means, strict=True),
    ]
    found, notes = cells(workbook("A2:A3", "A4:A5", "D2:D3", "D4:D5", A=rows))
    assert [row[0] for row in found[1:]] == ["0.5", "0.5", "2.5", "2.5"]
    assert [row[3] for row in found[1:]] == ["2.81", "", "5.02", ""]
    assert "like labels" in notes and "read once" in notes


def test_hidden_sheets_are_read_only_on_request():
    old = [["P", "Q"], *NUMBERS]
    content = workbook(Old=old, Data=TABLE, hidden=["Old"])
    assert cells(content)[0][0] == ["X", "Y"] and "Old (hidden), Data" in cells(content)[1]
    assert cells(content, sheet="Old")[0][0] == ["P", "Q"]
    for visible in [["Notes"]], []:
        with pytest.raises(DagpenError, match=r"hidden one \(Old\)"):
            read(workbook(About=visible, Old=old, hidden=["Old"]))


def test_every_sheet_can_be_looked_at():
    def add_chart(sheet):
        sheet.parent.create_chartsheet("Chart", 0).add_chart(BarChart())

    source = Source("a.xlsx", workbook(Empty=[], Data=TABLE, change=add_chart))
    _, default, names = sheet_records(source, None)
    assert default == "Data" and [len(sheet_records(source, n)[0]) for n in names] == [0, 0, 5]


@pytest.mark.parametrize("decimal", [None, ","])
def test_a_decimal_mark_applies_to_text_only(decimal):
    rows = [["X", "Y"], [1.234, "1,5"], [12.345, "2.000,25"], [0.5, "1.234"], [1e-7, " −3,5e2"]]
    expected = [[1.234, 1.5], [12.345, 2000.25], [0.5, 1234], [1e-7, -350]]
    content = workbook(A=rows)
    np.testing.assert_array_equal(read(content, decimal=decimal).data, expected)
    assert read_sheet(Source("a", content), Reading(decimal=decimal), [])[1].decimal == ","


@pytest.mark.parametrize(("typed", "expected"), [(2.5, "1.234"), (980.5, "1234")])
def test_typed_numbers_settle_an_ambiguous_mark(typed, expected):
    found, notes = cells(workbook(A=[["X", "Y"], [typed, "1,234"]]))
    assert found[1] == [str(typed), expected] and "choose the decimal mark" in notes


def damaged(content, rng):
    content = bytearray(content)
    for place in rng.integers(8, len(content), rng.integers(1, 5)):
        content[place] = rng.choice([*b'019AZ<>"/', 0, 1, 127, 255])
    return bytes(content)


def assert_read_or_refused(content):
    try:
        read(content)
    except DagpenError as error:
        assert str(error).endswith(".")


def test_damaged_xlsx_files_never_crash():
    rng = np.random.default_rng(0)

    def damage_some(name, xml):
        return damaged(xml, rng) if rng.random() < (0.8 if "sheet1" in name else 0.1) else xml

    content = workbook("A2:A3", "A1:B1", A=TABLE)
    for _ in range(150):
        assert_read_or_refused(damaged(content, rng))
        assert_read_or_refused(rewritten(content, damage_some))


def test_damaged_xls_files_never_crash(files):
    rng = np.random.default_rng(0)
    content = (files.parent / "merged-and-hidden.xls").read_bytes()
    for _ in range(150):
        assert_read_or_refused(damaged(content, rng))
