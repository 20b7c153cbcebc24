"""What is known of human or mouse genes, as part of an analysis."""

from collections.abc import Hashable
from dataclasses import replace

import pandas as pd

from dagpen.evaluation.scores import EXTRA, FOUND, Score
from dagpen.io.genes import literature, symbols
from dagpen.io.genes.catalogue import catalogue
from dagpen.io.genes.recognition import recognised
from dagpen.model.analysis import Analysis
from dagpen.model.tier_edits import regulators_first
from dagpen.questions.regulators import UNREPORTED
from dagpen.tables.table import Table
from dagpen.text import count, in_words
from dagpen.workbench import explain
from dagpen.workbench.bench import Workbench
from dagpen.workbench.carrying_over import with_renamed_table

INCOMPLETE = (
    "The known network is the published literature, which is far from complete and mixes all cell "
    "types. An edge that it lacks may be real, and one that it has may be inactive here."
)
BY_HOMOLOGY = "For mouse, the factors and the known edges are those of the human homologues."
_STATUSES = {FOUND: explain.REPORTED.lower(), EXTRA: UNREPORTED}
_NAMING = "source", "target", "regulator"


def on_offer(bench: Workbench) -> str | None:
    """The organism that the variables seem to be genes of, until that is taken up."""
    table = bench.analysis.table
    if bench.analysis.example or table.organism:
        return None
    return bench.memo.get("organism", table, lambda: recognised(table))


def with_symbols(analysis: Analysis, organism: str) -> Analysis:
    if analysis.table.organism not in (None, organism):
        analysis = without_organism(analysis)
    return with_renamed_table(analysis, symbols.with_symbols(analysis.table, organism))


def with_knowledge(analysis: Analysis, regulators: bool = True, known: bool = True) -> Analysis:
    """The factors as regulators, and the literature as the known network, unless they are given."""
    table, given = analysis.table, analysis.knowledge
    if table.organism is None:
        return analysis
    variables, names = symbols.variables_by_gene(table), table.data.columns.tolist()
    known_factors = catalogue(table.organism).factors
    factors = [name for gene, own in variables.items() if gene in known_factors for name in own]
    if regulators and given.tiers is None and 0 < len(factors) < len(names):
        analysis = analysis.ordered(regulators_first(factors, names)).knowing(given_factors=True)
    if known and not given.known and (edges := literature.edges_among(variables, table.organism)):
        # Its thousands of edges that are not found would bury those that are.
        analysis = analysis.knowing(known=edges, from_literature=True).showing(missed=False)
    return analysis


def with_knowledge_to_add(bench: Workbench) -> bool:
    """Whether the user has taken away what `with_knowledge` would give."""
    analysis = bench.analysis
    if analysis.knowledge.tiers is not None and analysis.knowledge.known:
        return False
    key = analysis.table, analysis.knowledge
    return bench.memo.get("to add", key, lambda: with_knowledge(analysis) != analysis)


def with_organism(analysis: Analysis, organism: str) -> Analysis:
    return with_knowledge(with_symbols(analysis, organism))


def without_knowledge(analysis: Analysis) -> Analysis:
    if analysis.knowledge.factors_first:
        analysis = analysis.reordered(None).knowing(given_tiers=None, given_factors=False)
    if analysis.knowledge.from_literature:
        analysis = analysis.knowing(known=(), from_literature=False)
    return analysis


def without_organism(analysis: Analysis) -> Analysis:
    return with_renamed_table(without_knowledge(analysis), symbols.without_symbols(analysis.table))


def named_as(earlier: Analysis, new: Analysis) -> Analysis:
    """Genes that are read again, or from other samples, get their symbols again."""
    organism, before = earlier.table.organism, symbols.without_symbols(earlier.table)
    if organism is None or not (
        new.table.data.columns.isin(before.data.columns).mean() > 0.5
        or recognised(new.table) == organism
    ):
        return new
    return replace(new, table=symbols.with_symbols(new.table, organism))


