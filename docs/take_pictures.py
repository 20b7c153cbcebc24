"""Take the manual's screenshots, by walking through first-analysis.md in Chromium."""

import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

DOCS = Path(__file__).parent
sys.path.insert(0, str(DOCS.parent / "tests/browser"))

from data_steps import step  # noqa: E402
from driver import CHROMIUM, QUIET, ROOT, Visit, dashboard  # noqa: E402

ORDERING = "PIP3 -> Plcg -> PIP2 -> PKC -> PKA -> Raf -> Mek -> Erk -> Akt -> P38 -> Jnk"


def picture(visit: Visit, name: str, height: int = 768) -> None:
    visit.page.get_by_text("Testing the edges").first.wait_for(state="detached")
    visit.page.mouse.move(800, 5)
    path = DOCS / f"{name}.png"
    visit.settle().page.screenshot(
        path=path, clip={"x": 0, "y": 0, "width": 1366, "height": height}
    )


def walk(visit: Visit, folder: Path) -> None:
    (ordering := folder / "ordering.txt").write_text(ORDERING)
    visit.go("Data").upload("table", ROOT / "data/sachs.csv.gz")
    picture(visit, "pictures/experiment", 480)
    visit.click("Accept").upload("order", ordering)
    visit.click("Known network", "tab").upload("known", ROOT / "data/sachs-known.csv")
    picture(step(visit, "Check"), "pictures/check", 660)
    visit.remedy()
    picture(visit.go("Network").click("Inclusion heatmap", "tab").finish(), "pictures/inclusion")
    picture(visit.go("Export"), "pictures/figure", 620)


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        sync_playwright() as playwright,
        dashboard(folder) as (address, _),
    ):
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        visit = Visit(browser, address).open()
        picture(visit, "screenshot")
        walk(visit, Path(folder))
