"""The parts of a class that need no server. Nothing here listens or connects."""

import errno
import gzip
import socket
import sys
import threading
from types import SimpleNamespace

import pytest
from starlette.requests import HTTPConnection
from support import correlated

import dagpen
from dagpen.errors import DagpenError
from dagpen.evaluation.baselines import Baseline
from dagpen.io import limits
from dagpen.model.analysis import Analysis
from dagpen.tables.table import as_table
from dagpen.ui import server
from dagpen.ui.classroom import door, opening, room, shared_bench, student, turns, whereabouts
from dagpen.ui.visit.jobs import Job
from dagpen.workbench.memo import Memo


@pytest.fixture
def started(monkeypatch):
    """The options with which Streamlit would have been run."""
    options = {}
    monkeypatch.setattr("streamlit.App", lambda *_, **__: SimpleNamespace(run=options.update))
    monkeypatch.setattr("gc.disable", lambda: None)
    monkeypatch.setattr("sys.argv", [])
    return options


def test_without_the_flag_it_is_loopback_whatever_the_environment_says(run, started, monkeypatch):
    monkeypatch.setenv("STREAMLIT_SERVER_ADDRESS", "0.0.0.0")
    assert run("app")[0] == 0 and started["config"]["server.address"] == "127.0.0.1"
    assert room.current is None


def test_an_address_that_is_not_ours_is_named(started, monkeypatch):
    def fail(config):
        raise OSError(errno.EADDRNOTAVAIL, "no")

    monkeypatch.setattr("streamlit.App", lambda *_, **__: SimpleNamespace(run=fail))
    with pytest.raises(DagpenError, match="not an address of this computer"):
        server.serve(None, open_browser=False, autosave=True)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--address=127.0.0.1"], "--address needs --class"),
        (["--visitors=3"], "--visitors needs --class"),
        (["--public-url=https://a.invalid"], "--public-url needs --class"),
        (["--class", "--address=laptop"], "in numbers"),
        (["--class", "--visitors=0"], "from 1"),
        (["--class", "--public-url=a.invalid"], "such as https://"),
        (["--class"], "16 or more"),
    ],
)
def test_flags_that_cannot_act_are_refused(flags, message, run, started, monkeypatch):
    monkeypatch.setenv(room.SECRET_VARIABLE, "short")
    code, _, notes = run("app", *flags)
    assert code == 2 and message in notes and not started


def test_where_a_class_listens_and_which_link_it_prints(monkeypatch):
    assert whereabouts.listening_address(True, None) == "0.0.0.0"
    assert whereabouts.listening_address(False, "0.0.0.0") == "127.0.0.1"
    own = ["127.0.0.1", "169.254.0.9", "192.0.2.7"]
    assert whereabouts.hosts_to_print("0.0.0.0", own) == ["192.0.2.7", "169.254.0.9"]
    assert whereabouts.hosts_to_print("2001:db8::1", own) == ["[2001:db8::1]"]
    assert sys.platform != "linux" or "127.0.0.1" in whereabouts.own_addresses()

    def no_network(*_, **__):
        raise OSError

    monkeypatch.setattr(socket, "socket", no_network)
    monkeypatch.setattr(socket, "gethostbyname_ex", no_network)
    [host] = whereabouts.hosts_to_print("0.0.0.0", whereabouts.own_addresses())
    assert "this computer only" in opening.announcement(room.Room("s"), [f"http://{host}:1/"])


def test_each_start_has_a_new_secret_unless_the_teacher_sets_one(monkeypatch):
    assert room.chosen_secret() != room.chosen_secret()
    monkeypatch.setenv(room.SECRET_VARIABLE, "one-for-the-whole-term")
    assert room.chosen_secret() == "one-for-the-whole-term"


