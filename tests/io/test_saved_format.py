"""A format's number stands for one set of fields and values."""

import io
import json
import math
import typing
import zipfile
from dataclasses import fields, is_dataclass
from pathlib import Path

import pandas as pd
import pytest
from packaging.version import Version
from support import correlated

import dagpen
from dagpen.estimation.resampling import SCHEMES
from dagpen.estimation.settings import METHODS
from dagpen.io.results import saved
from dagpen.io.source import Source
from dagpen.model.analysis import Analysis
from dagpen.model.appearance import LAYOUTS
from dagpen.questions.rankings import RANKINGS
from dagpen.tables.missing import MISSING_TREATMENTS
from dagpen.tables.normalizing import NORMALIZATIONS
from dagpen.tables.protocol import VALUE_KINDS
from dagpen.tables.table import Table
from dagpen.tables.transforms import TRANSFORMS
from dagpen.workbench.bench import Workbench

FORMATS = json.loads((Path(__file__).parents[1] / "fixtures/saved-formats.json").read_text())
CHOICES = (
    METHODS,
    SCHEMES,
    RANKINGS,
    LAYOUTS,
    MISSING_TREATMENTS,
    NORMALIZATIONS,
    TRANSFORMS,
    VALUE_KINDS,
)


def saved_fields(kind):
    if is_dataclass(kind) and kind is not Table:
        kinds = typing.get_type_hints(kind)
        for field in fields(kind):
            yield f"{kind.__name__}.{field.name}"
            yield from saved_fields(kinds[field.name])
    for inner in typing.get_args(kind):
        yield from saved_fields(inner)


def contents():
    choices = {choice for some in CHOICES for choice in some}
    return {"fields": sorted(set(saved_fields(Analysis))), "choices": sorted(choices)}


def test_a_new_field_or_choice_takes_a_new_format_and_a_new_release():
    """If this fails, raise FORMAT_VERSION and the version, and add an entry to the fixture."""
    entry = FORMATS[str(saved.FORMAT_VERSION)]
    assert contents() == {part: entry[part] for part in ("fields", "choices")}
    since = [Version(one["since"]) for one in FORMATS.values()]
    assert since == sorted(set(since))
    assert Version("0.1.0") < since[-1] <= Version(dagpen.__version__)


def test_a_file_names_its_format_and_its_release():
    data = correlated(0, 10, 3)
    content = saved.save_analysis(Analysis("a", Table(data, data[[]])))
    head = json.loads(zipfile.ZipFile(io.BytesIO(content)).read("analysis.json"))
    assert (head["version"], head["written_by"]) == (saved.FORMAT_VERSION, dagpen.__version__)


def test_labels_of_any_type_are_saved_and_numbers_stay_numbers():
    data = correlated(0, 4, 3)
    kinds = {"dose": [1, 1, 2, 2], "code": ["1", "1", "2", None], "on": [True, False] * 2}
    labels = pd.DataFrame(kinds | {"type": pd.Categorical(["a", None, "b", "b"])})
    content = saved.save_analysis(Analysis("a", Table(data, labels)))
    assert saved.open_analysis(Source.unpacked("a.dagpen", content)).table.labels.to_dict(
        "list"
    ) == {
        "dose": [1.0, 1.0, 2.0, 2.0],
        "code": ["1", "1", "2", ""],
        "on": ["True", "False", "True", "False"],
        "type": ["a", "", "b", "b"],
    }


def test_a_version_3_file_opens_whole():
    """The fixture is never regenerated. Its dose is a quantity, although its values repeat."""
    opened = saved.open_analysis(Source.of(Path(__file__).parents[1] / "fixtures/version-3.dagpen"))
    assert opened.table.labels.dose.tolist() == [0, 1, 4, 9] * 10 and opened.regulators == (
        "g0",
        "g1",
    )
    assert opened.preparation.adjusted_for == ("batch", "dose")
    weights = Workbench(opened).network.edges.weight.tolist()
    assert weights == pytest.approx([-0.3126173, 0.4290094, -0.1190629, -0.4039033], abs=1e-6)


def test_a_version_4_file_opens_whole():
    """The fixture is never regenerated."""
    opened = saved.open_analysis(Source.of(Path(__file__).parents[1] / "fixtures/version-4.dagpen"))
    assert opened.protocol.roles == {"mouse": "specimen", "litter": "donor", "arm": "treatment"}
    assert opened.protocol.values == opened.table.value_kind == "intensities"
    weights = Workbench(opened).network.edges.weight.tolist()
    assert weights == pytest.approx(
        [
            0.1054732,
            0.624816,
            0.7709742,
            0.3098791,
            0.5608724,
            0.8804748,
            0.281733,
            0.5248784,
            0.8298201,
        ],
        abs=1e-6,
    )


def test_a_version_4_file_of_joined_tables_opens_whole():
    """The fixture is never regenerated."""
    path = Path(__file__).parents[1] / "fixtures/version-4-joined.dagpen"
    opened = saved.open_analysis(Source.of(path))
    assert [block.name for block in opened.table.blocks] == ["omics_rna", "omics_phospho"]
    assert opened.reading.data_lines == "2-19" and opened.regulators == ("pERK", "pAKT", "pS6")
    first = Workbench(opened).prepared.data.loc["S1"]
    assert (first.TP53, first.pERK) == pytest.approx((math.log(876), -0.61))


def test_a_version_5_file_of_a_screen_opens_whole():
    """The fixture is never regenerated."""
    opened = saved.open_analysis(Source.of(Path(__file__).parents[1] / "fixtures/version-5.dagpen"))
    protocol, how = opened.protocol, opened.preparation
    assert protocol.screened and protocol.control_labels == ("NTC",)
    assert ("second", "B") in protocol.interventions
    assert (how.transform, how.condition) == ("sqrt", "plate")
    assert Workbench(opened).network.edges.weight.tolist() == pytest.approx(
        [-2.760311, 2.330295], abs=1e-5
    )
