import csv
import datetime
import gzip
import io
import tracemalloc

import flowio
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import sparse
from support import HOSTILE_NAMES, correlated

import dagpen
from dagpen import DagpenError
from dagpen.io import limits
from dagpen.io.source import Source

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")

CLEAN = pd.DataFrame({"Raf": [1.5, 4.25, 7.0], "Mek": [2.5, -5.5, 8.75], "Erk": [3.5, 6.0, 0.125]})
BODY = "1.5,2.5,3.5\n4.25,-5.5,6\n7,8.75,0.125\n"
TEXT = "Raf,Mek,Erk\n" + BODY
GENES_IN_ROWS = "s1,s2,s3\nRaf,1.5,4.25,7\nMek,2.5,-5.5,8.75\nErk,3.5,6,0.125\n"
ODD_NAMES = ["p44/42", "NF-κB", "IL-1β & co", "007", "NA"]


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return dagpen.read_table(io.BytesIO(content), **options)


def assert_clean(table, expected=CLEAN):
    assert list(table.data.columns) == list(expected.columns)
    np.testing.assert_array_equal(table.data, expected)


def noted(table, *words):
    return any(all(word in note for word in words) for note in table.notes)


def with_index(heading, names):
    rows = zip([heading, *names], TEXT.splitlines(), strict=True)
    return "".join(f"{name},{line}\n" for name, line in rows)


SAME_AS_CLEAN = {
    "clean": TEXT,
    "no last line end": TEXT.strip(),
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16 unmarked": TEXT.encode("utf-16-be"),
    "crlf": TEXT.replace("\n", "\r\n"),
    "cr": TEXT.replace("\n", "\r"),
    "gzip": gzip.compress(TEXT.encode(), mtime=0),
    "tabs": TEXT.replace(",", "\t"),
    "semicolons": TEXT.replace(",", ";"),
    "spaces": TEXT.replace(",", "   "),
    "decimal commas": TEXT.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": TEXT.replace(",", " ").replace(".", ","),
    "quoted decimal commas": 'Raf,Mek,Erk\n"1,5","2,5","3,5"\n"4,25","-5,5",6\n7,"8,75","0,125"\n',
    "padding": TEXT.replace(",", " ,  ").replace("\n", "\u00a0\n "),
    "minus sign": TEXT.replace("-", "−"),
    "separator hint": "sep=;\n" + TEXT.replace(",", ";"),
    "title": "Experiment 4\n\n" + TEXT,
    "title with a comma": "Results, May\n" + TEXT,
    "padded title": "Results,,\nDate,2024,\n,,\n" + TEXT,
    "comments": '# made by "X, v2, 2024\n# 1,2,3\n' + TEXT + "# the end\n",
    "footer": TEXT + "\nMeasured in May\n",
    "units row": "Raf,Mek,Erk\nng,ng,ng\n" + BODY,
    "empty rows": "\n" + TEXT.replace("\n", "\n,,\n\n"),
    "empty columns": "".join(f",{line.replace(',', ',,')}\n" for line in TEXT.splitlines()),
    "trailing separators": TEXT.replace("\n", ",\n"),
    "trailing separators below the header": "Raf,Mek,Erk\n" + BODY.replace("\n", ",\n"),
    "sample names": with_index("sample", "abc"),
    "sample names under any heading": with_index("mouse", "abc"),
    "unnamed index": with_index("", "012"),
    "numbered index": with_index("ID", [17, 4, 99]),
    "pandas index": with_index("Unnamed: 0", "012"),
    "R header": with_index("", ['"1"', '"2"', '"3"'])[1:],
    "R header with spaces": with_index("", ['"a b"', '"c"', '"d"'])[1:].replace(",", " "),
    "total row": with_index("sample", "abc") + "Total,12.75,5.75,9.625\n",
    "tabs and names with spaces": with_index("mouse", ["m 1", "m 2", "m 3"]).replace(",", "\t"),
    "units row below sample names": with_index("sample", "abc").replace("\n", "\n,ng,-,ng\n", 1),
    "genes in rows": "gene," + GENES_IN_ROWS,
    "GEO": '!Series_title\t"A, b"\n!Sample_title\t"x"\t"y"\t"z"\n!series_matrix_table_begin\n'
    + ('"ID_REF",' + GENES_IN_ROWS).replace(",", "\t")
    + "!series_matrix_table_end\n",
}


