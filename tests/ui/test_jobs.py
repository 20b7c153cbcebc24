import threading
import time

import pytest

from dagpen.ui.visit import jobs
from dagpen.ui.visit.jobs import Job


def test_a_job_reports_stops_and_fails():
    halfway, resume = threading.Event(), threading.Event()

    def work(workers):
        workers.report(0.5)
        halfway.set()
        resume.wait(30)
        workers.report(1.0)
        return "done"

    job = Job("key", work)
    assert halfway.wait(30) and job.share == 0.5 and not job.wait()
    job.stop()
    resume.set()
    assert job.wait(30) and job.result() is None
    finished, failed = Job("key", work), Job("key", lambda workers: 1 / 0)
    assert finished.wait(30) and finished.result() == "done" and failed.wait(30)
    with pytest.raises(ZeroDivisionError):
        failed.result()


def test_a_job_stops_once_nobody_has_watched_it_for_a_while(monkeypatch):
    monkeypatch.setattr(jobs, "PATIENCE_SECONDS", 0.01)
    closed = threading.Event()

    def work(workers):
        for _ in range(3000):
            workers.report(0.5)
            time.sleep(0.01)

    job = Job("key", work, lambda: not closed.is_set())
    assert not job.wait(0.1)
    closed.set()
    assert job.wait(60) and job.stopped
