import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from dagpen import DagpenError, Table
from dagpen.io.knowledge.sheet import Sheet
from dagpen.io.names import Matcher, spellings
from dagpen.io.source import Source
from dagpen.model.analysis import Analysis
from dagpen.workbench.from_files import with_knowledge

NAMES = ["A", "B", "GENE1", "GENE2", "TF"]
SIGNED = {("A", "GENE1", 1), ("B", "GENE2", -1)}
PLAIN = {("A", "GENE1", 0), ("B", "GENE2", 0)}


def analysis_of(names=NAMES):
    table = Table(pd.DataFrame(np.zeros((2, len(names))), columns=names), pd.DataFrame())
    return Analysis("test", table)


def sheet_of(content):
    return Sheet.of(Source("prior.txt", content.encode() if isinstance(content, str) else content))


def read(kind, content, analysis=None):
    new, notes = with_knowledge(analysis or analysis_of(), kind, sheet_of(content))
    return new.knowledge, " ".join(notes)


NETWORKS = {
    "write.table": ('"from" "to"\n"1" "A" "GENE1"\n"2" "B" "GENE2"\n', PLAIN),
    "unquoted write.table": ("to from\n1 GENE1 A\n2 GENE2 B\n", PLAIN),
    "GENIE3": ("regulatoryGene\ttargetGene\tweight\n7\tA\tGENE1\t.9\n3\tB\tGENE2\t.8\n", PLAIN),
    "GRNBoost": ("TF\ttarget\timportance\nA\tGENE1\t31.5\nB\tGENE2\t2\n", PLAIN),
    "BEELINE": ("Gene1,Gene2,Type\nA,GENE1,+\nB,GENE2,-\n", SIGNED),
    "numbered headings": ("Gene1,Gene2\nA,GENE1\nB,GENE2\n", PLAIN),
    "DoRothEA": ("tf,confidence,target,mor\nA,A,GENE1,1\nB,C,GENE2,-1\n", SIGNED),
    "CollecTRI": ("source,target,weight,PMID\nA,GENE1,1,1;2\nB,GENE2,-1,3\n", SIGNED),
    "TRRUST": ("A\tGENE1\tActivation\t11;12\nB\tGENE2\tRepression\t13\n", SIGNED),
    "OmniPath": (
        "source\ttarget\tsource_genesymbol\ttarget_genesymbol\tis_directed\tis_stimulation\t"
        "is_inhibition\tsources\nP1\tP2\tA\tGENE1\tTrue\tTrue\tFalse\tx\n"
        "P3\tP4\tB\tGENE2\tTrue\tFalse\tTrue\ty\n",
        SIGNED,
    ),
    "old RegulonDB": (
        '# Source: "RegulonDB\n# (1) TF name\na\tgene1\t+\t[GEA, BPP]\tStrong\t\n'
        "b\tgene2\t-\t[]\tWeak\t\n",
        SIGNED,
    ),
    "RegulonDB with ids": ("E1\tA\tE2\tGENE1\tactivator\nE3\tB\tE4\tGENE2\trepressor\n", SIGNED),
    "ids after names": ("A\t11\tGENE1\t12\t+\nB\t13\tGENE2\t14\t-\n", SIGNED),
    "a last column with no heading": ("n,to,from,\n.9,GENE1,A,1\n.8,GENE2,B,2\n", PLAIN),
    "a title of several cells": ("Table 1,Our edges\ngene,TF,target\n,A,GENE1\n,B,GENE2\n", PLAIN),
    "regulated by": ("gene,regulated by\nGENE1,A\nGENE2,B\n", PLAIN),
    "pandas": (",0,1\n0,A,GENE1\n1,B,GENE2\n", PLAIN),
    "signs beside 0/1": ("tf,target,sign,edge\nA,GENE1,+,1\nB,GENE2,-,1\nA,B,+,0\n", SIGNED),
    "a matrix of targets": ("target,A,B\nGENE1,1,0\nGENE2,0,1\n", PLAIN),
    "a column of databases": ("source,gene,TF\ndb,GENE1,A\ndb,GENE2,B\n", PLAIN),
    "a commented header": ("#target\tregulator\nGENE1\tA\nGENE2\tB\n", PLAIN),
    "a comment": ("# targets of TFs, from a paper\nA,GENE1\nB,GENE2\n", PLAIN),
    "Cytoscape": ("name\nA (activates) GENE1\nB\u00a0(inhibits) GENE2\n", SIGNED),
    "SIF with lone nodes": ("A\tpd\tGENE1\nB\tpd\tGENE2\nTF\nu\nv\nw\n", PLAIN),
    "a matrix with blanks": ("gene,GENE1,GENE2\nA,1,\nB,,1\nTF,,\nu,,\nv,,\nw,,\n", PLAIN),
    "pcalg's PAG": (
        ",A,B,GENE1,GENE2\nA,0,0,2,0\nB,0,0,0,2\nGENE1,3,0,0,0\nGENE2,0,1,0,0\n",
        PLAIN,
    ),
    "Tetrad": ("Graph Edges:\n1. A o-> GENE1 dd\n2. GENE2 <-- B\n\nAttributes:\nBIC: 1\n", PLAIN),
    "DOT": (
        '/* c */ digraph G { rankdir=LR; node [shape=box]\n1 [label="A"]; 2 [label=B]\n'
        "subgraph s { 1:e -> {GENE1} } edge [arrowhead=tee] 2 -> GENE2 // -> TF\n}",
        SIGNED,
    ),
    "igraph's GraphML": (
        '<graphml><key id="k" attr.name="name"/><graph>'
        '<node id="n0"><data key="k">A</data></node><node id="n1"><data key="k">B</data></node>'
        '<edge source="n0" target="GENE1"/><edge source="n1" target="GENE2"/></graph></graphml>',
        PLAIN,
    ),
}


