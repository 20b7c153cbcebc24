import re
from pathlib import Path

import numpy as np
from support import correlated

import dagpen
from dagpen.model.analysis import Analysis
from dagpen.tables.table import as_table
from dagpen.text import for_dashboard
from dagpen.workbench import methods_text
from dagpen.workbench.bench import Workbench


def test_the_methods_paragraph_reports_each_step_and_no_warning():
    data = np.exp(correlated(0, 60, 8)).assign(arm=[*"abc"] * 20, flat=1.0, Time=range(1, 61))
    data.loc[::5, "g2"] = np.nan
    analysis = Analysis("test", as_table(data.assign(copy=data.g0))).preparing(
        transform="log", keep_rows=(("arm", ("a", "b")),), drop_samples=("row 1",), condition="arm"
    )
    bench = Workbench(analysis.knowing(forbidden=(("g0", "g1"),)))
    text = methods_text.paragraph(bench)
    assert text.startswith(
        "Only samples whose arm was a or b were used (40 of 60). 1 sample was excluded (row 1). "
        "Because of missing values, 7 values were imputed by the variable's median in the same "
        "arm. Variables that were constant within each arm were removed (1). The values of 10 "
        "variables in 39 samples were log-transformed, centred within each level of arm and "
        "scaled to unit variance."
    )
    assert "Prior knowledge forbade 1 edge." in text and "α = 0.1" in text
    warnings = [note for note in bench.prepared.notes if "copies" in note]
    warnings += [one.text for one in bench.check.findings if one.kind == "numbered labels"]
    assert len(warnings) == 2 and not any(note in text for note in warnings) and "--" not in text


def test_a_time_course_is_described_as_one():
    analysis = Analysis("test", as_table(correlated(0, 60, 4).assign(time=range(60))))
    text = methods_text.paragraph(Workbench(analysis.following(time_column="time")))
    assert "each variable on earlier time points" in text and "look back one step" in text


def test_the_dashboard_has_a_control_for_every_flag_that_a_message_names():
    package = Path(dagpen.__file__).parent
    at_a_terminal = "commands", "ui", "classroom"  # these speak of how dagpen was started
    sources = [path for path in package.rglob("*.py") if path.parent.name not in at_a_terminal]
    text = "".join(path.read_text("utf-8") for path in sources if path.name != "text.py")
    named = re.findall(r".--[a-z][a-z -]+.", text)
    assert named and [flag for flag in named if "--" in for_dashboard(flag)] == []
