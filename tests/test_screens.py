"""Screens, from a file or a table to the network and its files."""

import io
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import average_precision_score
from support import pairs

import dagpen
from dagpen.evaluation.screen_simulation import ScreenScenario, simulate_screen
from dagpen.io.results import saved
from dagpen.io.source import Source
from dagpen.model.analysis import Analysis
from dagpen.tables import sparse_frames
from dagpen.tables.table import WHOLE_NAME, as_table
from dagpen.workbench import experiment, screens, verdict
from dagpen.workbench.bench import Workbench
from dagpen.workbench.carrying_over import carried_over
from dagpen.workbench.memo import Memo
from dagpen.workbench.recipe import python_lines

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")
DREAM4 = Path(__file__).parents[2] / "shared/data/dream4"
SMALL = ScreenScenario(24, 24, 60, 400, 24, loops=True, knock_down=2.5, usual_count=20)
FLAGS = "--screen", "guide", "--control", "non-targeting", "--values", "counts"


def estimated(scenario, seed=0):
    table, known = simulate_screen(scenario, seed)
    ready = dagpen.prepare(table, values="counts", screen="guide")
    return dagpen.estimate_screen(ready, "guide"), known


def chain(rows=30, rises=False):
    """A → B ⊣ C and an idle D, each of them hit."""
    rng, hit = np.random.default_rng(0), np.repeat(["NTC", "sgA", "sgB", "sgC", "sgD"], rows)
    own = pd.DataFrame(rng.normal(size=(len(hit), 4)), columns=[*"ABCD"])
    own += (4 if rises else -4) * (hit[:, None] == "sg" + own.columns.to_numpy())
    own["B"] += 0.9 * own.A
    own["C"] -= 0.9 * own.B
    return own.assign(guide=hit)


@pytest.fixture
def screen_file(run):
    table, known = simulate_screen(SMALL)
    lanes = np.random.default_rng(0).choice([*"xyz"], len(table.data))
    table.data.astype(int).join(table.labels).assign(lane=lanes).to_csv("s.csv", index=False)
    known.to_csv("known.csv", index=False)


@pytest.mark.skipif(not DREAM4.is_dir(), reason="the DREAM4 data are not in ../shared/data")
def test_dream4(run):
    precisions = []
    for number in (1, 2):
        flags = "--screen", "knocked_out", "--control", "none"
        ranked = pd.read_csv(
            io.StringIO(run("rank", DREAM4 / f"knockouts_{number}.csv", *flags)[1])
        )
        true = pairs(pd.read_csv(DREAM4 / f"network_{number}.csv"))
        listed = [pair in true for pair in zip(ranked.source, ranked.target, strict=True)]
        assert len(ranked) == 9900 and ranked.score.is_monotonic_decreasing
        precisions.append(average_precision_score(listed, ranked.score))
    assert np.mean(precisions) >= 0.55


@pytest.mark.parametrize("loops", [False, True])
def test_simulated_counts(loops):
    net, known = estimated(ScreenScenario(loops=loops))
    found = dagpen.score(net, known)
    assert found.recall >= 0.45 and found.precision >= 0.88 and found.opposite_sign <= 1
    assert (net.edges.q_value <= 0.1).all()


@pytest.mark.parametrize("rises", [False, True])
def test_signs_hold_whichever_way_the_perturbations_push(rises):
    net = dagpen.estimate_screen(chain(rises=rises), "guide")
    edges = net.edges.set_index(["source", "target"]).sort_index()
    assert edges.effect.to_dict() == pytest.approx({("A", "B"): 0.9, ("B", "C"): -0.9}, abs=0.15)
    assert np.sign(edges.weight).tolist() == [1, -1] and net.oriented().all()
    totals = net.total_effects.set_index(["source", "target"]).direct.to_dict()
    assert totals == {("A", "B"): True, ("B", "C"): True, ("A", "C"): False}
    assert net.perturbations.worked.all()


def test_forbidden_and_required_edges():
    net = dagpen.estimate_screen(chain(), "guide", forbidden=[("B", "C")], required=[("D", "A")])
    assert pairs(net.edges) == {("A", "B"), ("A", "C"), ("D", "A")}


