import numpy as np
import pandas as pd
import pytest

from dagpen import DagpenError, Table
from dagpen.io.knowledge.edges import read_edges
from dagpen.io.knowledge.orderings import read_ordering, read_regulators
from dagpen.io.knowledge.sheet import Sheet
from dagpen.io.source import Source
from dagpen.model import tier_edits

NAMES = ["Raf", "Mek", "Erk", "IL-1β & co", "NA", "007", "cat", "CAT"]
TABLE = Table(pd.DataFrame(np.zeros((2, 8)), ["mouse1", "mouse2"], NAMES), pd.DataFrame())
CHAIN = (("Raf",), ("Mek",), ("Erk",))
TIERED = (("Raf",), ("Mek", "Erk"))


def sheet(text, name="prior.txt", encoding="utf-8"):
    return Sheet.of(Source.unpacked(name, text.encode(encoding)))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Raf\nMek\nErk\n", CHAIN),
        ("# mine\n\n raf \r\nMEK\r\nErk", CHAIN),
        ("order\nRaf\nMek\nErk\n", CHAIN),
        ("Raf, Mek, Erk", CHAIN),
        ("Raf Mek Erk", CHAIN),
        ("Raf -> Mek → Erk", CHAIN),
        ("Raf\nMek, Erk\n", TIERED),
        ("Raf\t\nMek\tErk\n", TIERED),
        ("Raf > Mek, Erk", TIERED),
        ("gene;tier\nMek;10\nRaf;2\nErk;10\n", TIERED),
        ("IL-1β & co\nNA\n007\nCAT\n", (("IL-1β & co",), ("NA",), ("007",), ("CAT",))),
    ],
)
def test_orderings(text, expected):
    assert read_ordering(sheet(text), TABLE) == (expected, [])


def test_regulators():
    found, _ = read_regulators(sheet("TF\nerk\nRaf\n", encoding="utf-16"), TABLE)
    assert found == (("Erk", "Raf"), ("Mek", "IL-1β & co", "NA", "007", "cat", "CAT"))


def test_unmatched_and_ambiguous_names_are_listed_with_near_matches():
    found, notes = read_ordering(sheet("Raf\nMek1\nCat\nErk\n"), TABLE)
    assert found == (("Raf",), ("Erk",))
    assert "2 names: Mek1 (did you mean Mek?), Cat" in notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mouse1\nmouse2\n", "match the table's rows, so the table needs transposing"),
        ("ENSG01\nENSG02\n", "may need transposing.*different identifiers"),
        ("Raf\nMek\nraf\n", "lists Raf more than once"),
        ("# nothing\n", "holds no names"),
    ],
)
def test_unusable_orderings(text, message):
    with pytest.raises(DagpenError, match=message):
        read_ordering(sheet(text), TABLE)


@pytest.mark.parametrize(
    ("text", "signs"),
    [
        ("Raf,Mek\nMek,Erk\n", (0, 0)),
        ("source,target\nraf, MEK\nMek,Erk\n", (0, 0)),
        ("upstream,downstream\nRaf,Mek\nMek,Erk\n", (0, 0)),
        ("target\tregulator\nMek\tRaf\nErk\tMek\n", (0, 0)),
        ("Raf Mek\nMek Erk\n", (0, 0)),
        ("Raf -> Mek\nMek -> Erk\n", (0, 0)),
        ("Raf\tMek\t1\nMek\tErk\t1\nRaf\tErk\t0\n", (0, 0)),
        ("Raf,Mek,+\nMek,Erk,-\n", (1, -1)),
        ("Raf;Mek;0,5\nMek;Erk;-1\n", (1, -1)),
        ("TF,gene,effect\nRaf,Mek,activation\nMek,Erk,?\n", (1, 0)),
        ("source,target,sign\nRaf,Mek,0\nMek,Erk,1\n", (0, 1)),
        ("Raf\tactivates\tMek\nMek\tinhibits\tErk\n007\n", (1, -1)),
        ("Raf pp Mek\nMek pp Erk\n", (0, 0)),
        (",Raf,Mek,Erk\nRaf,0,1,0\nMek,0,0,1\nErk,0,0,0\n", (0, 0)),
        ("Mek Erk\nRaf 0.4 0\nMek 0 -2\n", (1, -1)),
    ],
)
def test_networks(text, signs):
    edges, _ = read_edges(sheet(text), TABLE)
    assert edges == (("Raf", "Mek", signs[0]), ("Mek", "Erk", signs[1]))