@pytest.mark.parametrize("case", SAME_AS_CLEAN)
def test_reads_like_the_clean_file(case):
    assert_clean(read(SAME_AS_CLEAN[case]))


@pytest.mark.parametrize("seed", range(150))
def test_tables_round_trip(seed):
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    encoding = pick("utf-8", "utf-8-sig", "utf-16", "windows-1252")
    pool = [*ODD_NAMES, *HOSTILE_NAMES, "Raf", "a,b", "c;d", "TNF-µ", "two words"]
    pool = [name for name in pool if name.encode(encoding, "replace").decode(encoding) == name]
    names = rng.permutation(pool)[: rng.integers(3, 8)].tolist()
    values = rng.normal(size=(rng.integers(4, 12), len(names))) * 10.0 ** rng.integers(-7, 7)
    decimal, transposed = pick(".", ","), pick(False, True)
    rows = [names, *([repr(v).replace(".", decimal) for v in row] for row in values.tolist())]
    if transposed or pick(False, True):
        rows = [[f"s{number}" if number else "", *row] for number, row in enumerate(rows)]
    file = io.StringIO()
    csv.writer(
        file,
        delimiter=pick(*",\t; "),
        lineterminator=pick("\n", "\r\n", "\r"),
        quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
    ).writerows(zip(*rows, strict=True) if transposed else rows)
    content = pick(bytes, gzip.compress)(file.getvalue().encode(encoding))
    assert_clean(read(content, order=names), pd.DataFrame(values, columns=names))


def test_windows_1252_is_read_and_noted():
    table = read(TEXT.replace("Raf", "TNF-µ").encode("windows-1252"))
    assert table.data.columns[0] == "TNF-µ" and noted(table, "Windows-1252")


@pytest.mark.parametrize("names", [ODD_NAMES, ["007", "1017", "5594", "NA", "1.10"], [*"12345"]])
def test_names_stay_as_written(names):
    data = correlated(0, 6, 5).set_axis(names, axis=1)
    assert_clean(read(data.to_csv(index=False)), data)
    assert_clean(read(data.T.to_csv(index_label="gene")), data)


def test_a_first_gene_of_whole_numbers_is_not_an_index():
    assert read("Raf,Mek\n1,5\n2,9\n3,4\n").data.Raf.tolist() == [1, 2, 3]
    counting = "Raf,Mek\n" + "".join(f"{n},{n * n % 7}\n" for n in range(1, 13))
    assert list(read(counting, order=["Raf", "Mek"]).data.columns) == ["Raf", "Mek"]
    assert list(read(counting, names_column=0).data.columns) == ["Raf", "Mek"]
    assert noted(read(counting), "labels", "Raf")


def test_orientation_is_told_by_names_or_shown_as_a_guess():
    guessed = read("," + GENES_IN_ROWS)
    assert list(guessed.data.columns) == ["Raf", "Mek", "Erk"] and noted(guessed, "--no-transpose")
    assert_clean(read("," + GENES_IN_ROWS, order=[" raf", "MEK"]))
    assert_clean(read(GENES_IN_ROWS, transpose=True))
    assert read("gene," + GENES_IN_ROWS, transpose=False).data.columns[0] == "s1"


def test_the_text_column_that_the_names_match_is_used():
    text = "id,symbol,s1,s2,s3\nE1,Raf,1.5,4.25,7\nE2,Mek,2.5,-5.5,8.75\nE3,Erk,3.5,6,0.125\n"
    assert_clean(read(text, order=["Raf"]))


def test_labels_are_kept_in_either_orientation():
    table = read(with_index("group", "aab"))
    assert table.labels.group.tolist() == ["a", "a", "b"]
    table = read("gene," + GENES_IN_ROWS.replace("\n", "\ngroup,a,a,b\n", 1))
    assert_clean(table)
    assert table.labels.group.tolist() == ["a", "a", "b"]


def test_no_header():
    table = read(BODY)
    assert_clean(table, CLEAN.set_axis(["V1", "V2", "V3"], axis=1))
    assert noted(table, "no header")


