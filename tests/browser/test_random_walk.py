"""Wandering through the dashboard. docs/development.md has the variables for a longer walk."""

import os
import socket
from itertools import pairwise

import pytest
from driver import ROOT, dashboard
from walking import agreement

SEEDS = [int(seed) for seed in os.environ.get("DAGPEN_WALK_SEEDS", "5").split(",")]
STEPS = int(os.environ.get("DAGPEN_WALK_STEPS", "28"))
EXAMPLES = "Sachs", "seven factors", "whole genome", "arrays"


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    """Its proxy is a port of ours that refuses, so that no control can reach the internet."""
    folder, checkout = tmp_path_factory.mktemp("walked"), os.environ.get("DAGPEN_WALK_CHECKOUT")
    with socket.socket() as refusing:
        refusing.bind(("127.0.0.1", 0))
        proxy = f"http://127.0.0.1:{refusing.getsockname()[1]}"
        closed = {"http_proxy": proxy, "https_proxy": proxy, "no_proxy": "127.0.0.1"}
        with dashboard(folder, PYTHONPATH=checkout or str(ROOT), **closed) as (address, _):
            yield address, folder / "server.log"


@pytest.fixture
def walker(browser, server, tmp_path, seed):
    from walking.walker import Walker  # needs Playwright

    walker = Walker(browser, *server, tmp_path, seed)
    yield walker
    walker.context.close()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_walk(walker):
    walker.walk(STEPS)
    print(f"{walker.compared} graphs were compared with their tables.")


def every_pair_in_turn(count):
    """A round trip on which each number follows each other once."""
    trip = [0]
    for first in range(count - 1):
        for second in range(first + 2, count):
            trip += [second, first]
        trip.append(first + 1)
    return trip + list(range(count - 2, -1, -1))


@pytest.mark.parametrize("seed", [0])
@pytest.mark.parametrize(
    "count", [pytest.param(3, marks=pytest.mark.slow), pytest.param(4, marks=pytest.mark.long)]
)
def test_every_example_can_follow_every_other(walker, count, request):
    trip = every_pair_in_turn(count)
    assert len(set(pairwise(trip))) == count * (count - 1)
    walker.open()
    if count == 4:
        kao_file = request.getfixturevalue("kao_file")
        walker.choose("data_set", "arrays")
        walker.page.locator(".st-key-kao_file input").set_input_files(kao_file)
        walker.page.get_by_text("Kao et al. 2004").wait_for()
        walker.settle().choose("data_set", "Sachs")
    seen = {}
    for number in trip[1:]:
        nodes = walker.choose("data_set", EXAMPLES[number]).verify().node_names()
        assert seen.setdefault(number, nodes) == nodes
    assert len(set(map(tuple, seen.values()))) == count
    assert walker.compared == len(trip) - 1


@pytest.mark.parametrize("seed", [0])
def test_the_walk_sees_a_false_graph_and_an_error_in_a_component(walker):
    walker.open().verify()
    data = walker.graph("graph.data")
    edges = data["edges"]
    last = max(number for number, edge in enumerate(edges) if edge["panel"] == 0)
    strongest, others = edges[last], edges[:last] + edges[last + 1 :]
    weaker = strongest["title"].replace("Weight +0.9", "Weight +0.1")
    for false in (
        [],
        [strongest, strongest],
        [strongest | {"from": strongest["to"], "to": strongest["from"]}],
        [strongest | {"head": "inhibition"}],
        [strongest | {"title": weaker}],
        [strongest | {"tint": "black"}],
    ):
        shown = data | {"edges": others + false}
        walker.graph().evaluate("({graph}, data) => graph.show(data)", shown)
        with pytest.raises(AssertionError):
            agreement.check(walker.shown())

    walker.graph("{ graph.show = () => { throw new Error('planted') } }")
    with pytest.raises(AssertionError, match="planted"):
        walker.choose("method", "Calibrated")