def test_a_sif_line_may_have_several_targets():
    edges, _ = read_edges(sheet("Raf\tpd\tMek\tErk\n", "net.sif"), TABLE)
    assert edges == (("Raf", "Mek", 0), ("Raf", "Erk", 0))


def test_a_matrix_states_its_direction():
    edges, notes = read_edges(sheet(",Raf,Mek\nRaf,0,1\nMek,0,0\n"), TABLE, False)
    assert edges == (("Mek", "Raf", 0),) and "column to its row" in notes[0]


def test_edges_on_absent_variables_are_kept_and_named():
    edges, notes = read_edges(sheet("Raf,Mek\nRas,Raf\nRaf,Mek\n"), TABLE)
    assert edges == (("Raf", "Mek", 0), ("Ras", "Raf", 0))
    assert "1 name: Ras" in notes[0] and "1 repeated edge" in notes[1]


def test_a_line_that_is_no_edge_is_named():
    with pytest.raises(DagpenError, match="“Erk” is not an edge"):
        read_edges(sheet("Raf,Mek\nErk\nMek,Erk\n"), TABLE)


def test_a_word_in_a_matrix_is_named():
    with pytest.raises(DagpenError, match="matrix holds maybe"):
        read_edges(sheet(",Raf,Mek\nRaf,0,maybe\nMek,0,0\n"), TABLE)


def test_edits_to_an_ordering():
    assert tier_edits.moved(CHAIN, ["Erk"], 0, join=False) == (("Erk",), ("Raf",), ("Mek",))
    assert tier_edits.moved(CHAIN, ["Raf"], 3, join=False) == (("Mek",), ("Erk",), ("Raf",))
    assert tier_edits.moved(CHAIN, ["Erk"], 1, join=True) == TIERED
    mixed = tier_edits.shuffled(TIERED, np.random.default_rng(0))
    assert mixed != TIERED and [*map(len, mixed)] == [1, 2]
    assert sorted(sum(mixed, ())) == ["Erk", "Mek", "Raf"]


SPACED = Table(pd.DataFrame(np.zeros((2, 3)), columns=["p-AKT (S473)", "p-MEK", "ERK 1"]), None)


@pytest.mark.parametrize(
    ("text", "signs"),
    [
        ("p-AKT (S473) -| p-MEK\np-MEK -> ERK 1", (-1, 1)),
        ("p-AKT (S473)--|p-MEK ⊣ ERK 1", (-1, -1)),
        ("p-AKT (S473) -> p-MEK -> ERK 1", (0, 0)),
        ("p-AKT (S473) inhibits p-MEK\np-MEK activates ERK 1", (-1, 1)),
        ("p-akt (s473) p-MEK\np-MEK ERK 1", (0, 0)),
    ],
)
def test_typed_edges_between_names_with_spaces(text, signs):
    expected = ("p-AKT (S473)", "p-MEK", signs[0]), ("p-MEK", "ERK 1", signs[1])
    assert read_edges(sheet(text), SPACED) == (expected, [])


@pytest.mark.parametrize("text", ["p-AKT (S473) p-MEK ERK 1", "p-AKT (S473) -| p-MEK -> ERK 1"])
def test_a_typed_ordering_of_names_with_spaces(text):
    assert read_ordering(sheet(text), SPACED) == (tuple(zip(SPACED.data.columns)), [])
