"""On a laptop's screen, the next thing to do is in sight after every step."""

from pathlib import Path

import pytest
from data_steps import open_step

from dagpen.evaluation.flawed_data import bulk_counts

REAL = Path(__file__).parents[3] / "shared/data/real"
_IN_SIGHT = """(element) => {
    const box = element.getBoundingClientRect();
    const met = document.elementFromPoint(box.x + box.width / 2, box.bottom - 2);
    return box.top >= 0 && element.contains(met);
}"""


def in_sight(visit, selector):
    """With nothing scrolled, and nothing over it."""
    scrolled = visit.page.get_by_test_id("stMain").evaluate("(main) => main.scrollTop")
    return not scrolled and visit.page.locator(selector).first.evaluate(_IN_SIGHT)


def walk(visit, *files, onward="Go on without an ordering"):
    assert in_sight(visit, '[class*="st-key-table_"] [data-testid=stFileUploaderDropzone]')
    visit.upload("table", *files)
    for name, first_control, way_on in (
        ("Experiment", ".st-key-answer_values", "Accept: normalise"),
        ("Prior knowledge", '[class*="st-key-regulators_"]', onward),
        ("Check", ".st-key-inside_check :is(.notice, .remark)", "See the network"),
    ):
        visit.page.locator(first_control).first.wait_for()
        assert open_step(visit.settle()) == name and in_sight(visit, first_control)
        assert in_sight(visit, ".st-key-way_on button[kind=primary]")
        assert in_sight(visit, f".st-key-way_on button:has-text('{way_on}')")
        heights = visit.page.locator('[class*="st-key-line_of_"]').evaluate_all(
            "(lines) => lines.map((line) => line.offsetHeight)"
        )
        assert len(heights) == 4 and max(heights) < 50
        visit.click(way_on)
    visit.page.wait_for_function("document.title.startsWith('Network')")
    assert visit.settle().problems() == []


def test_simulated_counts(new_visit, tmp_path):
    counts = bulk_counts(variables=300, edges=30).data.astype(int).rename("S{}".format)
    counts.T.to_csv(tmp_path / "counts.csv", index_label="gene")
    walk(new_visit("data"), tmp_path / "counts.csv")


@pytest.mark.slow
@pytest.mark.parametrize("sheet", [[], ["nk_samples.csv"]])
def test_real_counts(new_visit, sheet):
    if not REAL.is_dir():
        pytest.skip("The real data sets are not in ../shared/data/real")
    files = (REAL / name for name in ["nk_counts.txt.gz", *sheet])
    walk(new_visit("data"), *files, onward="Go on without it")
