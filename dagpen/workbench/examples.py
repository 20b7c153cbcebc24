"""The example data sets as analyses."""

from functools import cache

from dagpen import datasets
from dagpen.model.analysis import Analysis, known_edges
from dagpen.model.prior import as_tiers


@cache
def example_analysis(name: str) -> Analysis:
    dataset = datasets.load(name)
    analysis = Analysis(name, dataset, example=name).ordered(as_tiers(dataset.order))
    return analysis.knowing(known=known_edges(dataset.known))