def test_rows_that_cannot_be_used_are_left_out_and_reported():
    data = chain()
    extra = data.head(9).assign(guide=[*["sgA+sgB"] * 4, *["sgFOXP3"] * 3, None, ""], D=99.0)
    with pytest.warns(dagpen.DataWarning) as notes:
        net = dagpen.estimate_screen(pd.concat([data, extra], ignore_index=True), "guide")
    said = " ".join(str(note.message) for note in notes)
    assert "4 samples with two targets or more: sgA+sgB" in said
    assert "3 samples whose label names no measured variable and no control: sgFOXP3" in said
    assert "2 samples with no perturbation assigned" in said
    pd.testing.assert_frame_equal(net.edges, dagpen.estimate_screen(data, "guide").edges)


def test_a_batch_that_holds_most_of_a_perturbation(run):
    data = chain(60)
    second = np.random.default_rng(1).random(len(data)) < np.where(data.guide == "sgC", 0.9, 0.2)
    data = data.assign(D=data.D + 3 * second, plate=np.where(second, "p2", "p1"))
    data.to_csv("s.csv", index=False)
    _, output, notes = run("fit", "s.csv", "--screen", "guide")
    assert (
        "\nC,D," in output and "Many edges may be false, because of differences by plate" in notes
    )
    found = dagpen.check_data(dagpen.prepare(data, screen="guide"))
    assert found.remedy.tolist() == [{"condition": "plate"}]
    output = run("fit", "s.csv", "--screen", "guide", "--apply-remedies")[1]
    assert pairs(pd.read_csv(io.StringIO(output))) == {("A", "B"), ("B", "C")}


def test_a_perturbation_with_no_controls_in_its_batch():
    data = chain()
    with pytest.warns(dagpen.DataWarning, match="no controls of the same .* with: A"):
        net = dagpen.estimate_screen(data, "guide", conditions=data.guide == "sgA")
    assert net.perturbations.variable.tolist() == [*"BCD"]
    with pytest.raises(dagpen.DagpenError, match="No perturbation shares its"):
        dagpen.estimate_screen(data, "guide", conditions=data.guide == "NTC")


def test_sparse_counts_stay_sparse_and_give_the_same_network(monkeypatch):
    scenario = replace(SMALL, genes=60, usual_count=0.7, cells=100)
    plain = estimated(scenario)[0].edges
    monkeypatch.setattr(sparse_frames, "SMALL_CELLS", 0)
    monkeypatch.setattr(sparse_frames, "DENSE_CELLS", 1000)
    ready = dagpen.prepare(simulate_screen(scenario)[0], values="counts", screen="guide")
    assert sparse_frames.is_sparse(ready.data) and len(plain)
    pd.testing.assert_frame_equal(dagpen.estimate_screen(ready, "guide").edges, plain)


def test_a_gene_that_was_hit_stays_however_rare_or_steady():
    data = chain().assign(D=lambda data: 1e-3 * (data.index % 50 == 0), E=lambda data: data.A * 2)
    ready = dagpen.prepare(data, screen="guide", min_detected=0.2, most_variable=2)
    assert {*"ABCD"} <= set(ready.data.columns)


def test_only_a_screen_of_nearly_everything_is_called_sound():
    def judged(scenario):
        analysis = screens.as_screen(Analysis("", simulate_screen(scenario)[0]), "guide")
        return verdict.of(Workbench(experiment.with_values(analysis, "counts")))

    whole, part = judged(SMALL), judged(replace(SMALL, hit=14))
    assert whole.trust is verdict.Trust.SOUND and "indirect" not in whole.sentence
    assert part.trust is verdict.Trust.UNTESTED and "indirect" in part.sentence
    assert any("“affects”" in reason for reason in part.reasons)


