import io
import shutil

import pandas as pd
import pytest
from support import correlated

import dagpen
from dagpen.io.results import saved
from dagpen.io.source import Source
from dagpen.io.tables.several.sample_sheets import SampleSheet
from dagpen.workbench.bench import Workbench
from dagpen.workbench.recipe import python_lines

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")
SAMPLES = [f"{kind}_{number}" for kind in ("ctl", "trt") for number in range(1, 13)]
SHEET = pd.DataFrame({"sample": SAMPLES, "batch": [*"abc"] * 8, "age": range(30, 54), "RIN": 8.5})


@pytest.fixture
def counts(files):
    return files / "featurecounts_length.txt"


@pytest.mark.parametrize(
    "written",
    [
        "{}",
        "/data/run 1/{}.sorted.bam",
        r"C:\bams\{}.BAM",
        "{}Aligned.sortedByCoord.out.bam",
        "{}/quant.sf",
        " {} ",
    ],
)
@pytest.mark.parametrize("beside", [True, False])
def test_a_sheet_is_joined_by_name(written, beside, counts, tmp_path):
    path = tmp_path / "sheet.csv"
    SHEET.assign(sample=SHEET["sample"].map(written.format)).iloc[::-1, ::-1].to_csv(
        path, index=False
    )
    table = dagpen.read_table([path, counts]) if beside else dagpen.read_table(counts, samples=path)
    assert table.data.shape == (24, 8)
    assert (
        table.labels[["batch", "age"]].to_numpy().tolist()
        == SHEET[["batch", "age"]].astype(str).to_numpy().tolist()
    )


def test_unmatched_samples_are_named_on_both_sides(counts):
    text = SHEET.replace("ctl_2", "ctl_99").to_csv(index=False, sep=";")
    table = dagpen.read_table(counts, samples=io.StringIO(text))
    assert table.labels.batch[:3].tolist() == ["a", "", "c"]
    assert "lacks 1 sample, kept with empty labels: ctl_2.bam" in table.notes[-2]
    assert "the table lacks: ctl_99" in table.notes[-1]
    with pytest.raises(dagpen.DagpenError, match="No name in .* matches a sample.*ctl_1.bam"):
        dagpen.read_table(counts, samples=io.StringIO("id,batch\nx,a\ny,b\n"))


def test_a_sheet_shows_the_orientation_and_may_describe_files(tmp_path):
    data = correlated(0, 24, 5).set_axis([f"x{n}" for n in range(24)])
    sheet = SHEET.assign(sample=data.index).to_csv(index=False)
    table = dagpen.read_table(io.StringIO(data.T.to_csv()), samples=io.StringIO(sheet))
    assert table.data.shape == (24, 5) and table.labels.batch["x1"] == "b"
    for name in "ab":
        data.to_csv(tmp_path / f"{name}.csv", index=False)
    sheet = io.StringIO("file,drug\na.csv,none\nb.csv,PMA\n")
    table = dagpen.read_table([tmp_path / "a.csv", tmp_path / "b.csv"], samples=sheet)
    assert table.labels.drug.tolist() == ["none"] * 24 + ["PMA"] * 24


def test_on_the_command_line_and_in_the_python_lines(files, counts, run):
    flags = "--regulators", files / "tfs.txt", "--known", files / "truth.csv"
    beside = run(
        "fit", files / "counts.tsv", files / "samplesheet.csv", "--adjust-for=condition", *flags
    )
    assert "TP 4  FP 0" in beside[2]
    SHEET.to_csv("sheet.csv", index=False)
    shutil.copy(counts, ".")
    run(
        "fit",
        counts,
        "--samples=sheet.csv",
        "--adjust-for=age",
        "--adjust-for=batch",
        *flags,
        "--output=a.dagpen",
    )
    bench, names = Workbench(saved.open_analysis(Source.of("a.dagpen"))), {}
    exec(python_lines(bench), names)
    pd.testing.assert_frame_equal(names["net"].edges, bench.network.edges)
    assert bench.problem.standardized.samples == 21


