"""The tour and the simulation lab."""

import pytest
from test_pages import CASES, opened

from dagpen.ui.learn.lesson_controls import LESSON_CONTROLS
from dagpen.ui.learn.lessons import STEPS
from dagpen.ui.visit.state import Visit


def test_every_step_declares_its_controls():
    assert list(LESSON_CONTROLS) == list(STEPS)


@pytest.mark.parametrize("title", STEPS)
def test_a_step_opens_at_the_settings_that_a_link_chose(title):
    chosen = {
        control.key: next(value for value in control.values if value != control.default)
        for control in LESSON_CONTROLS[title].values()
    }
    app = opened(
        "Learn", Visit({"own": CASES["two variables"]}, "own", choices={"step": title, **chosen})
    )
    shown = [*app.toggle, *app.select_slider, *app.selectbox]
    assert {control.key: control.value for control in shown} == chosen
    assert not app.exception
    assert not any("notice error" in part.proto.body for part in app.get("html"))
