"""The made-up files of other programs, through the command line."""

import re

import pytest

ALL_FOUND = r"TP 4\s+FP 0\s+FN 0"


@pytest.fixture
def fit(run, files):
    def fit(line):
        return run("fit", *(files / word if "." in word else word for word in line.split()))

    return fit


def edges_in(output):
    return {tuple(line.split(",")[:2]) for line in output.splitlines()[1:]}


@pytest.mark.parametrize(
    ("data", "known", "note"),
    [
        ("data.csv", "own_adjacency.csv", "from its row to its column"),
        ("data_with_tf_gene.csv", "k_target_tf.csv", "sources from column 2 (TF)"),
        ("data.csv", "k_regulondb12.tsv", "sources from column 3"),
        ("data.csv", "k_bnlearn_table.tsv", "sources from column 2 (from)"),
        ("data.csv", "k_sheet2.xlsx", "took the sheet network"),
        ("g_data.csv", "g_k_causallearn.csv", "coding of causal-learn"),
        ("data.csv", "k_omnipath_symbols.csv", "source_genesymbol"),
        ("data.csv", "k_dorothea_effect.csv", "2 edges with effect 0 were kept"),
        ("data.csv", "k_targets_by_tfs.tsv", "because its columns are regulators"),
        ("data.csv", "k_pcalg_amat.csv", "from its column to its row, because"),
        ("data.csv", "k_pcalg_amat.csv --matrix-sources columns", "from its column to its row."),
        ("data.csv", "k_genie3.csv", "regulatoryGene"),
        ("data.csv", "k_tetrad_graph.txt", "read 4 known edges"),
        ("data.csv", "k_cyto_table.csv", "column 3 (name)"),
        ("flowjo_export.csv", "truth.csv", "named by its marker"),
        ("pipe.tsv", "truth.csv", "TFA as TFA|100"),
    ],
)
def test_known_networks(fit, data, known, note):
    code, _, notes = fit(f"{data} --regulators tfs.txt --known {known}")
    assert code == 0 and "read 4 known edges" in notes and note in notes
    assert re.search(r"TP 4\s.*FN 0", notes)


def test_our_own_graphml(fit):
    code, _, notes = fit("a_names.csv --known o.graphml")
    assert code == 0 and re.search(ALL_FOUND, notes)


@pytest.mark.parametrize(
    ("line", "note"),
    [
        ("data_with_tf_gene.csv --regulators k_tf_heading.txt", "line 1 (TF) may be a heading"),
        ("data.csv --regulators k_tf_table.csv", "3 rows with no yes in column 4 (Is TF?)"),
        ("r_dots.csv --regulators r_dots_tfs.txt", "NKX2-1 as NKX2.1"),
        ("versions.tsv --regulators versions_tfs.txt", "as ENSG00000090000.3"),
        ("pipe.tsv --regulators tfs.txt", "TFB as TFB|101"),
    ],
)
def test_regulator_lists(fit, line, note):
    code, output, notes = fit(line)
    assert code == 0 and "read 2 regulators" in notes and note in notes
    assert len(edges_in(output)) >= 4


def test_a_repeated_regulator_is_one_in_both_rows(fit):
    _, output, notes = fit("a_dupe.csv --regulators tfs.txt")
    assert "read 3 regulators" in notes and "also covers TFA (2)" in notes
    assert "TFA (2)" not in {target for _, target in edges_in(output)}


def test_a_rare_regulator_stays_beside_the_most_variable(fit):
    code, _, notes = fit("quiet_tf.csv --regulators k_rare_tfs.txt --most-variable 5")
    assert code == 0 and "read 1 regulator." in notes and "Not in use" not in notes


def test_tetrad_tiers_of_one_name(fit):
    _, _, notes = fit("data.csv --order k_tetrad_tiers2.txt --known truth.csv")
    assert "read 3 steps." in notes and re.search(ALL_FOUND, notes)


def test_tetrad_forbidden_edges_stay_beside_others(fit, tmp_path):
    (tmp_path / "more.csv").write_text("TFA,GENE1\n")
    _, output, notes = fit(f"data.csv --order k_tetrad_tiers.txt --forbidden {tmp_path}/more.csv")
    assert "read 3 steps and 1 forbidden edge." in notes and ("TFB", "GENE4") in edges_in(output)
    assert not {("TFB", "GENE3"), ("TFA", "GENE1")} & edges_in(output)


def test_an_r_table_forbids_its_edges(fit):
    _, output, _ = fit("data.csv --regulators tfs.txt --forbidden k_bnlearn_table.tsv")
    assert not edges_in(output)


def test_a_chosen_direction_wins(fit):
    line = "data.csv --regulators tfs.txt --known k_targets_by_tfs.tsv --matrix-sources rows"
    code, _, notes = fit(line)
    assert code == 0 and "TP 0" in notes and "although its columns are regulators" in notes
