"""Links in a real browser, on one's own dagpen and in a class."""

import pytest
from driver import Visit
from light_tab import served_class

pytestmark = pytest.mark.slow


def alpha(visit):
    return visit.slider("alpha").get_attribute("aria-valuetext")


def test_a_reload_does_not_follow_the_link_again(visit):
    visit.open("?example=sachs&alpha=0.01&gamma=many")
    assert alpha(visit) == "0.01" and "“gamma=many” was left out" in visit.text()
    assert alpha(visit.slide("alpha", 1).reload()) == "0.02"
    assert alpha(visit.open("?alpha=0.3").click("Undo")) == "0.02"


def test_a_student_passes_on_a_link(browser, tmp_path):
    with served_class(tmp_path) as (address, secret, _):
        first, second = Visit(browser, address), Visit(browser, address)
        first.open(f"confidence?alpha=0.01&key={secret}").slide("alpha", 1)
        assert secret not in first.page.url and "Your work is not kept" in first.text()
        link = first.click("Link").page.locator("code").inner_text()
        assert alpha(second.open(link.removeprefix(f"{address}/"))) == "0.02"
        assert first.outside == second.outside == []
        first.context.close()
        second.context.close()
