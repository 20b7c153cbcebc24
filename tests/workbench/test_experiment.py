"""What the answers about the experiment do, and what a remedy is said to do."""

from dataclasses import replace

import numpy as np
import pytest
from experiments import CASCADE, CASCADE_EDGES, knock_downs, triplicates
from support import correlated, pairs

from dagpen.estimation.running.workers import ONE_THREAD
from dagpen.io.results import saved
from dagpen.io.source import Source
from dagpen.model.analysis import Analysis
from dagpen.tables.table import NAME_STEM, as_table
from dagpen.workbench import advice, experiment, experiment_words, preview, verdict
from dagpen.workbench.bench import Workbench
from dagpen.workbench.carrying_over import carried_over
from dagpen.workbench.examples import example_analysis
from dagpen.workbench.memo import Memo


def of(frame):
    return Analysis("test", as_table(frame))


def accepted(analysis):
    return experiment.as_proposed(Workbench(analysis))


def screen():
    values, sheet, edges = knock_downs()
    return of(values.join(sheet.set_index("sample"))), edges


def test_nothing_is_asked_of_an_example_or_a_plain_table():
    for analysis in (example_analysis("sachs"), of(correlated(0, 40, 5))):
        bench = Workbench(analysis)
        assert not experiment.is_open(bench) and not experiment_words.doubt(bench)


def test_triplicates_are_averaged_and_their_numbers_are_no_variables():
    sheet = triplicates()
    bench = Workbench(of(sheet))
    assert experiment_words.accepting(bench) == "Accept: merge repeats and set 2 labels aside"
    assert "Replicate may be a label" in experiment_words.doubt(bench)
    after = Workbench(experiment.as_proposed(bench))
    assert np.allclose(after.prepared.data, sheet.groupby("Mouse")[CASCADE].mean())
    assert pairs(after.network.edges) == CASCADE_EDGES
    assert not experiment.is_open(after) and not experiment_words.doubt(after)


def test_knock_downs_are_matched_and_a_match_can_be_corrected():
    as_screen = accepted(screen()[0])
    assert as_screen.protocol.screened and as_screen.protocol.control_labels == ("siCtrl",)
    analysis = experiment.with_perturbations(as_screen, "condition", screened=False)
    names = analysis.table.data.columns
    assert analysis.protocol.interventions == tuple((f"si{name}", name) for name in names)
    assert "Not matched to any variable: siCtrl." in experiment_words.matches(analysis)
    set_by = Workbench(experiment.with_targets(analysis, "siKIN1", ["KIN2"])).intervened
    assert "KIN1" not in set_by and set_by["KIN2"] == ["siKIN2", "siKIN1"]


def test_a_preparation_that_the_user_chose_stays():
    analysis = screen()[0]
    assert accepted(analysis).preparation.transform in ("log", "log1p")
    assert accepted(analysis.preparing(transform="arcsinh")).preparation.transform == "arcsinh"


def test_a_column_named_like_a_label_can_stay_a_variable():
    analysis = of(correlated(0, 40, 4).assign(Dose=[1, 2, 4, 8] * 10))
    assert "Dose" not in Workbench(accepted(analysis)).variables
    bench = Workbench(experiment.answered(analysis, "Dose", experiment.VARIABLE))
    assert not experiment.is_open(bench) and "Dose" in Workbench(accepted(bench.analysis)).variables


@pytest.mark.parametrize(
    ("plates", "adjusted"), [(np.repeat([*"ab"] * 20, 3), ("Plate",)), ([*"abc"] * 40, ())]
)
def test_a_batch_is_adjusted_for_unless_merging_mixes_it(plates, adjusted):
    analysis = accepted(of(triplicates().assign(Plate=plates)))
    assert analysis.preparation.adjusted_for == adjusted
    assert len(Workbench(analysis).prepared.data) == 40


@pytest.mark.parametrize(
    ("series", "rows", "course"),
    [("mouse", 1, "mouse"), ("replicate", 1, None), ("donor", 30, None)],
)
def test_only_individuals_are_taken_to_be_followed_over_time(series, rows, course):
    sheet = {series: np.repeat([*"abcd"], 6 * rows), "day": [*np.repeat(range(6), rows)] * 4}
    protocol = accepted(of(correlated(0, 24 * rows, 4).assign(**sheet))).protocol
    assert (protocol.series_column, protocol.roles["day"]) == (course, "time")
    assert (protocol.time_column is None) == (course is None)


def test_taking_any_answer_back_leaves_no_trace():
    analysis = of(triplicates())
    for role in experiment_words.ROLES:
        given = experiment.answered(analysis, "Replicate", role)
        assert experiment.declared_roles(given)["Replicate"] == role
        assert experiment.answered(given, "Replicate", None) == analysis


def test_the_answers_are_saved_and_follow_new_names():
    sheet = triplicates()
    analysis = accepted(of(sheet)).preparing(drop_samples=("Mouse 7",))
    analysis = replace(analysis, table=replace(analysis.table, value_kind="logs"))
    opened = saved.open_analysis(Source("a.dagpen", saved.save_analysis(analysis)))
    assert (opened.protocol, opened.table.value_kind) == (analysis.protocol, "logs")

    again, cautions = carried_over(analysis, of(sheet.rename(columns={"Replicate": "n"})), Memo())
    assert not cautions and again.protocol == replace(analysis.protocol, labels=("n",))
    assert len(Workbench(again).prepared.data) == 39

    fewer, [caution] = carried_over(analysis, of(sheet.drop(columns="Treatment")), Memo())
    assert "what you said of Treatment" in caution
    assert fewer.protocol == replace(analysis.protocol, treatments=())


def test_an_answer_about_the_samples_names_outlasts_a_sample_sheet():
    data = correlated(0, 30, 4).set_axis([f"m{n // 3}_rep{n % 3}" for n in range(30)])
    analysis = experiment.with_role(of(data), NAME_STEM, "specimen")
    again, cautions = carried_over(analysis, of(data.assign(sex=np.repeat([*"fm"], 15))), Memo())
    assert not cautions and len(Workbench(again).prepared.data) == 10


def test_a_preview_says_what_applying_gives_and_displaces_nothing():
    bench = Workbench(of(knock_downs()[0]))
    remedied, network = Workbench(advice.remedied(bench)), bench.network
    found = preview.work(bench, remedied.analysis)(ONE_THREAD)
    assert Workbench(bench.analysis, bench.memo).network is network
    assert found.before != found.after
    for outcome, one in zip(found, (bench, remedied), strict=True):
        assert outcome[:2] == (len(one.network.edges), verdict.of(one).sentence)
    broken = preview.work(bench, bench.analysis.preparing(hidden_factors=99))(ONE_THREAD).after
    assert broken.size == "no network" and "cannot be removed" in broken.sentence