@pytest.mark.parametrize("cell", ["NA", "#N/A", "n.d.", "", " ", "NaN", "-", "#DIV/0!"])
def test_missing_cells(cell):
    table = read(TEXT.replace("-5.5", cell))
    assert_clean(table, CLEAN.replace(-5.5, np.nan))
    assert table.notes == ()


def test_a_stray_word_is_named():
    with pytest.warns(dagpen.DataWarning, match="“oops” in line 3, column Mek"):
        assert_clean(read(TEXT.replace("-5.5", "oops")), CLEAN.replace(-5.5, np.nan))


def test_infinities_are_read():
    assert read("a,b\nInf,1.5\n2,-inf\n3,4\n").data.to_numpy()[:2].tolist() == [
        [np.inf, 1.5],
        [2, -np.inf],
    ]


def test_thousands_separators_and_ambiguous_marks():
    assert read('a,b\n"1,234.5",2\n"12,000",3.5\n').data.a.tolist() == [1234.5, 12000]
    assert read("a;b\n1.234,5;2\n12 000;3,5\n").data.a.tolist() == [1234.5, 12000]
    table = read("a\tb\n1,234\t2\n5,678\t3\n")
    assert table.data.a.tolist() == [1.234, 5.678] and noted(table, "5,678", "decimal mark")
    assert read("a\tb\n1,234\t2\n5,678\t3\n", decimal=".").data.a.tolist() == [1234, 5678]


def test_repeated_names_are_numbered():
    table = read("Raf,Raf,Raf (2)\n" + BODY)
    assert list(table.data.columns) == ["Raf", "Raf (3)", "Raf (2)"]
    assert noted(table, "repeat", "Raf (3)")


def test_genes_turned_into_dates_are_pointed_out():
    table = read("2-Sep,Mar-01,Erk\n" + BODY)
    assert table.data.columns[0] == "2-Sep" and noted(table, "dates: 2-Sep, Mar-01")


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def test_excel():
    rows = [list(CLEAN.columns), *CLEAN.to_numpy().tolist()]
    dated = [[datetime.datetime(2024, 9, 2), "007", 1017], *rows[1:]]
    content = workbook(
        About=[["Notes"]], Data=[["Title"], [], *([None, *r] for r in rows)], B=dated
    )
    assert_clean(read(content))
    assert noted(read(content), "sheet Data", "About, Data, B")
    other = read(content, sheet="B")
    assert list(other.data.columns) == ["2024-09-02", "007", "1017"] and noted(other, "dates")
    with pytest.raises(DagpenError, match="no sheet C. It has About, Data, B"):
        read(content, sheet="C")


def write_fcs(path, data, markers):
    with open(path, "wb") as file:
        flowio.create_fcs(file, data.to_numpy().ravel().tolist(), list(data.columns), markers)
    return path


def test_fcs_files_are_conditions(tmp_path):
    detectors = CLEAN.set_axis(["FL1", "FL2", "Erk"], axis=1).assign(Time=[1, 2, 3])
    first = write_fcs(tmp_path / "rest.fcs", detectors, ["Raf", "Mek", "", ""])
    second = write_fcs(tmp_path / "PMA.fcs", (2 * CLEAN).assign(FSC=1).iloc[:, ::-1], None)
    table = dagpen.read_table([first, second])
    assert_clean(table, pd.concat([CLEAN, 2 * CLEAN]))
    assert table.labels.condition.tolist() == ["rest"] * 3 + ["PMA"] * 3
    assert noted(table, "Time", "left out") and noted(table, "lack", "FSC")


