"""The sentences that a bench biologist meets first: what they call things, and their length."""

import textwrap
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import correlated

from dagpen.estimation.settings import METHODS, Settings
from dagpen.io.results.saved import open_analysis, save_analysis
from dagpen.io.source import Source
from dagpen.model.analysis import Analysis
from dagpen.tables.reading import Reading
from dagpen.tables.table import as_table
from dagpen.workbench import advice, explain, from_files, two_groups, verdict
from dagpen.workbench.bench import Workbench
from dagpen.workbench.examples import example_analysis
from dagpen.workbench.row_words import row_noun


def of(data):
    return Analysis("test", as_table(data))


def reopened(analysis):
    return open_analysis(Source("a.dagpen", save_analysis(analysis)))


@pytest.mark.parametrize(
    ("name", "noun"),
    [("layers_only.h5ad.gz", "cell"), ("fcs_24bit.fcs", "cell"), ("counts.tsv", "sample")],
)
def test_a_file_says_what_its_rows_are_and_a_saved_analysis_remembers(files, name, noun):
    analysis, _ = from_files.from_sources([Source.of(files / name)], Reading())
    assert row_noun(analysis) == row_noun(reopened(analysis)) == noun


def test_rows_are_cells_by_their_barcodes_or_the_experiment_until_they_are_pooled():
    data = correlated(0, 40, 4).assign(mouse=[*"abcd"] * 10)
    barcodes = ["".join(row) for row in np.random.default_rng(0).choice([*"ACGT"], (40, 16))]
    assert row_noun(of(data)) == row_noun(example_analysis("ecoli")) == "sample"
    for cells in (of(data.set_axis(barcodes)), of(data).following(values="cytometry")):
        assert row_noun(cells) == row_noun(cells.following(donor="mouse")) == "cell"
        assert row_noun(cells.following(specimen="mouse")) == "sample"


def test_cells_are_called_cells_and_a_label_keeps_its_name():
    analysis = two_groups.sachs_example(example_analysis("sachs")).comparing(label="sample")
    labels = analysis.table.labels.rename(columns={"condition": "sample"})
    analysis = replace(analysis, table=replace(analysis.table, labels=labels))
    bench = Workbench(analysis.preparing(transform="none", drop_samples=("row 9",)))
    found = verdict.of(bench)
    said = found.sentence, *found.reasons, *bench.prepared.notes, explain.inclusion_meaning(bench)
    text = " ".join([*said, two_groups.summary(bench)])
    assert "a few cells decide" in text and "Left out 1 cell: row 9." in text
    assert "(799 cells)" in text and "The label “sample”" in text
    assert "sample" not in text.replace("“sample”", "").replace("by sample", "")


def test_the_sidebar_s_remarks_fit_three_short_lines():
    rates = [{"alpha": 0.001}, {"alpha": 0.1}, {"alpha": 0.5}, {"initial_alpha": 0.25}]
    promises = [advice.alpha_promise(Settings(m, **rate)) for m in METHODS for rate in rates]
    remarks = [*promises, *explain.METHOD_SENTENCES.values()]
    assert [remark for remark in remarks if len(textwrap.wrap(remark, 35)) > 3] == []


def test_a_verdict_counts_the_causes_that_do_not_fit_its_line():
    causes = ["unequal sequencing depth", "skewed values", "outlying cells", "hidden factors"]
    assert advice.may_be_false(causes[:2]).endswith("depth and skewed values.")
    line = advice.may_be_false([*causes, "extreme values"])
    assert line.endswith("skewed values and 3 more problems.") and len(line) <= advice.ONE_LINE


def test_the_advice_under_an_empty_genome_finds_a_strong_edge_once_it_is_followed():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(21, 3000))).add_prefix("g")
    data["g1"] = data.g0 + 0.5 * data.g1
    bench = Workbench(of(data))
    found, why = verdict.of(bench), verdict.why_few_edges(bench)
    assert bench.network.edges.empty and len(found.sentence) <= advice.ONE_LINE
    assert "3,000 variables and only 21 samples" in why and "Keep only the 20 or so" in why
    assert "ordering" not in " ".join([why, *found.reasons, explain.inclusion_meaning(bench)])
    edges = Workbench(of(data.iloc[:, :20])).network.edges
    assert ("g0", "g1") in zip(edges.source, edges.target, strict=True)
