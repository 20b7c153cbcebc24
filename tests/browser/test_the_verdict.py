import numpy as np
import pytest
from data_steps import step

from dagpen.evaluation import designs


@pytest.mark.slow
def test_the_verdict_follows_the_settings_and_is_never_stale(new_visit, tmp_path):
    truth = designs.DESIGNS["40 mice, three repeats each"](np.random.default_rng(0))
    truth.data.to_csv(tmp_path / "mice.csv", index=False)
    (tmp_path / "tfs.txt").write_text("\n".join(truth.order[0]))
    visit = new_visit("data").upload("table", tmp_path / "mice.csv")
    step(visit, "Prior knowledge").upload("regulators", tmp_path / "tfs.txt").go("Network")
    line = visit.page.locator(".st-key-verdict .notice")
    line.get_by_text("decoy genes suggests that").wait_for()
    earlier, edges = line.inner_text(), visit.drawn_edges()

    # Whenever the graph is another, so is the line above it.
    visit.page.evaluate(
        """() => {
            window.seen = new Set();
            new MutationObserver(() => window.seen.add(
                document.querySelector(".st-key-verdict .notice")?.innerText
                + "|" + document.body.innerText.match(/[\\d,]+ edges\\. For scores/)?.[0]
            )).observe(document.body, {subtree: true, childList: true, characterData: true});
        }"""
    )
    count = visit.page.get_by_text("For scores, add").inner_text().split(".")[0]
    visit.choose("method", "False discovery rate")
    line.get_by_text("Read this as co-expression").wait_for()
    seen = [text.rsplit("|", 1) for text in visit.page.evaluate("[...window.seen]")]
    assert edges != visit.drawn_edges() and any("Testing the edges" in text for text, _ in seen)
    assert all(shown.startswith(count) for text, shown in seen if text == earlier)
    visit.click("Why?")
    assert "From as many decoy genes" in visit.page.locator(".bars").inner_text()
