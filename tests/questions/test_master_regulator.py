"""A regulator of every gene looks like a hidden factor, unless it is named and explains it all."""

import numpy as np
import pandas as pd
import pytest

from dagpen.model.analysis import Analysis
from dagpen.tables.table import as_table
from dagpen.workbench.bench import Workbench


def warned(seed, samples, genes, noise, named=True):
    rng = np.random.default_rng(seed)
    cause = rng.normal(size=(samples, 1))
    data = pd.DataFrame(cause * rng.normal(size=genes) + rng.normal(size=(samples, genes)))
    data = data.add_prefix("g").assign(MYC=cause + noise * rng.normal(size=(samples, 1)))
    analysis = Analysis("test", as_table(data))
    if named:
        analysis = analysis.ordered((("g0", "MYC"), tuple(data.columns[1:genes])))
    return "factors" in [finding.kind for finding in Workbench(analysis).check.findings]


@pytest.mark.parametrize("seed", range(3))
def test_a_named_master_regulator_is_no_hidden_factor(seed):
    assert not warned(seed, 60, 100, noise=0)
    assert warned(seed, 60, 100, noise=0, named=False)


@pytest.mark.parametrize("seed", range(3))
def test_a_regulator_that_only_follows_a_hidden_factor_does_not_excuse_it(seed):
    assert warned(seed, 60, 100, noise=0.4)
