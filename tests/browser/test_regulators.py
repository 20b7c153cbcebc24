from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from support import pairs

import dagpen


@pytest.mark.slow
def test_from_the_table_to_a_regulators_targets_and_their_download(new_visit, tmp_path):
    ecoli = dagpen.datasets.load("ecoli")
    edges = dagpen.estimate(ecoli, ecoli.order).edges
    visit = new_visit("regulators").finish().choose("data_set", "seven factors").finish()
    table = pd.read_csv(visit.download("Download regulators", tmp_path))
    assert table.set_index("regulator").targets.to_dict() == edges.source.value_counts().to_dict()

    visit.click("New edges to test", "tab").finish()
    assert pd.read_csv(visit.download("Download new edges", tmp_path)).probability[0] > 0.5
    visit.click("Regulators and their targets", "tab").finish()
    grid, second = visit.page.locator(".st-key-regulator_table .dvn-scroller"), table.regulator[1]
    grid.click(position={"x": 16, "y": 35 + 28 * 1.5}, delay=100)
    visit.page.locator(".annotation-text").get_by_text(second).wait_for()
    targets = pd.read_csv(visit.settle().download("Download targets", tmp_path))
    estimated = targets[targets.kind.str.contains("estimated")]
    assert pairs(estimated) == pairs(edges[edges.source == second])
    assert visit.page.locator(".textpoint").count() == len(targets)
    columns = pd.read_csv(visit.go("Network").download("Download CSV", tmp_path)).columns
    assert {"inclusion", "probability"} <= set(columns)
    assert f"edges of {second}" in visit.choose("around", second).click("Edge table", "tab").text()


def test_a_chart_saved_from_the_dark_theme_is_dark_on_white(visit, tmp_path):
    visit.page.emulate_media(color_scheme="dark")
    visit.open("regulators").finish()
    svg, png = (visit.download(f"Save {kind}", tmp_path) for kind in ("SVG", "PNG"))
    assert (svg.name, png.name) == ("Plcg-targets.svg", "Plcg-targets.png")
    texts = {"".join(t.itertext()): t for t in ElementTree.parse(svg).iterfind(".//{*}text")}
    assert "fill: rgb(26, 26, 26)" in texts["PIP2 +"].get("style")
    pixels = np.asarray(Image.open(png).convert("RGBA"))
    assert pixels.shape[1] > 1800 and (pixels == 255).all(axis=2).mean() > 0.8
