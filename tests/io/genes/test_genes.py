"""Which tables are human or mouse genes, and what their names become."""

import numpy as np
import pandas as pd
import pytest
from genes import human_genes

import dagpen
from dagpen.io.genes import literature, symbols
from dagpen.io.genes.catalogue import bundled
from dagpen.io.genes.recognition import recognised
from dagpen.resources import ROOT
from dagpen.tables.table import Block, Table

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")
HUMAN = human_genes()
MOUSE = bundled("mouse").query("homologue != '' and entrez != '' and uniprot != ''")[::40]
PANEL = ["TP53", "MYC", "CDKN1A", "MDM2", "BAX", "GAPDH", "ACTB"]


def table_of(names, **more):
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(8, len(names))), columns=[*names])
    return Table(data, data[[]], **more)


def first(column):
    return column.str.split().str[0].drop_duplicates()


@pytest.mark.parametrize(
    ("names", "organism"),
    [
        (PANEL, "human"),
        (HUMAN.index, "human"),
        (HUMAN.index.str.capitalize(), "human"),
        (HUMAN.ensembl + ".12", "human"),
        (HUMAN.entrez, "human"),
        ("X" + HUMAN.entrez, "human"),
        (HUMAN.uniprot, "human"),
        (HUMAN.index + "|" + HUMAN.entrez, "human"),
        (["Myc", "Cdkn1a", "Mdm2", "Bax", "Gapdh", "Actb"], "mouse"),
        (MOUSE.symbol, "mouse"),
        (MOUSE.symbol.str.upper(), "mouse"),
        (first(MOUSE.ensembl), "mouse"),
        (first(MOUSE.entrez), "mouse"),
        (first(MOUSE.uniprot), "mouse"),
    ],
)
def test_genes_are_recognised_by_any_kind_of_name(names, organism):
    assert recognised(table_of(names)) == organism


@pytest.mark.parametrize(
    "names",
    [
        ["ATP", "ADP", "AMP", "NAD", "GSH", "PEP", "Met", "Ala", "Gly", "citrate", "lactate"],
        ["CD3", "CD4", "CD8A", "CD14", "CD19", "CD27", "CD33", "CD38", "CD44", "CCR7"],
        ["ERK", "AKT", "MEK", "RAF", "PKA", "PKC", "P38", "JNK", "STAT3", "EGFR"],
        ["ACT1", "CDC28", "GAL4", "GAL80", "STE12", "CLN2", "SWI4", "RAD51", "CDC42", "HIS3"],
        ["Tp53", "Myc", "Cdkn1a", "Mdm2", "Bax", "Gapdh", "Actb", "RT1-A1"],
        ["tp53", "myca", "cdkn1a", "mdm2", "baxa", "gapdh", "sox2", "gata3"],
        [f"ENSRNOG{number:011}" for number in range(1, 99)],
        [f"{stem}{number}" for stem in "Xg" for number in range(1, 99)],
        [str(number) for number in range(1, 30_000)],
        [str(number) for number in range(101, 900, 7)],
        [str(number) for number in range(1, 45_000, 4)],
    ],
    ids=lambda names: f"{names[0]}-{len(names)}",
)
def test_other_tables_get_no_offer(names):
    assert recognised(table_of(names)) is None


@pytest.mark.parametrize("example", ["sachs", "ecoli", "ecoli-genome"])
def test_the_examples_are_neither(example):
    table = dagpen.datasets.load(example)
    assert recognised(table) is None
    assert recognised(table_of(table.data.columns.str.upper())) is None
    with pytest.raises(dagpen.DagpenError, match="are not human genes"):
        dagpen.with_organism(table, "human")


@pytest.mark.parametrize("names", [MOUSE.symbol, first(MOUSE.ensembl)])
def test_mouse_genes_are_refused_as_human(names):
    with pytest.raises(dagpen.DagpenError, match="These are mouse genes"):
        dagpen.with_organism(table_of(names), "human")


def test_genes_are_found_in_one_of_several_joined_tables():
    lipids = tuple(f"PC {number}:1" for number in range(400))
    blocks = Block("lipids", lipids), Block("rna", tuple(HUMAN.ensembl[:40]))
    table = table_of([*lipids, *blocks[1].variables], blocks=blocks)
    assert recognised(table) == "human"
    assert dagpen.with_organism(table, "human").tiers("rna")[0] == HUMAN.index[:40].tolist()


@pytest.mark.parametrize(
    "name",
    [
        "ENSG00000141510.18",
        "P04637",
        "P04637-2",
        "sp|P04637|P53_HUMAN",
        "P04637;K7PPA8",
        "TP53|7157",
        "TP53 (7157)",
        "ENSG00000141510_TP53",
    ],
)
def test_an_identifier_gives_way_to_its_symbol_and_is_kept(name):
    before = table_of([name, *PANEL[1:]])
    after = symbols.with_symbols(before, "human")
    assert after.data.columns.tolist() == PANEL and after.identifiers == {"TP53": name}
    assert symbols.description(after, "TP53") == f"tumor protein p53; {name}"
    pd.testing.assert_frame_equal(symbols.without_symbols(after).data, before.data)


def test_nothing_is_merged_and_every_doubt_is_reported():
    odd = ["P04637", "P04637-2", "P01100;P05412", "MARCH1", "ENSG00000999999", "P04637_S15"]
    with pytest.warns(dagpen.DataWarning) as said:
        table = dagpen.with_organism(table_of([*odd, *PANEL[1:]]), "human")
    isoforms = ["TP53 (P04637)", "TP53 (P04637-2)"]
    assert table.data.columns.tolist() == [*isoforms, *odd[2:], *PANEL[1:]]
    notes = " ".join(str(one.message) for one in said)
    for part in (", ".join(isoforms), "(FOS or JUN)", "(now MARCHF1)", ", ".join(odd[4:])):
        assert part in notes
    assert table.order[0] == [*isoforms, "MYC"]


def test_an_edge_has_its_sign_and_papers_and_reaches_the_mouse_by_homology():
    human = dagpen.with_organism(table_of(PANEL), "human")
    mouse = dagpen.with_organism(table_of(["Trp53", *map(str.capitalize, PANEL[1:])]), "mouse")
    edges = [one.known.set_index(["source", "target"]) for one in (human, mouse)]
    assert edges[0].sign["TP53", "CDKN1A"] == edges[1].sign["Trp53", "Cdkn1a"] == 1
    assert edges[0].sign["MYC", "CDKN1A"] == -1
    assert edges[0].pubmed["TP53", "MDM2"] == edges[1].pubmed["Trp53", "Mdm2"] != ""
    assert "human homologues" in mouse.description and "homolog" not in human.description
    assert symbols.description(mouse, "Trp53") == "homologue of human TP53, tumor protein p53"
    assert literature.references(human, "ACTB", "TP53") == []


def test_the_knowledge_is_small():
    assert sum(path.stat().st_size for path in (ROOT / "data/genes").iterdir()) < 5e6