@pytest.mark.parametrize("kind", NETWORKS)
def test_networks(kind):
    text, expected = NETWORKS[kind]
    assert set(read("known", text)[0].known) == expected
    assert {"a", "gene2"} <= {name.lower() for name in sheet_of(text).mentioned()}


@pytest.mark.parametrize(
    ("name", "signs"),
    [
        ("k_regulondb12.tsv", [1, -1, 1, 1]),
        ("k_omnipath_symbols.csv", [1, -1, 1, 1]),
        ("k_dorothea_effect.csv", [1, -1, 0, 0]),
        ("own_adjacency.csv", [1, -1, 1, 1]),
    ],
)
def test_signs(files, name, signs):
    analysis = analysis_of(["TFA", "TFB", "GENE1", "GENE2", "GENE3", "GENE4"])
    known = read("known", (files / name).read_bytes(), analysis)[0].known
    assert [sign for *_, sign in known] == signs


@pytest.mark.parametrize("first", ["TF,GENE2", "GENE1,GENE2", "GENE2,TF"])
def test_a_first_edge_between_genes_named_like_headings(first):
    knowledge, _ = read("known", f"{first}\nA,B\n")
    assert knowledge.known == ((*first.split(","), 0), ("A", "B", 0))


@pytest.mark.parametrize("header", ["", "source,target,edge\n"])
def test_genes_that_are_numbers(header):
    analysis = analysis_of(["1", "7157", "672"])
    knowledge, _ = read("known", f"{header}7157,672,1\n672,1,1\n1,7157,0\n", analysis)
    assert knowledge.known == (("7157", "672", 0), ("672", "1", 0))


def test_an_edge_of_no_direction_is_forbidden_both_ways():
    knowledge, _ = read("forbidden", "Graph Edges:\n1. A --- B\n")
    assert knowledge.forbidden == (("A", "B"), ("B", "A"))


def test_a_square_matrix_of_forbidden_edges_into_regulators_is_not_turned():
    analysis = analysis_of().ordered((("A",), ("B", "TF")))
    assert read("forbidden", ",A,B\nA,0,0\nB,1,0\n", analysis)[0].forbidden == (("B", "A"),)


@pytest.mark.parametrize(
    "text",
    [
        "Species\tSymbol\tEnsembl\tFamily\nHs\tA\tE1\tbZIP\nHs\tB\tE2\tETS\n",
        "gene,TF\nA,TRUE\nB,TRUE\nGENE1,FALSE\n",
        "symbol,is_tf,essential\nA,1,no\nB,1,yes\nGENE1,0,yes\n",
        "TF,Family\nA,bZIP\nB,ETS\n",
        "gene,class\nA,TF\nB,TF\nGENE1,kinase\nGENE2,other\n",
        "A,1\nB,1\nGENE1,0\n",
        "A,yes\nB,yes\nGENE1,no\n",
        "symbol|Is TF?\nA|Yes\nB|Yes\nGENE1|No\n",
        "My factors\nid,name,curated\n1,A,Y\n2,B,Y\n3,TF,N\n",
        '"x"\n"1" "A"\n"2" "B"\n',
        "TF,target\nA,GENE1\nB,GENE2\nB,GENE1\n",
    ],
)
def test_factor_tables(text):
    knowledge, notes = read("regulators", text)
    assert knowledge.tiers[0] == ("A", "B") and "took the names from" in notes


