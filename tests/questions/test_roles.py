"""The roles that are proposed for the labels of invented sample sheets."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from dagpen.questions import guides, roles
from dagpen.tables.table import NAME_STEM, as_table

GENES = ["STAT1", "IRF1", "TNF", "IL6", "CD4", "CD14", "CD8A", "HLA-A", "T", "X1", "G2"]


def crossed(**levels):
    return pd.DataFrame(product(*levels.values()), columns=list(levels))


def numbered(word, number):
    return [f"{word}{one}" for one in range(1, number + 1)]


def measured(sheet):
    values = np.random.default_rng(0).normal(size=(len(sheet), len(GENES)))
    return sheet.join(pd.DataFrame(values, sheet.index, GENES))


def proposed(sheet):
    return roles.proposed(as_table(measured(sheet)))


MICE = crossed(Mouse=numbered("m", 12), Replicate=[1, 2, 3]).assign(
    Treatment=np.repeat(["vehicle", "drug"], 18)
)
CELLS = crossed(donor=numbered("d", 4), stim=["ctrl", "IFN"], cell=range(60)).drop(columns="cell")
SHEETS = {
    "triplicates of mice": (MICE, "specimen nothing treatment"),
    "numbered mice": (MICE.assign(Mouse=np.repeat(range(1, 13), 3)), "specimen nothing treatment"),
    "several samples of a mouse": (MICE.drop(columns="Replicate"), "donor treatment"),
    "a sample's name thrice": (crossed(Sample=numbered("s", 10), Well="ABC"), "specimen nothing"),
    "groups headed Sample": (
        crossed(Sample=["WT", "mutant"], rep=range(1, 7)),
        "treatment nothing",
    ),
    "a sample under each drug": (crossed(Sample=numbered("s", 9), Drug="abc"), "donor treatment"),
    "biological replicates": (
        crossed(Genotype=["wt", "ko"], BioRep=[1, 2, 3, 4]),
        "treatment nothing",
    ),
    "both kinds of replicate": (
        crossed(Genotype=["wt", "ko"], BioRep=[1, 2, 3, 4], TechRep=[1, 2]),
        "treatment specimen nothing",
    ),
    "cultures of three donors": (
        crossed(Donor="ABC", Stimulus=["none", "LPS"], Replicate=[1, 2, 3]),
        "donor treatment nothing",
    ),
    "cells": (
        CELLS.assign(leiden=[*"012"] * 160, n_genes=[str(500 + n % 97) for n in range(480)]),
        "donor treatment treatment nothing",
    ),
    "cells by sample": (crossed(sample="abcd", phase=["G1", "S"] * 40), "donor treatment"),
    "the last word counts": (
        crossed(**{"Mouse strain": "ab", "Sample type": "cd", "Sequencing run": "ef", "x": "gg"}),
        "treatment treatment batch nothing",
    ),
    "a batch that is the treatment": (
        MICE[["Treatment"]].assign(Plate=np.repeat([1, 2], 18)),
        "treatment nothing",
    ),
    "numbers": (
        crossed(time_points=[0, 2, 4, 8], Dose=[0, 0.1, 1], batch=[1, 2]),
        "time treatment batch",
    ),
    "durations": (crossed(harvest=["0", "30 min", "2 h"], Lane=[1, 2, 3]), "time batch"),
    "before and after": (crossed(Patient=numbered("p", 9), Time=["0h", "9h"]), "donor treatment"),
    "survival": (
        pd.DataFrame({"survival time": numbered("", 30), "title": numbered("tumour ", 30)}),
        "nothing nothing",
    ),
    "guides": (crossed(guide=["STAT1_g1", "IRF1_g2", "NT"] * 5), "perturbation"),
    "siRNAs": (crossed(condition=["siSTAT1", "siIRF1", "siCtrl"] * 5), "perturbation"),
    "one knock-out": (crossed(genotype=["Stat1+/+", "Stat1-/-"] * 5), "perturbation"),
    "stimuli": (crossed(condition=["TNF", "IL6", "none"] * 9), "treatment"),
    "cell types": (crossed(annotation=["CD4 T", "CD14+ Mono", "CD8A T"] * 9), "treatment"),
}


@pytest.mark.parametrize("case", SHEETS)
def test_a_sheet_gets_the_roles_that_its_author_meant(case):
    sheet, meant = SHEETS[case]
    assert proposed(sheet) == dict(zip(sheet, meant.split(), strict=True))


@pytest.mark.parametrize(("shift", "role"), [(-3, "perturbation"), (3, "treatment")])
def test_bare_names_are_perturbations_only_if_their_variables_fall(shift, role):
    data = measured(crossed(condition=["TNF", "IL6", "IRF1", "none"] * 6))
    for name in ("TNF", "IL6", "IRF1"):
        data.loc[data.condition == name, name] += shift
    assert roles.proposed(as_table(data)) == {"condition": role}


@pytest.mark.parametrize("samples", [12, 60, 2000])
@pytest.mark.parametrize("mean", [0.3, 3, 300])
def test_no_gene_is_taken_for_a_label(samples, mean):
    genes = ["run", "T", "Hr", "Hrs", "hpf", "rep", "Gel", "Chip", "ko", "Rat1", "MICE", "Minute"]
    counts = np.random.default_rng(0).poisson(mean, (samples, len(genes)))
    for values in (counts, np.log1p(counts)):
        assert roles.proposed(as_table(pd.DataFrame(values, columns=genes))) == {}


def test_the_same_short_headings_are_labels_over_a_plan():
    sheet = crossed(run=[1, 2], hpf=[6, 12, 24], rep=[1, 2, 3]).sample(frac=1, random_state=0)
    assert proposed(sheet) == {"run": "batch", "hpf": "time", "rep": "nothing"}


def test_numbered_names_are_groups_and_are_not_merged_on_that_alone():
    names = [f"{group}_{number}" for group in numbered("line", 9) for number in (1, 2, 3)]
    assert proposed(pd.DataFrame(index=names)) == {NAME_STEM: "treatment"}
    assert proposed(pd.DataFrame(index=numbered("S", 30))) == {}


def test_the_variables_that_a_perturbation_names():
    named = {
        "siSTAT1": ["STAT1"],
        "KO of stat1": ["STAT1"],
        "IRF1_g2": ["IRF1"],
        "sgHLA-A_1": ["HLA-A"],
        "IL6KO": ["IL6"],
        "TNF+CD4": ["TNF", "CD4"],
        "SIX1": [],
        "STAT1 WT": [],
        "non-targeting_g2": [],
    }
    expected = [(value, name) for value, names in named.items() for name in names]
    assert guides.targets_of(named, GENES) == expected