def test_edges_from_perturbations_that_left_their_variable_alone_are_doubted():
    data = chain(60)
    data.loc[data.guide == "sgA", "A"] += 4  # as if its protein had been inhibited
    net = dagpen.estimate_screen(data, "guide")
    edges = net.edges.set_index(["source", "target"])
    assert edges.source_moved.to_dict() == {("A", "B"): False, ("B", "C"): True}
    assert edges.weight["A", "B"] > 0 and np.isnan(edges.effect["A", "B"])
    assert "1 edge was found with no clear change in the source" in net.verdict


def test_inhibitors_lead_to_interventions(run):
    flags = "fit", "sachs", "--screen", "condition", "--control", "CD3/CD28", "--transform", "log"
    _, _, notes = run(*flags, "--intervene", "CD3/CD28 + U0126=Mek")
    assert "2 labels for 2 variables" in notes and "--learn-order" in notes
    assert "its signs may be wrong" in notes and "are chance, but" in notes


def test_knocking_down_an_abundant_gene_does_not_raise_the_rest():
    rng, hit = np.random.default_rng(0), np.repeat(["NTC", "sgA", "sgB"], 300)
    means = np.r_[300, [20] * 11] * np.where(hit[:, None] == ["sgA", "sgB", *"?" * 10], 0.2, 1)
    counts = rng.poisson(means * rng.lognormal(0, 0.4, (900, 1)))
    data = pd.DataFrame(counts, columns=[*"ABCDEFGHIJKL"]).assign(guide=hit)
    ready = dagpen.prepare(data, normalize="depth", transform="log1p", screen="guide")
    net = dagpen.estimate_screen(ready, "guide")
    assert net.edges.empty and net.perturbations.worked.all()


def test_a_small_screen_whose_wells_differ_is_not_called_sound():
    small = replace(SMALL, genes=14, hit=14, edges=10, cells=100, loops=False)
    assert "nearly everything moved" in estimated(replace(small, wells=0.15))[0].verdict
    assert "nearly everything moved" not in estimated(small)[0].verdict


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["fit", "--screen=guide", "--control=nobody"], "No row has guide = nobody"),
        (["fit", "--screen=gide"], "There is no column gide"),
        (["fit", "--screen=lane"], "No value of lane"),
        (["fit", "--control=x"], "--control needs --screen"),
        (["fit", "--screen=guide", "--learn-order"], "Drop --learn-order"),
        (["inclusion", "--screen=guide"], "dagpen inclusion does not apply to a screen"),
        (["compare", "--screen=guide", "--groups=lane"], "does not apply to a screen"),
    ],
)
def test_what_cannot_be_done_says_so(flags, message, run, screen_file):
    code, output, notes = run(flags[0], "s.csv", *flags[1:])
    assert (code, output) == (2, "") and message in notes


def test_the_command_python_the_recipe_and_a_saved_file_agree(run, screen_file, capsys):
    files = [f"--output=a.{ending}" for ending in ("csv", "dagpen", "html", "graphml", "svg")]
    tables = "--perturbations=p.csv", "--total-effects=t.csv", "--known=known.csv"
    more = "--adjust-for=lane", "--intervene=Gene1_g1=Gene2", "--gamma=2", "--alpha=0.05"
    code, _, notes = run("fit", "s.csv", *FLAGS, *more, *files, *tables)
    assert code == 0 and "--gamma has no effect" in notes
    assert notes.index("of 24 perturbations lowered") < notes.index("Verdict: Shuffled labels")
    edges, reopened = pd.read_csv("a.csv"), saved.open_analysis(Source.of("a.dagpen"))
    assert pd.read_csv(io.StringIO(run("fit", "a.dagpen")[1])).equals(edges)
    scope = {}
    exec(python_lines(Workbench(reopened)), scope)
    net = scope["net"]
    assert "variables_moved" in capsys.readouterr().out
    pd.testing.assert_frame_equal(net.edges, edges.drop(columns="status"), check_dtype=False)
    pd.testing.assert_frame_equal(net.perturbations, pd.read_csv("p.csv"), check_dtype=False)
    pd.testing.assert_frame_equal(net.total_effects, pd.read_csv("t.csv"), check_dtype=False)
    report = Path("a.html").read_text(encoding="utf-8")
    assert "does not mean binding" in report and "lasso" not in report
    net.save("b.dagpen")
    assert pairs(pd.read_csv(io.StringIO(run("fit", "b.dagpen")[1]))) == pairs(edges)
    assert pickle.loads(pickle.dumps(net)).draw().axes
    for command in ("check", "control", "rank"):
        assert run(command, "a.dagpen")[0] == 0


