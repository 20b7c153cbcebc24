import os
import signal
import socket
import time

import pandas as pd
import pytest
from distributed import Client, LocalCluster
from support import correlated

import dagpen
from dagpen.estimation.lasso import estimators, products
from dagpen.estimation.resampling import Plan
from dagpen.estimation.running import cluster
from dagpen.estimation.running.workers import Workers
from dagpen.estimation.settings import Settings
from dagpen.model.problem import Problem
from dagpen.questions import stability

DATA = correlated(0, 80, 120)


@pytest.fixture(scope="module")
def client():
    local = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with local, Client(local, set_as_default=False) as client:
        yield client


def same(left, right):
    pd.testing.assert_frame_equal(left, right, check_exact=True)


@pytest.mark.parametrize("most_products", [products.MOST_PRODUCTS, 0], ids=["kept", "streamed"])
def test_blocks_of_targets(client, monkeypatch, most_products):
    monkeypatch.setattr(estimators, "TARGETS_PER_BLOCK", 16)
    monkeypatch.setattr(products, "MOST_PRODUCTS", most_products)
    same(dagpen.estimate(DATA, client=client).edges, dagpen.estimate(DATA).edges)


@pytest.mark.parametrize("function", [dagpen.edge_inclusion, dagpen.rank_edges])
def test_resampling_sends_the_data_once(client, function, monkeypatch):
    sent, scatter = [], client.scatter
    monkeypatch.setattr(
        client, "scatter", lambda data, **how: sent.append(data) or scatter(data, **how)
    )
    same(function(DATA, resamples=30, client=client), function(DATA, resamples=30))
    assert len(sent) == 1


def test_the_command_line(client, run):
    arguments = "inclusion", "sachs", "--resamples", 10
    assert run(*arguments, "--scheduler", client.scheduler.address)[:2] == run(*arguments)[:2]


def test_a_worker_is_killed_half_way(client):
    doomed = [next(iter(client.run(os.getpid).values()))]

    def progress(share):
        if share >= 0.5 and doomed:
            os.kill(doomed.pop(), signal.SIGTERM if os.name == "nt" else signal.SIGKILL)

    arguments = Problem.of(DATA), [Settings("calibrated")], Plan(300)
    [found] = stability.inclusion(*arguments, Workers(progress=progress, client=client))
    assert not doomed
    same(found, stability.inclusion(*arguments)[0])


def test_an_unreachable_scheduler(run, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        code, _, message = run("fit", "sachs", "--scheduler", address)
    assert code == 2 and f"No Dask scheduler answers at {address}" in message
    assert run("fit", "sachs", "--scheduler", "nonsense://127.0.0.1")[0] == 2


def lacks_dagpen(shared, item):
    raise ModuleNotFoundError("No module named 'dagpen'")


def test_a_cluster_without_dagpen_says_so(client):
    with pytest.raises(dagpen.DagpenError, match="No module named.*this version of dagpen"):
        list(Workers(client=client).map(lacks_dagpen, "data", [1]))


def test_the_worker_with_the_last_copy_of_the_data_is_killed(client, monkeypatch):
    monkeypatch.setattr(cluster, "TASKS_AHEAD", 2)
    client.wait_for_workers(2)
    killed = []

    def progress(share):
        if share >= 0.3 and not killed:
            for _ in range(100):  # until Dask's memory manager has dropped the other copy
                client.amm.run_once()
                [holders] = (at for key, at in client.who_has().items() if "Design" in str(key))
                if len(holders) == 1:
                    break
                time.sleep(0.1)
            [pid] = client.run(os.getpid, workers=list(holders)).values()
            os.kill(pid, signal.SIGTERM if os.name == "nt" else signal.SIGKILL)
            killed.append(pid)

    arguments = Problem.of(DATA), [Settings("lasso")], Plan(30)
    [found] = stability.inclusion(*arguments, Workers(progress=progress, client=client))
    assert killed
    same(found, stability.inclusion(*arguments)[0])
