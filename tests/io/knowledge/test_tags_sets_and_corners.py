"""Names with a tag, gene sets, and matrices whose corner or shape gives their direction."""

import pytest

from dagpen.io.names import Matcher


@pytest.mark.parametrize(
    ("variables", "name", "found"),
    [
        (["TP53 (7157)", "MYC (4609)"], "tp53", "TP53 (7157)"),
        (["TP53 (7157)", "MYC (4609)"], "4609", "MYC (4609)"),
        (["TP53", "MYC"], "TP53(+)", "TP53"),
        (["TP53", "MYC"], "MYC_extended (12g)", "MYC"),
        (["CD4(+)", "CD4(-)"], "CD4", None),
        (["TP53", "TP53 (2)"], "TP53", "TP53"),
        (["AKT (S473)", "MYC"], "AKT", None),
        (["TP53 (7157)", "MYC"], "TP53 (22059)", None),
    ],
)
def test_a_tag_in_brackets_is_no_part_of_the_name(variables, name, found):
    assert Matcher(variables).find(name) == found


@pytest.mark.parametrize(
    "known", ["net_corner_says_columns.csv", "net_targets_by_tfs.tsv", "net_scenic.gmt"]
)
@pytest.mark.parametrize("data", ["net_data.csv", "depmap.csv"])
@pytest.mark.parametrize("listed", [False, True])
def test_the_planted_edges_are_scored(known, data, listed, run, files):
    regulators = ["--regulators", files / "net_tfs.txt"] * listed
    assert "TP 6 " in run("fit", files / data, "--known", files / known, *regulators)[2]


@pytest.mark.parametrize(
    ("corner", "direction"),
    [
        ("rows: TFs", "row to its column"),
        ("rows are targets", "column to its row"),
        ("source (columns)", "column to its row"),
        ("targets in columns; sources in rows", "row to its column"),
    ],
)
def test_a_corner_that_names_an_axis_is_believed(corner, direction, run, files, tmp_path):
    lines = (files / "net_corner_says_columns.csv").read_text().split(",", 1)[1]
    (tmp_path / "net.csv").write_text(f"{corner},{lines}")
    assert direction in run("fit", files / "net_data.csv", "--known=net.csv")[2]


@pytest.mark.parametrize("name", ["sets.gmt", "sets.txt"])
def test_gene_sets_are_no_edges(name, run, files, tmp_path):
    (tmp_path / name).write_bytes((files / "net_pathways.gmt").read_bytes())
    code, _, notes = run("fit", files / "net_data.csv", "--known", name)
    assert code == 2 and "holds gene sets" in notes
