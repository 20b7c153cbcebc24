"""What a mark in the grid asks of the reader, and what is kept of it."""

import io
import json
import zipfile

import pytest

from dagpen.errors import DagpenError
from dagpen.io.source import Source
from dagpen.io.tables.file_map import LABELS, SAMPLE_NAMES, UNUSED, VALUES, VARIABLE_NAMES
from dagpen.tables.reading import Reading
from dagpen.workbench import pointing
from dagpen.workbench.keeping import upload_archive
from dagpen.workbench.pointing import LONG, MORE_VALUES, Pointed
from dagpen.workbench.uploads import Upload


def read(upload):
    analysis, upload = upload.read()
    return analysis.table, upload


def point(upload, *pointed):
    return read(pointing.marked(upload, Pointed(*pointed)))


@pytest.fixture
def opened(files):
    return lambda name, **asked: read(Upload((Source.of(files / name),), Reading(**asked)))[1]


def test_a_column_leaves_one_part_for_another(opened):
    table, upload = point(opened("somascan.adat"), LABELS, "", "6")
    assert "TP53" in table.labels and table.data.shape == (12, 7)
    assert (upload.asked.data_columns, upload.asked.data_lines) == ("7-", None)
    table, upload = point(upload, MORE_VALUES, "", "6")
    assert "TP53" not in table.labels and table.data.shape == (12, 8)
    table, upload = point(upload, VALUES, "11-14", "7-9")
    assert pointing.summary(table) == "4 samples, like S1, × 3 variables, like MYC"
    assert read(pointing.as_guessed(upload))[0].data.shape == (12, 8)


def test_turning_a_table_by_its_names_leaves_no_labels_on_the_wrong_side(opened):
    table, upload = point(opened("somascan.adat"), SAMPLE_NAMES, "4")
    assert table.data.shape == (8, 12) and "Target" in table.labels
    table, _ = point(upload, VARIABLE_NAMES, "5")
    assert table.data.shape == (12, 8) and "PlateId" in table.labels


def test_a_mark_builds_on_a_typed_part_of_names_and_overrules_a_column_left_out(opened):
    table, _ = point(opened("somascan.adat", data_columns="STAT"), MORE_VALUES, "", "6")
    assert [*table.data] == ["TP53", "STAT1", "STAT3"]
    table, _ = point(opened("somascan.adat", ignore_columns=("MYC", "JUN")), MORE_VALUES, "", "7")
    assert "MYC" in table.data and "JUN" not in table.data


@pytest.mark.parametrize(
    ("name", "pointed", "words"),
    [
        ("somascan.adat", (SAMPLE_NAMES, "", "2-3"), "Only one column"),
        ("somascan.adat", (LABELS, "7", ""), "labels must be columns"),
        ("diann_report.tsv", (VALUES, "", "7-8"), "Only one column"),
        ("diann_report.tsv", (VARIABLE_NAMES, "1", ""), "are in columns"),
    ],
)
def test_a_mark_that_can_mean_nothing_says_why(opened, name, pointed, words):
    with pytest.raises(DagpenError, match=words):
        pointing.marked(opened(name), Pointed(*pointed))


def test_a_long_form_asks_for_the_part_whose_column_was_taken(opened):
    upload = pointing.marked(opened("diann_report.tsv"), Pointed(UNUSED, "", "4"))
    assert "where the measurements are" in pointing.still_wanted(upload.asked)
    parts = pointing.parts_as_marked(upload, upload.file_map)[1]
    assert parts[0] == SAMPLE_NAMES and VALUES not in parts
    table, upload = point(upload, VALUES, "", "8")
    assert pointing.row_meaning(upload) == LONG and table.data.to_numpy().max() < 200


def test_a_refused_file_can_be_pointed_at():
    text = "name,a,b,c\nx,1,2,3\ny,4,6,5,stray,cells\nz,9,7,8\nw,2,5,1\n"
    upload = Upload((Source("ragged.csv", text.encode()),))
    with pytest.raises(DagpenError, match="Line 3 has"):
        upload.read()
    table, _ = point(upload.with_bare_map(), VALUES, "2-5", "2-4")
    assert sorted(table.data.shape) == [3, 4] and table.data.to_numpy().sum() == 53


def test_doubts_and_the_map_are_archived_and_an_older_archive_opens(opened):
    upload = opened("luminex_xponent.csv")
    packed = upload_archive.packed(upload)
    assert upload.options.doubts and upload_archive.unpacked(packed).options == upload.options
    older = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(packed)) as new, zipfile.ZipFile(older, "w") as old:
        description = json.loads(new.read("upload.json"))
        del description["options"]["doubts"], description["options"]["file_map"]
        old.writestr("upload.json", json.dumps(description))
        old.writestr("0", new.read("0"))
    kept = upload_archive.unpacked(older.getvalue())
    assert kept.file_map is None and kept.options.used == upload.options.used