@pytest.mark.parametrize(
    ("frame", "belongs"),
    [
        (SHEET, True),
        (SHEET.assign(sample=[f"other{n}" for n in range(24)]), True),
        (correlated(0, 24, 9).assign(sample=SAMPLES), False),
        (correlated(0, 24, 2).set_axis(["TFA", "TFB"], axis=1).assign(sample=SAMPLES), False),
        (correlated(0, 24, 3).assign(condition=[*"ab"] * 12), False),
    ],
)
def test_a_sheet_is_told_from_new_data(frame, belongs, counts):
    sheet = SampleSheet.if_plausible(Source.unpacked("new.csv", frame.to_csv(index=False).encode()))
    assert bool(sheet and sheet.belongs_to(dagpen.read_table(counts))) == belongs


@pytest.mark.parametrize("transpose", [None, True])
def test_an_ending_that_the_samples_share_is_disregarded(transpose, files):
    sheet = files / "mzmine_sheet.txt"
    table = dagpen.read_table(files / "mzmine.csv", samples=sheet, transpose=transpose)
    assert table.data.shape == (8, 60) and table.labels.ATTRIBUTE_group.tolist() == [*"ab"] * 4


@pytest.mark.parametrize(
    ("in_table", "in_sheet"),
    [("{}", "{}.mzML"), ("LFQ intensity {}", "{}"), ("run7_{}_pos.d", "{}.wiff")],
)
def test_shared_beginnings_and_endings_on_either_side(in_table, in_sheet):
    data = correlated(0, 24, 5).set_axis([*map(in_table.format, SAMPLES)])
    sheet = SHEET.assign(sample=SHEET["sample"].map(in_sheet.format))[::-1].to_csv(index=False)
    table = dagpen.read_table(io.StringIO(data.to_csv()), samples=io.StringIO(sheet))
    assert table.labels.batch.tolist() == SHEET.batch.tolist()
    assert "The names were matched without" in table.notes[-1]


def test_what_is_left_of_a_name_must_be_more_than_a_counter():
    data = correlated(0, 6, 5).set_axis([f"ctl_{n}" for n in range(1, 7)])
    sheet = "sample,order\n" + "".join(f"trt_{n},{7 - n}\n" for n in range(1, 7))
    with pytest.raises(dagpen.DagpenError, match="No name in .* matches a sample"):
        dagpen.read_table(io.StringIO(data.to_csv()), samples=io.StringIO(sheet))


@pytest.mark.parametrize("turned", [False, True])
def test_a_sheet_settles_the_orientation_either_way(turned, files):
    frame = pd.read_csv(files / "species_in_columns.tsv", sep="\t", index_col=0)
    text = io.StringIO((frame.T if turned else frame).to_csv())
    table = dagpen.read_table(text, samples=files / "species_sheet.tsv")
    assert table.data.shape == (210, 18) and list(table.labels) == ["diagnosis"]
    assert not table.doubts


def test_a_list_of_genes_does_not_turn_a_table(files):
    genes = pd.read_csv(files / "omics_rna.csv", index_col=0).T.rename_axis("gene")
    about = io.StringIO(genes[[]].assign(family="TF").to_csv())
    with pytest.raises(dagpen.DagpenError, match="match the table's variables"):
        dagpen.read_table(io.StringIO(genes.to_csv()), samples=about)


def test_na_in_a_sheet_is_missing_and_rows_without_a_time_are_left_out(files, run):
    cells, times = files / "beeline_cells.csv", files / "beeline_pseudotime.csv"
    table = dagpen.read_table([cells, times])
    assert table.data.shape == (250, 12) and table.labels.PseudoTime1[:2].tolist() == ["", "0.5"]
    code, _, notes = run("fit", cells, "--samples", times, "--time-column=PseudoTime1")
    assert code == 0 and "Left out 125 of 250 rows, which have no PseudoTime1" in notes
    with pytest.warns(dagpen.DataWarning, match="Left out 125"):
        net = dagpen.estimate_lagged(table, 1, time_column="PseudoTime1", alpha=1)
    timed = dagpen.Table(
        *(part[table.labels.PseudoTime1 != ""] for part in (table.data, table.labels))
    )
    alone = dagpen.estimate_lagged(timed, 1, time_column="PseudoTime1", alpha=1)
    pd.testing.assert_frame_equal(net.edges, alone.edges)
