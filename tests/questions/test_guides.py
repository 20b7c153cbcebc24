import pytest

from dagpen.questions.guides import read_guides, targets_of

GENES = ["STAT1", "IRF1", "HLA-A", "NKX2-1", "WT1", "NT5E", "Scr", "G2", "G10", "KLF1", "SIX1"]


@pytest.mark.parametrize(
    ("gene", "labels"),
    {
        "STAT1": [
            *("STAT1", "STAT1_g2", "sgSTAT1", "STAT1-KO", "STAT1g1", "sgSTAT1_3", "stat1 kd"),
            *("gSTAT1", "STAT1.2", "p_sgSTAT1_1", "STAT1_sg10", "STAT1_g10", "ΔSTAT1", "shSTAT1#2"),
            *("STAT1_+_191878.23-P1P2|STAT1_-_191879.23-P1P2", "STAT1+ctrl", "NegCtrl0_STAT1"),
            *("STAT1_g1,STAT1_g2", "sgSTAT1g2", "STAT1_g1|non-targeting_4"),
        ],
        "HLA-A": ["sgHLA-A_1", "HLA-A-KO"],
        "NKX2-1": ["NKX2-1_g1", "NKX2-1-2"],
        "WT1": ["WT1", "WT1_g1", "sgWT1"],
        "NT5E": ["NT5E_g1"],
        "Scr": ["Scr", "Scr_g1"],
        "G2": ["G2", "G2_g10"],
        "SIX1": ["SIX1_g1", "siSIX1"],
    }.items(),
)
def test_the_ways_to_write_a_guide(gene, labels):
    assert read_guides(labels, GENES).hits == tuple((label, gene) for label in labels)


def test_controls_are_known_by_their_usual_names():
    labels = (
        *("non-targeting", "Non-Targeting_00123", "NTC", "NTg5", "sgNT_2", "NO_SITE_3", "none"),
        *("ctrl", "siCtrl", "WT", "wild type", "scrambled", "safe-harbor_2", "AAVS1_g10"),
        *("NegCtrl0_NegCtrl1", "negative control", "NTC_1|NTC_2", "non-targeting_g10"),
    )
    assert read_guides(labels, GENES).controls == labels


def test_a_named_control_brings_its_guides_and_no_other():
    labels = ["OR1A1", "OR1A1_g2", "sgOR1A1", "OR1A12", "non-targeting", "STAT1+OR1A1_g1"]
    found = read_guides(labels, GENES, ["OR1A1"])
    assert found.controls == ("OR1A1", "OR1A1_g2", "sgOR1A1")
    assert found.unmeasured == ("OR1A12", "non-targeting")
    assert found.hits == (("STAT1+OR1A1_g1", "STAT1"),)


def test_what_hits_no_single_variable():
    several = "STAT1+IRF1", "STAT1_g1|FOXP3_g1", "KLF1_IRF1", "sgSTAT1;sgIRF1"
    unmeasured, unassigned = ("FOXP3_g10", "STAT11", "STAT1 WT", "positive control"), ("", "NA")
    assert read_guides([*several, *unmeasured, *unassigned], GENES) == (
        (),
        (),
        several,
        unmeasured,
        unassigned,
    )


def test_a_gene_that_reads_like_the_wild_type_is_still_knocked_down():
    assert targets_of(["WT1-KO", "WT1 WT"], GENES) == [("WT1-KO", "WT1")]
