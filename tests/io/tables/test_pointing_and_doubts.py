"""Reading by pointing, and each kind of doubt with the options that settle it."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import dagpen
from dagpen import DagpenError
from dagpen.io.source import Source
from dagpen.io.tables.reader import read_sources
from dagpen.io.tables.text_or_excel import bare_map
from dagpen.tables.reading import Reading

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")

RNG = np.random.default_rng(0)
GENES = ["TP53", "MYC", "JUN", "FOS", "EGR1", "ATF3", "STAT1", "IRF7", "RELA", "GATA3"]
PLAIN = pd.DataFrame(
    RNG.lognormal(RNG.normal(6, 1.5, 10), 0.4, (8, 10)).round(2),
    [f"ctl_{number}" for number in range(1, 9)],
    GENES,
)
LONG = PLAIN.rename_axis(index="sample", columns="gene").stack().reset_index(name="value")


def source(text):
    return [Source.unpacked("table.csv", text.encode())]


def with_rows(**rows):
    return pd.concat([PLAIN, pd.DataFrame(rows).T.round(3)]).to_csv()


def workbook():
    content = io.BytesIO()
    with pd.ExcelWriter(content) as book:
        (PLAIN.iloc[:4, :3] + 1).to_excel(book, sheet_name="first")
        PLAIN.to_excel(book, sheet_name="second")
    return [Source.unpacked("book.xlsx", content.getvalue())]


SPREADS = (PLAIN / 30 * RNG.lognormal(0, 0.3, PLAIN.shape)).round(3)
WIDER = pd.DataFrame(RNG.normal(np.arange(40), 1, (8, 40)), PLAIN.index).add_prefix("gene")
NEAR_COPY = WIDER + RNG.normal(0, 0.15, WIDER.shape)
PEPTIDES = pd.concat(
    [LONG.assign(part=LONG.gene + p, value=LONG.value + len(p)) for p in ("a", "bb")]
)
# What the doubt says, the file, and whether the other answer gives the plain table.
DOUBTS = {
    "mean of others": (with_rows(ctl_9=PLAIN[:4].mean()), True),
    "copy or a multiple": (with_rows(ctl_9=PLAIN.iloc[2] * 1.5), True),
    "Blanks, standards or pools": (
        with_rows(Pool_1=PLAIN.mean() * RNG.lognormal(0, 0.2, 10)),
        True,
    ),
    "score, a position": (PLAIN.assign(**{"Retention time": RNG.random(8)}).to_csv(), True),
    "two quantities": (pd.concat([PLAIN, SPREADS.rename("{} zo".format)]).to_csv(), True),
    "several quantities": (PLAIN.join(SPREADS.add_suffix(" MFI")).to_csv(), True),
    "appear twice": (pd.concat([WIDER, NEAR_COPY.rename("{} unshared".format)]).to_csv(), False),
    "among whole numbers": (PLAIN.map(lambda v: f"{v:,.0f}".replace(",", ".")).to_csv(), False),
    "2 blocks": (f"{(PLAIN * 2).to_csv()}\nnet\n{PLAIN.to_csv()}", True),
    "names repeat": (pd.concat([PLAIN, SPREADS], axis=1).T.to_csv(index_label="gene"), False),
    "have no names": (PLAIN.T.rename(columns="GSM{}".format).to_csv(index=False), False),
    "tells them apart": (PEPTIDES.to_csv(index=False), False),
    "which way round": (
        pd.DataFrame(RNG.normal(size=(4, 4)), GENES[:4], GENES[4:8]).to_csv(),
        False,
    ),
    "like a plate": (
        pd.DataFrame(RNG.random((8, 12)), [*"ABCDEFGH"], range(1, 13)).to_csv(),
        False,
    ),
    "holds far more numbers": (workbook(), True),
}


@pytest.mark.parametrize("cause", DOUBTS)
def test_a_doubt_names_its_cause_and_is_settled_either_way(cause):
    text, mends = DOUBTS[cause]
    sources = source(text) if isinstance(text, str) else text
    asked = Reading(transpose={"like a plate": False, "have no names": True}.get(cause))
    read = read_sources(sources, asked)
    [doubt] = read.doubts
    assert cause in doubt.cause and read.table.doubts == (doubt.sentence,)
    same = read_sources(sources, replace(asked, **doubt.as_read.options)).table
    assert same.data.equals(read.table.data) and not same.doubts
    if doubt.other:
        other = read_sources(sources, replace(asked, **doubt.other.options)).table
        assert not other.doubts and other.data.equals(PLAIN) == mends


@pytest.mark.parametrize(
    "text", [PLAIN.to_csv(), PLAIN.T.to_csv(), PLAIN.to_csv(index=False), LONG.to_csv(index=False)]
)
def test_a_plain_table_raises_no_doubt(text):
    table = read_sources(source(text), Reading()).table
    np.testing.assert_array_equal(table.data, PLAIN)
    assert table.doubts == ()


def test_a_ratio_of_two_samples_is_left_out_whatever_its_name():
    table = read_sources(source(with_rows(ctl_9=PLAIN.iloc[0] / PLAIN.iloc[1])), Reading()).table
    assert table.data.equals(PLAIN) and "not samples: ctl_9" in table.notes[-1]


def test_slips_of_the_hand_make_no_new_sample():
    text = LONG.to_csv(index=False).replace("ctl_3", "CTL_3.", 1).replace("1", "１", 1)
    table = read_sources(source(text), Reading()).table
    np.testing.assert_array_equal(table.data, PLAIN)
    assert "CTL_3. as ctl_3" in " ".join(table.notes)
    digits = PLAIN.to_csv().replace(".", "．").replace("7", "７")
    np.testing.assert_array_equal(read_sources(source(digits), Reading()).table.data, PLAIN)


def test_the_flags_in_a_doubt_settle_it(run, files):
    path = files / "luminex_xponent.csv"
    assert "(--header-line 22)" in dagpen.read_table(path).doubts[0]
    code, _, notes = run("fit", path, "--header-line=22")
    assert code == 0 and "say so" not in notes and "Net MFI" in notes and "from 12 samples" in notes


def test_pointing_by_ranges_and_by_names(files):
    path = files / "somascan.adat"
    ranges = {"data_lines": "10-", "data_columns": "6-13", "names_column": 3, "transpose": False}
    table = dagpen.read_table(path, header_line=4, label_columns="2", **ranges)
    assert table.data.shape == (12, 8) and table.data.loc["S1", "9001-1"] == 695.2
    assert table.labels.iloc[:, 0].tolist() == ["2500"] * 4 + ["2501"] * 4 + ["2502"] * 4
    some = dagpen.read_table(path, data_lines="s1", data_columns="STAT*").data
    assert list(some.index) == ["S1", "S10", "S11"] and list(some.columns) == ["STAT1", "STAT3"]


def test_pointing_overrules_the_guess(files):
    path = files / "ratio_columns.csv"
    assert dagpen.read_table(path, data_columns="ratio").data.index[0] == "Ratio 1h"
    labelled = dagpen.read_table(files / "msdial.csv", label_lines="2").labels
    assert list(labelled.columns) == ["Type"]


def test_pointing_past_a_row_that_was_left_out_by_name():
    asked = Reading(ignore_columns=("ctl_1",))
    marked = read_sources(source(PLAIN.to_csv()), asked).file_map.marked
    assert read_sources(source(PLAIN.to_csv()), marked).table.data.equals(PLAIN[1:])


def test_pointing_to_a_long_form(files):
    options = {"sample_columns": "Run", "variable_names": "Genes", "quantity": "RT"}
    table = dagpen.read_table(files / "diann_report.tsv", **options)
    assert table.data.shape == (6, 8)
    assert table.data.TP53["run0.raw"] == pytest.approx((10.14 + 23.23) / 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"data_lines": "2-99"}, "lines 1 to 9"),
        ({"data_columns": "5-3"}, "a range goes upwards"),
        ({"data_columns": "absent"}, "has “absent” in its name"),
        ({"data_lines": "1"}, "hold no numbers"),
        ({"label_lines": "2", "transpose": False}, "labels stand in columns"),
        ({"sample_columns": ("MYCC",)}, "did you mean MYC"),
        ({"sample_columns": ("MYC",), "data_columns": "2"}, "Give only one of them"),
    ],
)
def test_pointing_amiss_names_the_cause(options, message):
    with pytest.raises(DagpenError, match=message):
        read_sources(source(PLAIN.to_csv()), Reading(**options))


def test_the_map_shows_what_each_cell_became(files):
    found = read_sources([Source.of(files / "olink_wide.csv")], Reading()).file_map
    parts = pd.DataFrame(found.parts, found.lines, found.columns)
    assert parts.loc[8].tolist() == ["names of samples", *["measurements"] * 8, "labels"]
    assert parts.loc[4, 2] == "names of variables" and set(parts.loc[29]) == {"not used"}
    assert (found.marked.data_lines, found.marked.data_columns) == ("8-27", "2-9")
    refused = bare_map(Source.of(files / "cuffdiff.diff"), Reading())
    assert refused.cells[0][5] == refused.headings[5] == "value_1"


@pytest.mark.parametrize("seed", range(60))
def test_random_pointing_never_crashes(seed, files):
    rng = np.random.default_rng(seed)
    names = "somascan.adat", "diann_report.tsv", "msdial.csv", "luminex_xponent.csv", "biomark.csv"
    sources = [Source.of(files / names[seed % 5])]
    headings = bare_map(sources[0], Reading()).headings
    for _ in range(6):
        first = int(rng.integers(1, 9))
        places = rng.choice([f"{first}", f"{first}-", f"{first}-{first + 3}", "0", "a"], 4)
        options = {
            **dict(
                zip(
                    ("data_lines", "data_columns", "label_lines", "label_columns"),
                    places,
                    strict=True,
                )
            ),
            "header_line": int(rng.integers(9)),
            "names_column": int(rng.integers(6)),
            "transpose": bool(rng.integers(2)),
            "sample_columns": (str(rng.choice(headings)),),
            "variable_names": str(rng.choice(headings)),
            "quantity": str(rng.choice(headings)),
        }
        asked = Reading(**{name: value for name, value in options.items() if rng.random() < 0.25})
        try:
            table = read_sources(sources, asked).table
        except DagpenError as error:
            assert str(error).endswith(".")
        else:
            assert table.data.size and len(table.labels) == len(table.data)