@pytest.mark.parametrize(
    ("host", "origin", "status"),
    [
        ("192.0.2.7:8501", "http://192.0.2.7:8501", 303),
        ("[2001:db8::1]:8501", "http://[2001:db8::1]:8501", 303),
        ("class.invalid", "https://class.invalid", 303),
        ("127.0.0.1:8501", "https://class.invalid", 303),  # the proxy has rewritten the host
        ("other.invalid", "http://other.invalid", 403),
        ("class.invalid", "null", 403),
        ("[", "http://[", 403),
    ],
)
def test_the_names_under_which_a_class_is_served(host, origin, status):
    headers = [(b"host", host.encode()), (b"origin", origin.encode())]
    request = {"type": "http", "method": "GET", "path": "/", "query_string": b"key=s"}
    entrance = door.Door(None, room.Room("s"), "https://Class.invalid:443/dagpen", "")
    assert entrance._answer(HTTPConnection(request | {"headers": headers})).status_code == status


@pytest.fixture
def in_class(monkeypatch):
    """With room for one long run, and every run is long. It yields who the visitor is."""
    who = ["ann"]
    monkeypatch.setattr(room, "current", room.Room("s"))
    monkeypatch.setattr(door, "visitor", lambda: who[0])
    monkeypatch.setattr(turns, "shared", turns.Turns(1))
    monkeypatch.setattr(turns, "SHORT_SECONDS", 0)
    return who


class Steps:
    """Work that reports, and then waits to be allowed its next step."""

    def __init__(self):
        self.begun, self.allowed = threading.Semaphore(0), threading.Semaphore(0)
        self.job = Job("key", self._work)

    def _work(self, workers):
        for _ in range(2):
            workers.report(0.5)
            self.begun.release()
            self.allowed.acquire(timeout=30)
        return workers.threads

    def begins(self, within=30):
        return self.begun.acquire(timeout=within)


def test_long_runs_take_turns_and_one_that_waits_can_be_stopped(in_class):
    first = Steps()
    assert first.begins()
    in_class[0] = "bob"
    second, stopped = Steps(), Steps()
    stopped.job.stop()
    assert stopped.job.wait(30) and not stopped.begins(0) and not second.begins(0.1)
    first.allowed.release(2)
    assert second.begins()
    second.allowed.release(2)
    assert first.job.wait(30) and second.job.wait(30)
    assert first.job.result() == second.job.result() == 1


def test_one_visitor_has_one_turn_at_a_time_and_a_short_run_needs_none(in_class, monkeypatch):
    turns.shared.at_once = 2
    first = Steps()
    assert first.begins()
    same = Steps()
    in_class[0] = "bob"
    other = Steps()
    assert other.begins() and not same.begins(0.1)
    monkeypatch.setattr(turns, "SHORT_SECONDS", 60)
    short = Steps()
    assert short.begins()
    for steps in (first, same, other, short):
        steps.allowed.release(2)
    assert all(steps.job.wait(30) for steps in (first, same, other, short))


def test_a_run_ends_when_its_time_is_up(in_class, monkeypatch):
    def endless(workers):
        while True:
            workers.report(0.25)

    monkeypatch.setattr(room, "RUN_SECONDS", 1.01)
    job = Job("key", endless)
    assert job.wait(30)
    with pytest.raises(DagpenError, match="stopped at 25%: in a class"):
        job.result()


def test_a_fit_outside_a_job_is_bounded_too(in_class, monkeypatch):
    data = correlated(0, 30, 600)

    def bench():
        return shared_bench.SharedBench(Analysis("", as_table(data)), Memo())

    assert bench().network.edges.weight.equals(dagpen.estimate(data).edges.weight)
    with pytest.raises(DagpenError, match="at most 150 variables"):
        bench().fit(Baseline("pc"))
    monkeypatch.setattr(room, "RUN_SECONDS", 0)
    with pytest.raises(DagpenError, match="was stopped"):
        bench().fit(bench().analysis.settings)
    monkeypatch.setattr(shared_bench, "MOST_WORK", 1e6)
    with pytest.raises(DagpenError, match="179,700 possible edges would hold up the class"):
        bench().fit(bench().analysis.settings)


def test_files_that_come_together_count_towards_one_limit(in_class, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    file = SimpleNamespace(name="a.gz", getvalue=lambda: gzip.compress(b"1" * 600))
    assert student.unpacked([file])[0].content == b"1" * 600
    with pytest.raises(limits.TooLarge):
        student.unpacked([file, file])
