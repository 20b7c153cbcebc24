import io

import numpy as np
import pytest

import dagpen

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")


def test_the_measurements_are_the_variables_and_the_network_is_scored(files, run):
    table = dagpen.read_table(files / "midas.csv")
    assert table.data.shape == (24, 2) and list(table.data) == ["akt", "erk"]
    assert list(table.labels) == ["Line:CellLine", "egf", "meki", "time"]
    code, _, notes = run("fit", files / "midas.csv", "--known", files / "midas.sif")
    assert code == 0 and "FN 1" in notes and "egf is a label" in notes


def test_own_times_gaps_and_a_treatment_named_like_a_variable():
    text = "TR:akt;DA:akt;DA:erk;DV:akt;DV:erk\n1;0;5;0,5;NA\n0;10;15;1,5;lost\n1;10;15;2;3\n"
    table = dagpen.read_table(io.StringIO(text))
    np.testing.assert_array_equal(table.data, [[0.5, np.nan], [1.5, np.nan], [2, 3]])
    assert list(table.labels) == ["TR:akt", "time of akt", "time of erk"]
    assert any("“lost” in line 3, column DV:erk" in note for note in table.notes)


def test_an_ordering_that_names_a_label_is_told_so(files, run):
    order = files / "label_as_cause_order.txt"
    code, edges, notes = run("fit", files / "label_as_cause.csv", "--order", order)
    assert code == 0 and "A,B" in edges
    assert "genotype is a label" in notes and "no single variable" not in notes
