"""A second table on the Data page, its own steps, and the tables as tiers."""

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from dagpen.io.source import Source
from dagpen.tables.reading import Reading
from dagpen.workbench.uploads import Upload


def script():
    import streamlit as st

    from dagpen.ui.data import joining_panel, knowledge_panel, preparation_panel, upload_panel
    from dagpen.ui.visit import state

    if upload := st.session_state.pop("first", None):
        upload_panel.load(upload)
    if source := st.session_state.pop("second", None):
        st.session_state.added = joining_panel.added_as_table(source)
    if state.visit().upload:
        joining_panel.show(state.visit().upload)
    preparation_panel.controls()
    knowledge_panel.ordering_files()


@pytest.fixture
def rna(files):
    return pd.read_csv(files / "omics_rna.csv", index_col=0)


@pytest.fixture
def phospho(files):
    return Source.of(files / "omics_phospho.csv")


def csv(name, frame):
    return Source(name, frame.to_csv().encode())


def opened(source, **options):
    app = AppTest.from_function(script, default_timeout=60)
    app.session_state.first = Upload((source,), Reading(**options))
    return app.run()


def added(app, source):
    app.session_state.second = source
    assert not app.run().exception
    return app.session_state.added


def own(app):
    return app.session_state.visit.analyses["own"]


def test_a_second_table_is_joined_and_keeps_out_of_the_steps_of_the_first(rna, phospho):
    app = opened(csv("rna.csv", rna))
    app.selectbox(key="transform").set_value("log1p").run()
    assert added(app, phospho) and own(app).table.data.shape == (20, 18)
    assert [app.selectbox(key=f"transform_{n}").value for n in (0, 1)] == ["log1p", "none"]
    app.selectbox(key="normalize_0").set_value("depth").run()
    assert own(app).preparation.steps_of("rna") == {"transform": "log1p", "normalize": "depth"}
    app.button(key="tables_as_tiers_1").click().run()
    assert own(app).knowledge.tiers == (("pERK", "pAKT", "pS6"), tuple(rna))
    app.selectbox(key="read_join").set_value(False).run()
    assert list(own(app).table.labels) == ["pERK", "pAKT", "pS6"]


def test_the_options_of_the_first_table_are_not_forced_on_the_second(rna, phospho):
    app = opened(csv("rna.csv", rna), ignore_columns=("MYC",), separator=",")
    tabbed = Source("phospho.tsv", phospho.content.replace(b",", b"\t"))
    assert added(app, tabbed) and own(app).table.data.shape == (20, 17)
    assert [block.name for block in own(app).table.blocks] == ["rna", "phospho"]


def test_sheets_other_samples_and_new_versions_are_not_joined(rna):
    app = opened(csv("rna.csv", rna))
    assert not added(app, csv("about.csv", rna[[]].assign(arm=[*"xy"] * 10, age=range(20))))
    assert not added(app, csv("later.csv", rna.rename(index="new {}".format)))
    assert not added(app, csv("scaled.csv", rna / 1000))
    assert own(app).table.data.shape == (20, 15)