def test_an_arrow_to_several_targets():
    known = read("known", "A -> GENE1, GENE2\nB -> TF\nA -> B\n")[0].known
    assert known[:2] == (("A", "GENE1", 0), ("A", "GENE2", 0)) and len(known) == 4


def test_a_numbered_list():
    assert read("order", "x\n1 B\n2. A TF\n")[0].tiers == (("B",), ("A", "TF"))


def test_every_section_of_tetrad_knowledge_counts():
    text = (
        "/knowledge\naddtemporal\n1- A\n2* B TF\n3 GENE*\n4\nforbiddirect\nB GENE1\n"
        "requiredirect\nA B\nrequiredgroup\nTF\nGENE1 GENE2\n"
    )
    knowledge, _ = read("order", text)
    assert knowledge.tiers == (("A",), ("B", "TF"), ("GENE1", "GENE2"))
    assert set(knowledge.forbidden) == {("B", "GENE1"), ("A", "GENE1"), ("A", "GENE2")}
    assert set(knowledge.required) == {("A", "B"), ("TF", "GENE1"), ("TF", "GENE2")}
    assert read("required", text)[0].tiers is None


def test_each_kind_finds_its_sheet():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["About this file"])
    sheets = {"forbidden": [["B", "A"]], "edges": [["A", "B"]], "TFs": [["TF"], ["A"]]}
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    book.save(file)
    assert read("known", file.getvalue())[0].known == (("A", "B", 0),)
    assert read("forbidden", file.getvalue())[0].forbidden == (("B", "A"),)
    assert read("regulators", file.getvalue())[0].tiers[0] == ("A",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A,E1\nB,E2\n", r"None of its targets \(E1, E2\)"),
        ("A,A\nB,B\n", "from a name to itself"),
        ("GENE1,A\nTF,B\n", "may be swapped"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml>&a;</graphml>', "declares XML entities"),
        ("<graphml><graph>", "damaged or incomplete GraphML"),
        ('<?xml version="1.0"?><sbml/>', "not GraphML"),
        ("digraph { A -> B", "brace is never closed"),
        ("/knowledge\naddtemporal\n1 A\n", "Tetrad knowledge file, not a network"),
    ],
)
def test_unusable_networks(text, message):
    analysis = analysis_of().ordered((("A", "B"), ("GENE1", "GENE2", "TF")))
    with pytest.raises(DagpenError, match=message):
        read("known", text, analysis)


@pytest.mark.parametrize(
    ("name", "variable"),
    [
        ("ENSG00000090000", "ENSG00000090000.3"),
        ("ENSG00000090000.3", "ENSG00000090000"),
        ("ENSG00000090000.2", "ENSG00000090000.3"),
        ("TP53", "TP53|7157"),
        ("7157", "TP53|7157"),
        ("TP53|7157", "tp53"),
        ("NKX2-1", "NKX2.1"),
        ("NKX2.1", "NKX2-1"),
        ("7SK", "X7SK"),
        ("CD4", "Comp-FL1-A :: CD4"),
    ],
)
def test_other_spellings(name, variable):
    assert Matcher([variable, "other"]).find(name) == variable
    assert spellings(name) & spellings(variable)


@pytest.mark.parametrize(
    ("name", "variables"),
    [
        ("TP53", ["TP53|1", "TP53|2"]),
        ("AC004.1", ["AC004.2"]),
        ("CD4+", ["CD4-"]),
        ("1", ["X1"]),
        ("100", ["X1", "X2", "X3", "X100"]),
    ],
)
def test_doubtful_spellings_do_not_match(name, variables):
    assert name not in Matcher(variables)


def test_names_that_only_r_confuses_do_not_match():
    knowledge, notes = read("regulators", "A\nCD4+\nCD4-\n", analysis_of(["A", "CD4.", "CD4..1"]))
    assert knowledge.tiers[0] == ("A",) and "no single variable matches 2 names" in notes
