"""The reasons given where the default method loses, on data whose flaw is planted."""

from dataclasses import replace

import pytest

from dagpen.estimation.settings import Settings
from dagpen.evaluation.baselines import choice
from dagpen.evaluation.experiments import Experiment, run_experiment
from dagpen.evaluation.simulation import Scenario, simulate
from dagpen.model.analysis import Analysis, known_edges
from dagpen.model.prior import as_tiers
from dagpen.tables.table import as_table
from dagpen.workbench.bench import Workbench
from dagpen.workbench.examples import example_analysis
from dagpen.workbench.lab_words import why_above_alpha, why_it_loses
from dagpen.workbench.why_behind import why_behind

DEFAULT, LASSO = Settings(), Settings("lasso")


def simulated(**scenario):
    truth = simulate(Scenario(**scenario))
    analysis = Analysis("", as_table(truth.data)).ordered(as_tiers(truth.order))
    return Workbench(analysis.knowing(known=known_edges(truth.known)))


@pytest.fixture(scope="module")
def ecoli():
    return Workbench(example_analysis("ecoli"))


def test_nothing_is_said_unless_the_default_is_on_show_and_behind():
    bench = simulated()
    assert bench.score.shd < bench.score_of(bench.fit(LASSO)).shd
    assert why_behind(bench, [LASSO, DEFAULT]) == ""
    assert why_behind(bench, [LASSO, choice("calibrated")]) == ""
    assert why_behind(bench, [DEFAULT, Settings(alpha=0.5)]) == ""
    assert "calibrated" in why_behind(bench, [DEFAULT, choice("calibrated")])
    unscored = Workbench(bench.analysis.knowing(known=()))
    assert why_behind(unscored, [DEFAULT, choice("calibrated")]) == ""


def test_a_few_edges_are_not_given_a_cause():
    sachs = Workbench(example_analysis("sachs"))
    assert "only 1 edge: too few" in why_behind(sachs, [LASSO, DEFAULT])
    assert "could be chance" in why_behind(sachs, [choice("calibrated"), DEFAULT])


def test_the_first_pass_is_blamed_where_a_strict_one_closes_the_gap(ecoli):
    text = why_behind(ecoli, [LASSO, DEFAULT])
    assert "190 edges that are not known, against 161" in text and "first pass" in text
    assert text == why_behind(ecoli, [DEFAULT, LASSO])


def test_a_nearly_empty_rival_is_not_recommended(ecoli):
    text = why_behind(ecoli, [choice("adaptive-literal"), DEFAULT])
    assert "an empty network would score 129" in text and "first pass" not in text


def test_unequal_error_rates_are_named(ecoli):
    assert "α is higher" in why_behind(ecoli, [Settings("lasso", 1e-5), DEFAULT])
    assert "α is lower" in why_behind(simulated(), [LASSO, Settings(alpha=1e-6)])


def test_weak_edges_call_for_the_false_discovery_rate_and_its_cost_is_given():
    text = why_behind(simulated(coefficient=0.4), [choice("fdr"), DEFAULT])
    assert "Use the false discovery rate to miss fewer, at the cost" in text


def run(rival, replicates=4, alphas=(0.1,), **scenario):
    methods = "adaptive", rival
    return run_experiment(
        Experiment(Scenario(**scenario), (50,), methods, alphas, (1.0,), replicates)
    )


@pytest.mark.parametrize(
    ("rival", "scenario", "cause"),
    [
        ("pc", {"shuffled_share": 1.0}, "relies on the ordering"),
        ("fdr", {"coefficient": 0.4}, "misses more true edges"),
        ("calibrated", {"samples": 2000}, "linked only indirectly"),
        ("lasso", {"edges": 0, "replicates": 60}, "first pass is lenient"),
    ],
)
def test_the_lab_names_the_planted_cause(rival, scenario, cause):
    (line,) = why_it_loses(run(rival, **scenario))
    assert cause in line


def test_the_lab_is_silent_where_the_default_wins_and_unsure_after_one_data_set():
    assert why_it_loses(run("lasso")) == []
    assert why_it_loses(run("lasso"), every_alpha=False) == []
    assert "could be chance" in why_it_loses(run("calibrated", replicates=1))[0]


def test_too_many_false_alarms_are_explained_only_where_they_show():
    outcome = run("lasso", 60, edges=0)
    runs = outcome.runs
    share = (runs[runs.method == "adaptive"].fp > 0).mean()
    assert f"in {share:.0%} of the data sets" in why_above_alpha(outcome)
    assert "first pass" in why_above_alpha(outcome)
    swapped = runs.method.map({"lasso": "adaptive", "adaptive": "lasso"})
    assert why_above_alpha(replace(outcome, runs=runs.assign(method=swapped))) == ""
    assert "needs normal noise" in why_above_alpha(run("lasso", 60, edges=0, noise="t4"))
