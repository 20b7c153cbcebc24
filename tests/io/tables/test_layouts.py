"""Files as real tools write them. Each is compared with what pandas finds in the right cells."""

import numpy as np
import pandas as pd
import pytest

import dagpen
from dagpen import DagpenError

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")

# The lines and columns of measurements, counted from 0; whether samples are columns; the names of
# the first sample and the first variable.
WIDE = {
    "wide_knockouts.csv": (np.s_[1:, 2:], False, "A", "Count"),
    "wide_stimuli.csv": (np.s_[1:, 2:], False, "P0", "Count"),
    "metaboanalyst_columns.csv": (np.s_[2:, 1:], True, "LIVER01", "457.6085__339.10"),
    "mzmine.csv": (np.s_[1:, 3:], True, "ext_1.mzML Peak area", "7713"),
    "qiime_numeric_ids.txt": (np.s_[2:, 1:9], True, "SoilA", "203651"),
    "perseus_names_last.txt": (np.s_[2:, :9], True, "EGF1", "TP53"),
    "perseus_numeric_columns.txt": (np.s_[2:, :3], True, "stim/ctl A", "TP53"),
    "species_in_columns.tsv": (np.s_[1:, 1:], False, "ANM7EAPN", "Alphabacter primus"),
    "beeline_cells.csv": (np.s_[1:, 1:], True, "E69_0_312", "TP53"),
    "maxquant_silac.txt": (np.s_[1:, 12::8], True, "Exp(L).A(M).B(H).R1", "Q0Z000"),
    "maxquant_ragged.txt": (np.s_[1:, 2:6], True, "R0", "Q0Z000"),
    "fragpipe_total_unique_razor.tsv": (np.s_[1:, 8::6], True, "run0", "sp|Q0Z000|TP53_HUMAN"),
    "pd_peptide_counts.txt": (np.s_[1:, 12:], True, "Abundance S1rep1", "Q0Z000"),
    "olink_wide.csv": (np.s_[7:27, 1:9], False, "P0", "TP53"),
    "ratio_columns.csv": (np.s_[1:, 1:13], True, "Mock 1h_1", "TP53"),
    "samples_named_fdr.csv": (np.s_[1:, 1:], True, "HC_1", "TP53"),
    "samples_other_cell_type.csv": (np.s_[1:, 1:], True, "MEF_1", "TP53"),
    "gene_named_sd.csv": (np.s_[1:, 1:], True, "S1", "TP53"),
    "luminex_xponent.csv": (np.s_[7:19, 2:6], False, "1(1,A1)", "IL6"),
    "somascan.adat": (np.s_[9:, 5:], False, "S0", "TP53"),
    "msdial.csv": (np.s_[4:, 5:], True, "inj_00", "compound 0"),
    "nanostring_controls.csv": (np.s_[1:21, 3:], True, "S1", "TP53"),
    "replicates_as_times.csv": (np.s_[1:, 1:], True, "t1.1", "TP53"),
}
DOUBTED = {"luminex_xponent.csv": "3 blocks", "samples_other_cell_type.csv": "ESC, iPSC"}


def cells_of(path, place):
    separator = "," if path.suffix == ".csv" else "\t"
    width = max(line.count(separator) for line in path.read_text().splitlines()) + 1
    cells = pd.read_csv(path, sep=separator, names=range(width), skip_blank_lines=False)
    return cells.iloc[place].to_numpy(float)


def noted(table, words):
    return any(words in note for note in table.notes)


@pytest.mark.parametrize("name", WIDE)
def test_wide_tables(name, files):
    place, turned, sample, variable = WIDE[name]
    table, expected = dagpen.read_table(files / name), cells_of(files / name, place)
    np.testing.assert_array_equal(table.data, expected.T if turned else expected)
    assert (table.data.index[0], table.data.columns[0]) == (sample, variable)
    assert [DOUBTED[name] in doubt for doubt in table.doubts] == [True] * (name in DOUBTED)


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("metaboanalyst_columns.csv", ["Label"]),
        ("msdial.csv", ["Class", "Injection order"]),
        ("somascan.adat", ["PlateId", "SlideId", "SampleType"]),
        ("long_two_treatments.csv", ["Stimulant", "Inhibitor", "Donor"]),
        ("replicates_as_times.csv", []),
    ],
)
def test_labels(name, labels, files):
    assert list(dagpen.read_table(files / name).labels) == labels


def test_stimuli_that_are_also_variables_do_not_make_a_table_long(files):
    table = dagpen.read_table(files / "wide_stimuli.csv", order=["TNF", "IL6", "IL8", "IL10"])
    assert table.data.equals(dagpen.read_table(files / "wide_stimuli.csv").data)
    assert not table.doubts


@pytest.mark.parametrize(
    ("name", "samples", "variable", "value", "options"),
    [
        ("long_two_treatments.csv", ["Donor", "Stimulant", "Inhibitor"], "Cytokine", "Log MFI", {}),
        ("diann_report.tsv", ["Run"], "Protein.Group", "PG.MaxLFQ", {"sep": "\t"}),
        ("biomark.csv", ["Name"], "Name.1", "Value", {"skiprows": 3}),
        ("qpcr_omit_ntc.csv", ["Sample Name"], "Target Name", "CT", {}),
        ("long_infinity.csv", ["sample"], "gene", "Ct", {}),
    ],
)
def test_long_tables(name, samples, variable, value, options, files):
    lines = pd.read_csv(files / name, **options).replace(np.inf, np.nan)
    if "Omit" in lines:
        lines = lines[~lines.Omit & (lines.Task != "NTC")]
    lines["key"] = lines[samples].agg(" ".join, axis=1)
    expected = lines.pivot_table(value, "key", variable)
    table = dagpen.read_table(files / name)
    assert table.data.shape == expected.shape and not table.doubts
    np.testing.assert_allclose(table.data.loc[expected.index, expected.columns], expected)


def test_what_the_long_form_leaves_out_is_named(files):
    table = dagpen.read_table(files / "qpcr_omit_ntc.csv")
    assert noted(table, "1 line whose Omit is True") and noted(table, "3 lines whose Sample Name")
    assert noted(dagpen.read_table(files / "long_infinity.csv"), "infinite value")


def test_sample_and_gene_in_one_cell(files):
    table = dagpen.read_table(files / "lightcycler.txt")
    assert list(table.data.columns) == ["TP53", "MYC", "JUN"] and len(table.data) == 6
    assert table.data.TP53["strain0"] == pytest.approx((16.05 + 21) / 2)
    assert "one line for each well, with sample and gene in one cell" in table.doubts[0]


def test_test_results_are_refused(files):
    with pytest.raises(DagpenError, match="tests them"):
        dagpen.read_table(files / "cuffdiff.diff")


def test_the_sheet_that_can_be_fitted_is_taken(files):
    table = dagpen.read_table(files / "settings_sheet_first.xlsx")
    assert table.data.shape == (12, 20) and not table.doubts


def test_counters_contaminants_and_zeros(files):
    exons = dagpen.read_table([files / f"dexseq_{number}.txt" for number in (1, 2, 3)])
    assert exons.data.shape == (3, 30) and noted(exons, "_lowaqual")
    proteins = dagpen.read_table(files / "fragpipe_zeros_contam.tsv")
    expected = cells_of(files / "fragpipe_zeros_contam.tsv", np.s_[2:, 4::2]).T
    np.testing.assert_array_equal(proteins.data, np.where(expected == 0, np.nan, expected))
