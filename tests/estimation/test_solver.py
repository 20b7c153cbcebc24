import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import threadpoolctl
from support import correlated

import dagpen
from dagpen.estimation.arrays import Entries
from dagpen.estimation.lasso import estimators, products, solver
from dagpen.estimation.settings import METHODS, Settings
from dagpen.model.problem import Problem

REGIMES = {
    "double": {},
    "single": {"SMALL_PRODUCTS": 0},
    "streamed": {"SMALL_PRODUCTS": 0, "MOST_PRODUCTS": 0},
}


def use(regime, monkeypatch):
    for name, value in REGIMES[regime].items():
        monkeypatch.setattr(products, name, value)
    monkeypatch.setattr(products, "ROWS_PER_TASK", 23)
    monkeypatch.setattr(estimators, "TARGETS_PER_BLOCK", 17)


def hard_data(kind, seed):
    data = correlated(seed, *((25, 70) if kind == "wide" else (50, 60)))
    if kind == "duplicated":
        data["g7"], data["g20"], data["g30"] = data.g3, -2 * data.g3, data.g4 + data.g5
    if kind == "collinear":
        data = 0.02 * data.add(50 * data.g0, axis=0)
    return data


def violation(problem, level, special, theta):
    """How far dense arithmetic finds a solution from the optimality conditions."""
    z, targets = problem.standardized.z, problem.design.targets
    levels = np.where(np.arange(len(z)) < targets.reach[:, None], level[:, None], np.inf)
    levels[special.row, special.source] = special.value
    weights = np.zeros(levels.shape)
    weights[theta.row, theta.source] = theta.value
    gradient, active = (z - weights @ z) @ z.T, weights != 0
    on = np.abs(gradient[active] - np.sign(weights[active]) * levels[active])
    return max(on.max(initial=0), (np.abs(gradient) - levels)[~active].max())


@pytest.mark.parametrize("regime", REGIMES)
@pytest.mark.parametrize("kind", ["plain", "wide", "duplicated", "collinear"])
@pytest.mark.parametrize("seed", range(3))
def test_optimality_conditions(regime, kind, seed, monkeypatch):
    use(regime, monkeypatch)
    fixed = {"forbidden": [("g1", "g9"), ("g3", "g7")], "required": [("g2", "g9"), ("g0", "g40")]}
    problem = Problem.of(hard_data(kind, seed), **fixed)
    targets = problem.design.targets
    block = solver.Solver(problem.products, targets)
    penalties = [make(block, Settings(name, 0.5)) for name, make in estimators.PENALTIES.items()]
    # Penalties far below any that α gives fill the active set up to the number of samples.
    penalties += [(np.full(len(targets), h), targets.fixed, Entries.empty()) for h in (0.05, 1e-4)]
    for level, special, start in penalties:
        assert violation(problem, level, special, block.lasso(level, special, start)) < 1e-9
    assert block.violation <= 1e-10


@pytest.mark.parametrize("regime", ["single", "streamed"])
@pytest.mark.parametrize("method", METHODS)
def test_single_precision_screening_changes_nothing(regime, method, monkeypatch):
    data = correlated(3, 120, 200, strength=1.5)
    expected = dagpen.estimate(data, method=method).edges
    use(regime, monkeypatch)
    pd.testing.assert_frame_equal(dagpen.estimate(data, method=method).edges, expected, atol=1e-9)


def test_streaming_many_samples_changes_nothing(monkeypatch):
    data = correlated(0, 7000, 30, strength=0.06)
    expected = dagpen.estimate(data).edges
    use("streamed", monkeypatch)
    pd.testing.assert_frame_equal(dagpen.estimate(data).edges, expected, atol=1e-9)


@pytest.mark.parametrize("method", ["lasso", "adaptive", "calibrated"])
def test_of_two_copies_the_earlier_gets_the_edges(method):
    data = correlated(0, 200, 10)
    data.insert(1, "copy", 3 * data.g0)
    edges = dagpen.estimate(data, method=method).edges
    assert "copy" not in set(edges.source)
    assert edges[edges.target == "copy"].effect.tolist() == pytest.approx([3])


def test_running_out_of_steps_warns(sachs, monkeypatch):
    monkeypatch.setattr(solver, "MAX_STEPS", 1)
    with pytest.warns(dagpen.ConvergenceWarning, match="short of the optimality"):
        dagpen.estimate(sachs.data, sachs.order)


def test_concurrent_fits_do_not_disturb_each_other(monkeypatch):
    use("double", monkeypatch)
    tables = [correlated(seed, 100, 80) for seed in range(8)]
    with ThreadPoolExecutor(8) as pool:
        for table, net in zip(tables, pool.map(dagpen.estimate, tables), strict=True):
            pd.testing.assert_frame_equal(net.edges, dagpen.estimate(table).edges)


def test_kernels_are_cached_when_the_install_folder_cannot_be_written(tmp_path):
    shutil.copytree(
        Path(dagpen.__file__).parent,
        tmp_path / "dagpen",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    (tmp_path / "dagpen/estimation/lasso/__pycache__").touch()  # a file there stops even root
    home = {name: str(tmp_path / "home") for name in ("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA")}
    home["NUMBA_CACHE_DIR"] = ""
    code = "import numpy, dagpen.estimation.lasso.kernels as k; k.extend_factor(numpy.eye(2), 1)"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=os.environ | home, check=True)
    assert list((tmp_path / "home").rglob("*extend_factor*.nbi"))


def test_the_users_blas_threads_are_restored(sachs):
    with threadpoolctl.threadpool_limits(2, "blas"):
        before = threadpoolctl.threadpool_info()
        dagpen.edge_inclusion(sachs, resamples=4)
        assert threadpoolctl.threadpool_info() == before


@pytest.mark.parametrize(
    "function",
    [
        dagpen.edge_inclusion,
        dagpen.order_sensitivity,
        partial(dagpen.downstream_effects, source="PKC"),
    ],
)
def test_refits_that_do_not_converge_are_counted(function, sachs, monkeypatch):
    monkeypatch.setattr(solver, "MAX_STEPS", 1)
    with pytest.warns(dagpen.ConvergenceWarning) as caught:
        function(sachs.data, sachs.order, resamples=6, method="lasso")
    assert "6 of 6 fits did not converge" in str(caught[-1].message)