def knowing_as(earlier: Analysis, new: Analysis) -> Analysis:
    """What was taken from the organism is looked up again for another table's variables."""
    was = earlier.knowledge
    if new.knowledge == was and new.table.data.columns.equals(earlier.table.data.columns):
        return new
    again = with_knowledge(without_knowledge(new), was.factors_first, was.from_literature)
    return again.showing(missed=new.appearance.missed)


def summary(analysis: Analysis) -> str:
    """What is in use, and what is not."""
    knowledge, organism = analysis.knowledge, analysis.table.organism
    factors = f"{count(len(analysis.regulators), 'transcription factor')} as the regulators"
    edges = f"{count(len(knowledge.known), 'published edge')} as the known network"
    ordering = not analysis.protocol.screened
    used = [
        *[factors] * (knowledge.factors_first and ordering),
        *[edges] * knowledge.from_literature,
    ]
    sentences = [
        f"From what is known of {organism} genes: {in_words(used)}." * bool(used),
        BY_HOMOLOGY * (organism == "mouse" and bool(used)),
        f"Your own regulators or ordering stand in place of the {organism} transcription factors."
        * (ordering and knowledge.tiers is not None and not knowledge.factors_first),
        "Your own known network stands in place of the literature."
        * (bool(knowledge.known) and not knowledge.from_literature),
        "No transcription factors are in use as regulators."
        * (ordering and knowledge.tiers is None),
        "No published edges are in use." * (not knowledge.known),
    ]
    return " ".join(filter(None, sentences))


def notes(bench: Workbench) -> list[str]:
    if (table := bench.analysis.table).organism is None:
        return []
    on_names = bench.memo.get("gene names", table, lambda: symbols.notes_on(table))
    return [summary(bench.analysis), *on_names]


def agreement(score: Score) -> str:
    return (
        f"Of {count(score.tp + score.fp, 'edge')}, {score.tp:,} "
        f"{'was' if score.tp == 1 else 'were'} previously reported, where chance would give about "
        f"{explain.chance_figure(score)}."
    )


def score_remarks(bench: Workbench) -> list[str]:
    if bench.score is None:
        return []
    if not bench.analysis.knowledge.from_literature:
        return explain.score_remarks(bench.score, bench.screened)
    return [INCOMPLETE, *[BY_HOMOLOGY] * (bench.analysis.table.organism == "mouse")]


def methods_sentences(bench: Workbench) -> list[str]:
    table, knowledge = bench.analysis.table, bench.analysis.knowledge
    if table.organism is None:
        return []
    homology = ", carried over from human by homology (HomoloGene)" * (table.organism == "mouse")
    sentences = [
        "Gene identifiers were converted to symbols (org.Hs.eg.db 3.16, Ensembl 100)."
        * bool(table.identifiers),
        f"The regulators were the genes annotated as transcription factors (GO:0003700){homology}."
        * (knowledge.factors_first and not (bench.why_factors_wait or bench.screened)),
        "The known network was the openly licensed part of CollecTRI (Müller-Dott et al. 2023), "
        f"by way of OmniPath{homology}." * knowledge.from_literature,
    ]
    return [*filter(None, sentences)]


def references(analysis: Analysis, source: Hashable, target: Hashable) -> list[str]:
    from_literature = analysis.knowledge.from_literature
    return literature.references(analysis.table, source, target) if from_literature else []


def with_identifiers(results: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Last, so that the other columns keep their places."""
    naming = [name for name in _NAMING if name in results] if table.identifiers else []
    ids = {f"{name}_id": results[name].map(table.identifiers).fillna("") for name in naming}
    return results.assign(**ids) if ids else results


def annotated(results: pd.DataFrame, analysis: Analysis) -> pd.DataFrame:
    """Any table of results, as the user gets it: with the genes' ids, and the edges' papers."""
    if analysis.knowledge.from_literature and {"source", "target", "status"} <= {*results.columns}:
        ends = zip(results.source.tolist(), results.target.tolist(), results.status, strict=True)
        # Excel would take ids with only commas between them for one number.
        papers = [
            "" if is_ == EXTRA else "; ".join(references(analysis, a, b)) for a, b, is_ in ends
        ]
        results = results.assign(status=results.status.replace(_STATUSES), pubmed=papers)
    return with_identifiers(results, analysis.table)
