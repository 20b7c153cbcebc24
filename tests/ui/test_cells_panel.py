"""From a refused single-cell file to some of its cells."""

import io

import h5py
import numpy as np
from streamlit.testing.v1 import AppTest

from dagpen.io import limits
from dagpen.io.source import Source
from dagpen.workbench.keeping import upload_archive
from dagpen.workbench.uploads import Upload


def atlas():
    content = io.BytesIO()
    with h5py.File(content, "w") as file:
        file["X"] = np.random.default_rng(0).poisson(5, (90, 4))
        file["obs/_index"], file["var/_index"] = [f"c{n}" for n in range(90)], [*"wxyz"]
        file["obs/batch"], file["obs/cell_type"] = [*"ab"] * 45, ["T"] * 60 + ["NK"] * 30
    return Source("atlas.h5ad", content.getvalue())


def panel(given):
    from dagpen.ui.data import cells_panel, upload_panel
    from dagpen.ui.visit import state

    visit = state.visit()
    if not (visit.failed or visit.upload):
        upload_panel.load(given)
    cells_panel.show(visit.failed.upload if visit.failed else visit.upload)


def opened(source):
    return AppTest.from_function(panel, args=(Upload((source,)),), default_timeout=60).run()


def test_cells_are_chosen_after_a_refusal_and_chosen_again(monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 200)
    app = opened(atlas())
    visit = app.session_state.visit
    assert visit.failed and not app.expander
    assert app.multiselect("cells_values_0").options == ["T (60)", "NK (30)"]
    app.multiselect("cells_values_0").select("NK").run()
    app.selectbox("cells_label_1").select("batch").run()
    app.multiselect("cells_values_1").select("a").run()
    assert "15 of 90 cells chosen" in app.get("html")[-1].proto.body
    app.button("cells_read").click().run()
    assert not visit.failed and app.expander
    assert visit.analyses["own"].table.data.index.tolist() == [f"c{n}" for n in range(60, 90, 2)]

    app.selectbox("cells_label_1").set_value(None).run()
    app.number_input("cells_most").set_value(20).run()
    app.button("cells_read").click().run()
    assert visit.analyses["own"].table.labels.cell_type.tolist() == ["NK"] * 20
    kept = upload_archive.unpacked(upload_archive.packed(visit.upload))
    assert (kept.asked.cells, kept.asked.most_cells) == (("cell_type=NK",), 20)


def test_other_files_get_no_panel():
    app = opened(Source("table.csv", b"a,b\n1,2\n3,1\n4,7\n2,2\n5,9\n"))
    assert not (app.exception or app.expander or app.button)
