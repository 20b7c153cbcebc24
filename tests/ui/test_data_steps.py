"""Which step of the Data page is open, and what the lines of the others say."""

import html
import re

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest
from support import correlated

from dagpen.evaluation.flawed_data import bulk_counts
from dagpen.io.source import Source
from dagpen.questions.checks.finding import Finding, Histogram
from dagpen.resources import ROOT
from dagpen.ui.data import upload_panel
from dagpen.ui.frame.addresses import PAGES, PARTS
from dagpen.workbench import advice

STEPS = "table", "experiment", "knowledge", "check"
COUNTS = bulk_counts(variables=300, edges=30).data.astype(int)[:12].T.rename_axis("gene")
COUNTS = COUNTS.rename(columns="s{}".format)
GENES = Source("genes.csv", COUNTS.to_csv().encode())
ARMS = pd.DataFrame({"sample": COUNTS.columns, "treatment": [*"ab"] * 6})
SHEET = Source("sheet.csv", ARMS.to_csv(index=False).encode())
PLAIN = Source("plain.csv", correlated(0, 80, 5).to_csv(index=False).encode())


class Data:
    def __init__(self, monkeypatch):
        self.given = {}
        monkeypatch.setattr(
            upload_panel, "given_sources", lambda _, key, *a, **k: self.given.pop(key, [])
        )
        self.app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
        self.go(PAGES["Data"])

    def go(self, script):
        assert not self.app.switch_page(script).run().exception
        return self

    def give(self, *sources, to="table"):
        self.given[to] = list(sources)
        return self.go(PAGES["Data"])

    def click(self, key):
        assert not self.app.button(key).click().run().exception
        return self

    def choose(self, key, value):
        assert not self.app.selectbox(key).select(value).run().exception
        return self

    @property
    def open(self):
        [step] = [one for one in STEPS if "expand_more" in self.app.button(f"step_{one}").icon]
        return step

    @property
    def parts(self):
        return [part.proto.body for part in self.app.main.get("html")]

    @property
    def lines(self):
        lines = [part for part in self.parts if part.startswith('<p class="step-line')]
        words = (re.findall('"(?:status|said|notes)">([^<]*)', line) for line in lines)
        return dict(zip(STEPS, (html.unescape(" | ".join(one)) for one in words), strict=True))


@pytest.fixture
def data(monkeypatch):
    return Data(monkeypatch)


def test_the_page_opens_on_the_next_thing_to_do_and_the_lines_say_what_was_settled(data):
    assert data.open == "table"
    assert data.give(GENES).open == "experiment" and not data.app.number_input
    assert data.lines["experiment"] == "To do | Confirm what was measured"
    notes = len(data.give(SHEET).app.session_state.visit.analyses["own"].table.notes)
    size = f"12 samples, like s0, × 300 variables, like {COUNTS.index[0]}"
    assert notes > 1 and data.lines["table"] == f"Done | {size} | {notes} notes"
    assert data.click("accept_experiment").open == "knowledge"
    assert re.fullmatch(r"Done \| Counts; groups.* treatment", data.lines["experiment"])
    assert data.lines["knowledge"] == "To do | No ordering yet"
    assert data.click("undo").open == "experiment"
    assert data.click("accept_experiment").click("go_on").open == "check"
    assert "Normalised, logged" in data.lines["check"]


def test_a_step_stays_open_while_the_user_works_in_it(data):
    assert data.give(GENES).choose("answer_values", "counts").open == "experiment"
    assert data.lines["experiment"] == "Done | Counts"
    data.click("go_on").give(Source("tfs.txt", b"G31\nG32"), to="regulators")
    assert data.open == "knowledge"
    assert data.lines["knowledge"] == "Done | 2 regulators: G31, G32"
    assert data.click("go_on").choose("transform", "none").click("undo").open == "check"
    assert data.click("step_table").choose("read_transpose", False).open == "table"
    assert data.give(PLAIN).open == "knowledge"


def test_a_return_finds_the_same_step_unless_a_table_is_wanted(data):
    assert data.click("step_check").go(PAGES["Export"]).go(PAGES["Data"]).open == "table"
    assert data.go(PARTS["Prior knowledge"].script).open == "knowledge"
    data.give(PLAIN).click("step_experiment")
    assert data.go(PAGES["Export"]).go(PAGES["Data"]).open == "experiment"


def test_a_doubt_and_a_refused_file_open_the_table(data, files):
    data.click("step_check").give(Source("prose.txt", b"Dear colleague,\nplease find attached\n"))
    assert data.open == "table"
    assert data.lines["table"] == "Needs mending | prose.txt could not be read"
    assert data.give(Source.of(files / "luminex_xponent.csv")).open == "table"
    assert [line.split(" | ")[0] for line in data.lines.values()] == ["To do", *["Later"] * 3]
    assert data.click("doubt_as_read").lines["table"].startswith("Done")


def test_an_error_of_the_preparation_stands_with_the_control_that_mends_it(data):
    visit = data.give(PLAIN).app.session_state.visit
    visit.analyses["own"] = visit.analyses["own"].preparing(variables=("g0",))
    assert data.click("step_table").go(PAGES["Network"]).go(PAGES["Data"]).open == "check"
    data.click("step_knowledge").click("mend_preparation")
    assert data.open == "check" and data.lines["check"].startswith("Needs mending")
    assert sum("notice error" in part for part in data.parts) == 1
    data.app.multiselect("variables").select("g1").run()
    assert "2 chosen variables" in data.lines["check"]


def test_a_contradiction_in_the_prior_knowledge_is_the_next_thing_to_do(data):
    visit = data.give(PLAIN).app.session_state.visit
    ordered = visit.analyses["own"].ordered(tuple(zip(visit.analyses["own"].table.data)))
    visit.analyses["own"] = ordered.knowing(required=(("g3", "g0"),))
    assert data.go(PAGES["Data"]).open == "knowledge"
    assert data.lines["knowledge"].startswith("Needs mending") and "g3" in data.lines["knowledge"]


def test_a_flaw_that_has_no_remedy_gets_no_tick(data, monkeypatch):
    flaw = Finding("trend", "a trend", "A trend.", Histogram(np.arange(9.0), "trend"))
    monkeypatch.setattr(advice, "findings", lambda _: [flaw])
    assert data.give(PLAIN).lines["check"] == "Take care | Values used as they are; 1 finding left"
