"""Until the kernels are loaded, the dashboard runs small fits as plain Python."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import correlated

import dagpen
from dagpen.estimation.adjusting.standardize import standardize
from dagpen.estimation.running import compiled
from dagpen.estimation.settings import METHODS


@pytest.fixture
def both_ways():
    def run(work):
        usual = work()
        compiled.warming_up.set()
        try:
            return usual, work()
        finally:
            compiled.warming_up.clear()

    return run


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("samples", [8, 200])
def test_the_edges_are_the_same(both_ways, method, samples):
    data = correlated(samples, samples, 12)
    data["copy"] = data.g3
    options = {
        "method": method,
        "alpha": 0.5,
        "required": [("g0", "g5")],
        "forbidden": [("g0", "g1")],
    }
    pd.testing.assert_frame_equal(*both_ways(lambda: dagpen.estimate(data, **options).edges))


@pytest.mark.parametrize("method", METHODS)
def test_an_empty_network_is_the_same(both_ways, method):
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 8))).add_prefix("g")
    usual, plain = both_ways(lambda: dagpen.estimate(data, method=method, alpha=1e-6).edges)
    assert usual.empty
    pd.testing.assert_frame_equal(usual, plain)


def test_awkward_columns_are_standardised_alike(both_ways):
    noise = np.random.default_rng(0).normal(size=(9, 1))
    values = np.hstack([noise * [1, 1e-200, 1e200, 0, np.nan, np.inf], noise + 1e9])
    usual, plain = both_ways(lambda: standardize(values, np.arange(7)))
    np.testing.assert_allclose(plain.z, usual.z, atol=1e-14)
    np.testing.assert_allclose(plain.scale, usual.scale)


def test_the_first_screen_does_not_load_numba():
    code = (
        "import sys; from dagpen.estimation.running import compiled; compiled.warming_up.set();"
        "from dagpen.workbench import bench, examples;"
        "first = bench.Workbench(examples.example_analysis('sachs')); first.check;"
        "print(len(first.network.edges), 'numba' in sys.modules)"
    )
    root = Path(dagpen.__file__).parents[1]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root).split() == [
        b"31",
        b"False",
    ]
