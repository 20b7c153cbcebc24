"""An address opens an example or a lesson at given settings."""

import html
from dataclasses import replace
from urllib.parse import parse_qsl, urlsplit

import pytest
from streamlit.testing.v1 import AppTest

from dagpen.estimation.settings import Settings
from dagpen.model.analysis import Side
from dagpen.resources import ROOT
from dagpen.ui.classroom import room
from dagpen.ui.frame.addresses import PAGES
from dagpen.ui.learn.lesson_controls import LESSON_CONTROLS
from dagpen.ui.visit import browser_key, kept_work, link_settings
from dagpen.ui.visit.state import Visit
from dagpen.workbench.examples import example_analysis

SACHS = example_analysis("sachs")


def frame(name):
    from dagpen.ui.visit import kept_work, links

    kept_work.recognise()
    links.follow(name)
    links.button(name)


@pytest.fixture
def identity(monkeypatch):
    """The browser is always the same, and so is the tab: a new one is a reload."""
    now = [browser_key.Identity("key", "tab")]
    monkeypatch.setattr(browser_key, "identity", lambda: now[0])
    monkeypatch.setattr(kept_work, "WAIT_SECONDS", 60)
    return now


def opened(query="", name="Network", whole=False, visit=None):
    if whole:
        app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120).switch_page(PAGES[name])
    else:
        app = AppTest.from_function(frame, args=(name,), default_timeout=120)
    if visit:
        app.session_state.visit = visit
    app.query_params.update(parse_qsl(query))
    assert not app.run().exception
    return app


def shown(app):
    return app.session_state.visit.analyses[app.session_state.visit.slot]


def text(app):
    return html.unescape(" ".join(part.proto.body for part in app.get("html")))


def test_a_link_is_applied_once_and_is_one_step_to_undo(identity):
    app = opened("example=ecoli&method=lasso&alpha=0.07&gamma=2", whole=True)
    assert shown(app).example == "ecoli" and shown(app).settings == Settings("lasso", 0.07, 2)
    assert app.select_slider("alpha").value == 0.07 and not app.query_params
    app.select_slider("alpha").set_value(0.2).run()
    assert shown(app).settings.alpha == 0.2 == shown(opened()).settings.alpha
    app.button("undo").click().run().button("undo").click().run()
    assert shown(app).example == "sachs" and app.button("undo").disabled


def test_a_link_opens_a_lesson_from_any_page(identity):
    app = opened("lesson=4&alpha=0.01&gamma=2", whole=True)
    assert app.radio("step").value == list(LESSON_CONTROLS)[3]
    assert [slider.value for slider in app.select_slider] == [0.01, 2.0]


def test_kept_work_outlasts_a_link_to_the_same_example(identity):
    work = SACHS.preparing(transform="log")
    opened().session_state.autosave.note({"sachs": work})
    app = opened("example=sachs&alpha=0.01")
    assert shown(app) == SACHS.tuned(alpha=0.01)
    assert "Undo, or Recent" in text(app)
    saver = (app := opened()).session_state.autosave
    assert shown(app).settings.alpha == 0.01
    assert work in [saver.open(copies[0]).analysis for copies in saver.recent()]


def test_a_link_holds_when_the_tab_turns_out_to_have_kept_work(identity):
    opened("example=sachs&alpha=0.3")
    identity[0] = browser_key.Identity("guess", "new")
    app = opened("example=ecoli")
    identity[0] = browser_key.Identity("key", "tab")
    assert shown(app.run()).example == "ecoli"
    assert app.session_state.visit.analyses["sachs"].settings.alpha == 0.3


@pytest.mark.parametrize(
    ("query", "message", "settings"),
    [
        ("example=yeast&alpha=0.2", "no example called “yeast”", Settings()),
        ("example=ecoli-kao", "does not have its data", Settings()),
        ("alpha=5&gamma=2", "alpha must be above 0 and at most 1", Settings(gamma=2)),
        ("alpha=nan", "alpha must be above 0", Settings()),
        ("alpha=low", "must be a number", Settings()),
        ("method=pc", "There is no method 'pc'", Settings()),
        ("alfa=0.2&method=fdr", "A link can set example, method, alpha", Settings("fdr")),
        ("order=Raf,Mek", "name each variable once", Settings()),
        ("lesson=0", "no lesson “0”", Settings()),
        ("lesson=2&samples=7", "must be 20, 50, 100", Settings()),
        ("lesson=2&alpha=0.2", "can set samples", Settings()),
    ],
)
def test_what_a_link_gets_wrong_is_said(query, message, settings, identity):
    app = opened(query, "Learn")
    assert message in text(app.run()) and shown(app) == replace(SACHS, settings=settings)


def test_on_compare_a_setting_goes_to_both_sides_unless_one_has_its_own():
    given = {"first_alpha": "0.2", "alpha": "0.01", "method": "pc"}
    analysis, faults = link_settings.linked_example(given, comparing=True)
    sides = analysis.comparison.first, analysis.comparison.second
    assert (sides, faults) == ((Side("lasso", 0.2), Side("pc", 0.01)), [])


@pytest.mark.parametrize(
    ("name", "analysis"),
    [
        ("Network", SACHS.tuned(alpha=1e-6, initial_alpha=0.75)),
        ("Export", SACHS.reordered(SACHS.knowledge.tiers[::-1])),
        ("Compare", SACHS.comparing(first=Side("glasso", 0.3), second=Side("adaptive", gamma=2))),
    ],
)
def test_the_button_gives_the_link_to_what_is_on_show(name, analysis, identity):
    app = opened("", name, visit=Visit({"sachs": analysis}))
    assert "does not carry" not in text(app)
    assert shown(opened(urlsplit(app.code[0].value).query, name)) == analysis


def test_every_value_of_every_lesson_has_a_link():
    for title, controls in LESSON_CONTROLS.items():
        for control in controls.values():
            for value in control.values:
                choices = {"step": title, control.key: value}
                found, faults = link_settings.linked_lesson(link_settings.of_lesson(choices))
                assert choices.items() <= found.items() and not faults


def test_the_button_says_what_a_link_cannot_hold(identity, monkeypatch):
    own = opened(visit=Visit({"own": replace(SACHS, example=None)}, "own"))
    assert "cannot hold a table" in text(own) and not own.code
    monkeypatch.setattr(room, "current", room.Room("secret", url="http://teacher:8501/"))
    visit = Visit({"sachs": SACHS.preparing(transform="log")})
    visit.choices["edge_tab"] = "Inclusion heatmap"
    app = opened(visit=visit)
    assert "does not carry the preparation and remedies" in text(app)
    assert app.code[0].value == "http://teacher:8501/confidence?example=sachs&key=secret"