@pytest.mark.parametrize("transposed", [False, True])
def test_labels_that_are_the_samples_names(transposed, run):
    names = [f"YFG{number}" for number in range(30)]
    values = np.random.default_rng(0).normal(size=(31, 30)) - 15 * np.eye(31, 30)
    values[0, 1] -= 12
    data = pd.DataFrame(values, [f"Δ{name}" for name in names] + ["WT"], names)
    (data.T if transposed else data).to_csv("s.csv", index_label="gene" if transposed else "strain")
    flags = ["--transpose", "--screen", WHOLE_NAME] if transposed else ["--screen", "strain"]
    _, output, notes = run("fit", "s.csv", *flags)
    assert output.splitlines()[1].startswith("YFG0,YFG1,") and "With no repeats" in notes
    proposed = experiment.with_proposed_roles(Workbench(Analysis("", as_table(data))))
    assert proposed.protocol.screened


def test_a_screen_is_proposed_unless_it_is_small_or_there_is_an_ordering():
    def proposed(analysis):
        protocol = experiment.with_proposed_roles(Workbench(analysis)).protocol
        assert protocol.intervention_column == "guide"
        return protocol

    data = chain()
    whole = Analysis("", as_table(data.assign(gene=data.guide.str.removeprefix("sg"))))
    assert proposed(whole).screened and proposed(whole).control_labels == ("NTC",)
    assert proposed(whole).roles["gene"] == "nothing"
    assert not proposed(whole.ordered(tuple(zip("ABCD")))).screened
    assert not proposed(Analysis("", as_table(data[data.guide < "sgC"]))).screened


def test_regulators_play_no_part_in_a_screens_preparation():
    plain = screens.as_screen(Analysis("", simulate_screen(SMALL)[0]), "guide")
    names = tuple(plain.table.data.columns)
    for analysis in (plain, plain.ordered((names[:12], names[12:]))):
        assert experiment.with_values(analysis, "counts").preparation.normalize == "depth"


def test_choosing_the_controls_reads_the_labels_that_hold_them():
    data = chain().replace({"NTC": "DMSO", "sgA": "DMSO+sgA"})
    analysis = screens.as_screen(Analysis("", as_table(data)), "guide", ["sgD"])
    protocol = screens.with_controls(analysis, ["DMSO"]).protocol
    assert dict(protocol.interventions) == {"DMSO+sgA": "A", "sgB": "B", "sgC": "C", "sgD": "D"}


def test_another_reading_brings_its_new_guides():
    data = chain()
    earlier = screens.as_screen(Analysis("", as_table(data[data.guide != "sgA"])), "guide")
    analysis = carried_over(earlier, Analysis("", as_table(data)), Memo())[0]
    assert ("A", "B") in pairs(Workbench(analysis).network.edges)


def test_numbers_as_names_and_labels():
    codes = {"NTC": 0, "sgA": 10, "sgB": 11, "sgC": 12, "sgD": 13}
    data = chain().set_axis([10, 11, 12, 13, "guide"], axis=1)
    net = dagpen.estimate_screen(data.assign(guide=data.guide.map(codes)), "guide", 0)
    assert pairs(net.edges) == {(10, 11), (11, 12)}


def test_unsaid_perturbations_point_to_a_screen(run, screen_file):
    assert "say so (--screen)" in run("fit", "s.csv")[2]


def test_square_roots():
    data = pd.DataFrame({"a": [0.0, 1, 4, 9], "b": [16.0, 0, 1, 25]})
    assert dagpen.prepare(data, transform="sqrt").data.equals(data**0.5)
    with pytest.raises(dagpen.DagpenError, match=r"sqrt needs values of 0 or more.*: a, b"):
        dagpen.prepare(data - 0.5, transform="sqrt")
