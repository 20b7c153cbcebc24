PLACES = "panels.map(({network}) => network.getPositions())"


def point_of(visit, name):
    """Where a node of the first graph is on the page."""
    x, y = visit.graph().evaluate(
        """(name) => {
            const {network} = panels[0], box = boxes[0].getBoundingClientRect();
            const {id} = nodes.find((node) => node.title === name);
            const at = network.canvasToDOM(network.getPosition(id));
            return [box.x + at.x, box.y + at.y];
        }""",
        name,
    )
    frame = visit.page.locator("iframe").bounding_box()
    return frame["x"] + x, frame["y"] + y


def test_both_graphs_are_drawn_and_alpha_moves_the_scores(visit):
    before, places = visit.scores(), visit.graph().evaluate(PLACES)
    assert (before["Found (TP)"], before["Extra (FP)"], before["Missed (FN)"]) == ("15", "16", "5")
    assert visit.drawn_edges() == [36, 20]
    assert places[0] == places[1] and len(places[0]) == 11
    frame = visit.page.locator("iframe").bounding_box()
    assert frame["y"] + frame["height"] <= 768

    visit.slide("alpha", -5)
    assert int(visit.scores()["Edges"]) < 31
    assert visit.graph().evaluate(PLACES) == places

    after = visit.scores()
    visit.go("Data").go("Network")
    assert visit.scores() == after and "0.001" in visit.page.locator(".st-key-alpha").inner_text()
    visit.toggle("Show missed edges")
    assert visit.drawn_edges() == [int(after["Edges"]), 20]


def test_dragging_hovering_and_clicking(visit):
    mouse, (x, y) = visit.page.mouse, point_of(visit, "Erk")
    (x1, y1), (x2, y2) = point_of(visit, "Raf"), point_of(visit, "Mek")
    mouse.move(x1 + 0.16 * (x2 - x1), y1 + 0.16 * (y2 - y1), steps=3)
    visit.graph().get_by_text("Weight +0.9").wait_for()
    mouse.move(x, y)
    mouse.down()
    mouse.move(x + 60, y - 30, steps=8)
    mouse.up()
    moved = point_of(visit, "Erk")
    assert moved[0] > x + 30
    mouse.click(*moved)
    faded = "panels[1].data.nodes.get().filter((node) => node.opacity === 1).map((n) => n.title)"
    assert set(visit.graph().evaluate(faded)) == {"Erk", "Mek", "PKA", "Akt"}
    visit.slide("alpha", -1)
    places = visit.graph().evaluate(PLACES)
    assert point_of(visit, "Erk") == moved and places[0] == places[1]


def test_editing_the_ordering(visit):
    def chip(name):
        return visit.page.locator(".chip").get_by_text(name, exact=True)

    visit.toggle("Edit ordering")
    chip("Jnk").drag_to(visit.page.locator(".gap").first)
    assert "Jnk → PIP3 → Plcg" in visit.settle().text()
    chip("Plcg").drag_to(chip("PIP3"))
    assert "Jnk → [PIP3, Plcg] → PIP2" in visit.settle().text()
    visit.click("Reset").click("Reverse")
    assert visit.scores()["Found (TP)"] == "0" and "rules them out: 20" in visit.text()
    assert int(visit.toggle("Ignore direction").scores()["Found, either way (TP)"]) > 10
    visit.click("Reset").click("Shuffle")
    assert "PIP3 → Plcg → PIP2 → PKC → PKA → Raf" not in visit.text()
    visit.click("Pick regulators").choose("regulators", "PKA")
    assert "PKA → [10 variables]" in visit.text()


def test_a_large_network_opens_on_a_stated_part(visit):
    visit.choose("data_set", "whole genome")
    assert "of 2,585 variables, those on the strongest edges" in visit.text()
    places, edges = visit.graph().evaluate(PLACES), visit.scores()["Edges"]
    visit.slide("alpha", -2)
    assert visit.graph().evaluate(PLACES) == places and visit.scores()["Edges"] != edges
    assert "Showing fliC and" in visit.choose("around", "fliC").text()
    visit.toggle("Edit ordering")
    visit.page.get_by_label("Find a variable").fill("zwf")
    visit.page.locator(".chip").click()
    visit.page.get_by_title("Join step 1").click()
    assert "[189 variables] → [2,396 variables]" in visit.settle().text()
    assert visit.click("Heatmap", "tab").page.locator(".heatmaplayer image").count() == 1


def test_table_heatmap_and_scatter(visit, tmp_path):
    lines = visit.download("Download CSV", tmp_path).read_text().splitlines()
    assert lines[0].startswith("source,target,weight") and len(lines) == 32
    visit.click("Heatmap", "tab").page.locator(".heatmaplayer").get_by_text("0.98").wait_for()
    visit.click("The data behind an edge", "tab").choose("scatter_target", "Akt")
    visit.page.locator(".ytitle").get_by_text("Akt").wait_for()
    assert visit.problems() == []


def test_the_papers_arrays_can_be_uploaded(visit, kao_file):
    visit.choose("data_set", "arrays")
    assert "Download from GitHub" in visit.text()
    visit.page.locator(".st-key-kao_file input").set_input_files(kao_file)
    visit.page.get_by_text("Kao et al. 2004").wait_for()
    assert visit.settle().scores()["Missed (FN)"] == "26"
    assert visit.toggle("Show all").drawn_edges() == [35 + 26, 41]