@pytest.mark.parametrize("store", [np.array, sparse.csr_matrix])
def test_h5ad(tmp_path, store):
    anndata = pytest.importorskip("anndata", reason="needs the h5ad extra")
    cells = pd.DataFrame({"batch": pd.Categorical([*"aab"])}, index=[*"xyz"])
    genes = pd.DataFrame(index=list(CLEAN.columns))
    anndata.AnnData(store(CLEAN.to_numpy()), cells, genes).write_h5ad(tmp_path / "cells.h5ad")
    table = dagpen.read_table(tmp_path / "cells.h5ad")
    assert_clean(table)
    assert table.labels.batch.tolist() == ["a", "a", "b"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        ("Raf,Mek\n", "No numbers"),
        ("just some prose\nand more of it\n", "No numbers"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a kind of file"),
        (gzip.compress(TEXT.encode(), mtime=0)[:-12], "damaged or incomplete"),
        (b"PK\x03\x04 broken", "Excel workbook"),
        (b"FCS3.0    broken", "not a readable FCS"),
        (b"\x89HDF\r\n\x1a\n broken", "h5ad"),
        (TEXT.replace("4.25", "4,25"), "Line 3 has 4 cells where the header has 3"),
        (TEXT.replace(",", " ").replace("-5.5", ""), "Line 3 has 2 cells"),
        (TEXT.replace("4.25", '"4.25'), "never closed"),
    ],
)
def test_unreadable_files_name_the_cause(content, message):
    with pytest.raises(DagpenError, match=message):
        read(content)


@pytest.mark.parametrize("seed", range(200))
def test_damaged_files_never_crash(seed):
    rng = np.random.default_rng(seed)
    cases = [case for case in SAME_AS_CLEAN.values() if isinstance(case, str)]
    characters = list(cases[seed % len(cases)])
    for _ in range(rng.integers(1, 12)):
        characters[rng.integers(len(characters))] = rng.choice([*',;\t\n" #a1.', ""])
    try:
        table = read("".join(characters[: rng.integers(5, 2 * len(characters))]))
    except DagpenError as error:
        assert str(error).endswith(".")
    else:
        assert table.data.columns.is_unique and len(table.labels) == len(table.data)


@pytest.mark.parametrize(
    ("limit", "value", "content", "message"),
    [
        ("FILE_BYTES", 20, TEXT, "The file has more than"),
        ("UNPACKED_BYTES", 20, gzip.compress(TEXT.encode(), mtime=0), "unpacks to more than"),
        ("UNPACKED_BYTES", 20, workbook(A=[[1]]), "unpacks to more than"),
        ("CELLS", 8, TEXT, "limit of 8 values"),
        ("CELLS", 8, workbook(A=[[1] * 9]), "limit of 8 values"),
        ("VARIABLES", 2, TEXT, "3 variables, more than the limit of 2"),
    ],
    ids=range(6),
)
def test_limits(limit, value, content, message, monkeypatch):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(DagpenError, match=message):
        read(content)


def test_a_small_file_reserves_little_memory(tmp_path):
    (tmp_path / "small.csv").write_text(TEXT)
    tracemalloc.start()
    try:
        with open(tmp_path / "small.csv", "rb") as file:
            assert Source.of(file).content == Source.of(tmp_path / "small.csv").content
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("separator", ";\t")
@pytest.mark.parametrize("width", [1, 2])
def test_one_decimal_comma_on_every_line_is_no_separator(separator, width):
    frame = pd.DataFrame({"arm": "ko", "a": np.arange(40) + 0.25, "b": np.arange(40) % 7 + 0.5})
    frame = frame.iloc[:, : 1 + width].rename("s{}".format).assign(n=np.arange(40) % 3)
    table = read(frame.to_csv(sep=separator, decimal=",", index_label="sample"))
    assert_clean(table, frame.drop(columns="arm"))


def test_a_list_in_every_line_is_no_separator():
    lines = "".join(f"s{n},1;2;3,{n}.5,{n % 3}\n" for n in range(40))
    assert read("sample,peaks,a,b\n" + lines).data.columns.tolist() == ["a", "b"]


@pytest.mark.parametrize("corner", ["", "id"])
@pytest.mark.parametrize("place", [0, 3])
def test_row_numbers_before_a_column_of_genes_are_not_names(corner, place):
    frame = pd.DataFrame(CLEAN.T.to_numpy(), columns=["wt", "ko", "rescue"])
    frame.insert(place, "Gene names", CLEAN.columns)
    assert_clean(read(frame.to_csv(index_label=corner)))


def test_a_row_with_no_name_goes_by_the_fullest_text_column():
    table = read("gene,flag,locus,s1,s2,s3\nRaf,x,L1,1,2,4\n,,L2,3,5,4\nErk,y,L3,9,7,8\n")
    assert table.data.columns.tolist() == ["Raf", "L2", "Erk"]
