"""Two bacteria with curated networks, and the operon of each gene.

B. subtilis is read from a wheel: pip download --no-deps pymodulon==0.2.1
"""

import gzip
import io
import json
import zipfile
from typing import NamedTuple

import pandas as pd

import dagpen


class Regulons(NamedTuple):
    data: pd.DataFrame
    order: list
    known: pd.DataFrame
    operon: pd.Series  # by target


def ecoli() -> Regulons:
    """Genes with the same first three letters stand in for an operon."""
    genome = dagpen.datasets.load("ecoli-genome")
    genes = pd.Index(genome.order[1])
    return Regulons(genome.data, genome.order, genome.known, pd.Series(genes.str[:3], genes))


def subtilis(wheel: str) -> Regulons:
    """A run of neighbouring locus tags stands in for an operon."""
    with zipfile.ZipFile(wheel) as archive:
        stored = json.loads(
            gzip.decompress(archive.read("pymodulon/data/objects/bsub_data.json.gz"))
        )
    expression, genes, links = (
        pd.read_json(io.StringIO(text))
        for text in (stored["X"] or stored["log_tpm"], stored["gene_table"], stored["trn"])
    )
    tags = pd.Series(genes.index, genes.gene_name.str.lower()).groupby(level=0).first()
    known = pd.DataFrame({"source": links.regulator.str.lower().map(tags), "target": links.gene_id})
    known = known[known.isin(set(expression.index)).all(axis=1)].drop_duplicates()
    regulators = sorted(set(known.source))
    known = known[~known.target.isin(regulators)]
    targets = sorted(set(known.target))
    place = pd.Series(range(len(genes)), sorted(genes.index))[targets]
    operon = (place.diff() > 1).cumsum()
    return Regulons(expression.T[[*regulators, *targets]], [regulators, targets], known, operon)
