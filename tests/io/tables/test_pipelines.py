import io
from functools import partial

import numpy as np
import pandas as pd
import pytest
from support import correlated, pairs

import dagpen
from dagpen import DagpenError
from dagpen.evaluation.simulation import Scenario, simulate

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")
GENES = ["TFA", "TFB", *(f"GENE{number}" for number in range(1, 7))]


@pytest.fixture
def clean(files):
    return pd.read_csv(files / "counts.tsv", sep="\t", index_col=0).T


def read(text, name="table.tsv", **options):
    file = io.BytesIO(text.encode())
    file.name = name
    return dagpen.read_table(file, **options)


def noted(table, *words):
    return any(all(word in note for word in words) for note in table.notes)


@pytest.mark.parametrize(
    "name",
    ["featurecounts_length.txt", "entrez_column.tsv", "htseq_merged.tsv", "gct12.gct", "gct13.gct"],
)
def test_annotations_are_not_measurements(name, files, clean, run):
    table = dagpen.read_table(files / name)
    assert list(table.data.columns) == GENES
    np.testing.assert_array_equal(table.data, clean)
    flags = "--regulators", files / "tfs.txt", "--known", files / "truth.csv"
    assert "TP 4  FP 0" in run("fit", files / name, *flags)[2]


def test_what_was_left_out_is_named(files, clean):
    assert noted(dagpen.read_table(files / "htseq_merged.tsv"), "5 counters", "__no_feature")
    assert dagpen.read_table(files / "gct13.gct").labels.dose[:3].tolist() == ["0", "1", "2"]
    exons = dagpen.read_table(files / "featurecounts_exons.txt")
    np.testing.assert_array_equal(exons.data, clean[:12])
    assert noted(exons, "annotations", "Length")


def test_maxquant(files, clean):
    table = dagpen.read_table(files / "maxquant_columns.txt", order=["TFA"])
    assert list(table.data.columns) == GENES and list(table.data.index) == [
        f"s{n}" for n in range(1, 11)
    ]
    assert (
        table.data.isna().sum().sum() == 2
        and table.data.TFA.tolist() == (1000 * clean.TFA[:10]).tolist()
    )
    assert dagpen.read_table(files / "maxquant_columns.txt").data.shape == (10, 8)


@pytest.mark.parametrize("folder", ["salmon_each", "star_each", "htseq_each"])
def test_one_file_for_each_sample(folder, files, clean):
    table = dagpen.read_table(sorted((files / folder).iterdir()), samples=files / "samplesheet.csv")
    pd.testing.assert_frame_equal(table.data, clean[:4].astype(float), check_names=False)
    assert table.labels.to_dict("list") == {"condition": ["ctl"] * 4}


def test_files_of_one_name_are_called_after_their_folders(tmp_path, clean):
    paths = [tmp_path / sample / "abundance.tsv" for sample in clean.index[:3]]
    for path, (_, counts) in zip(paths, clean.iterrows(), strict=False):
        path.parent.mkdir()
        columns = {"length": 900, "eff_length": 750.5, "est_counts": counts, "tpm": counts / 7}
        pd.DataFrame(columns).to_csv(path, sep="\t", index_label="target_id")
    pd.testing.assert_frame_equal(
        dagpen.read_table(paths).data, clean[:3].astype(float), check_names=False
    )
    np.testing.assert_allclose(dagpen.read_table(paths, quantity="TPM").data, clean[:3] / 7)
    with pytest.raises(DagpenError, match="no quantity FPKM. Choose est_counts, tpm"):
        dagpen.read_table(paths, quantity="FPKM")


@pytest.mark.parametrize("written", ["{1}_{0}", "{0} {1}", "{1}.{0}"])
def test_one_of_several_quantities_is_taken(written, clean):
    parts = {"TPM": clean / 3, "count": clean, "FPKM": clean / 5}
    wide = pd.concat(
        [part.rename(partial(written.format, name)).T for name, part in parts.items()], axis=1
    )
    text = wide.to_csv(sep="\t")
    pd.testing.assert_frame_equal(read(text).data, clean.astype(float), check_names=False)
    np.testing.assert_allclose(read(text, quantity="tpm").data, clean / 3)


def test_test_statistics_beside_the_counts_and_alone(clean):
    rng = np.random.default_rng(0)
    results = pd.DataFrame(
        rng.random((8, 5)), GENES, ["log2FoldChange", "lfcSE", "stat", "pvalue", "padj"]
    )
    results.insert(0, "baseMean", clean.mean())
    np.testing.assert_array_equal(read(results.join(clean.T).to_csv()).data, clean)
    with pytest.raises(DagpenError, match="no column for each sample"):
        read(results.to_csv())


def test_the_user_has_the_last_word(files, run):
    path = files / "featurecounts_length.txt"
    table = dagpen.read_table(path, keep_columns=["Length"], ignore_columns=["ctl_1.bam", "GENE6"])
    assert table.data.shape == (24, 7) and list(table.data.index[:2]) == ["Length", "ctl_2.bam"]
    assert "from 23 samples" in run("fit", path, "--ignore-column=trt_2.bam")[2]
    assert "did you mean Length" in run("fit", path, "--keep-column=Lenght")[2]


def counts_with_extras(rng):
    samples, genes = rng.integers(6, 20), rng.choice([10, 60, 400])
    names = [
        [f"{'ctl' if n % 2 else 'trt'}_{n}" for n in range(samples)],
        [f"SRR{n + 5550}" for n in range(samples)],
        [f"{n}" for n in range(101, 101 + samples)],
    ][rng.integers(3)]
    mean = rng.lognormal(5, rng.choice([0.1, 2]), (genes, 1)) * rng.lognormal(0, 0.4, samples)
    clean = pd.DataFrame(
        rng.poisson(mean * rng.gamma(8, 1 / 8, mean.shape)),
        [f"gene{n}" for n in range(genes)],
        names,
    )
    extras = [
        ("Length", "span"),
        rng.integers(300, 9000, genes),
        ("Start", "locus_from"),
        np.sort(rng.integers(1e4, 1e8, genes)),
        ("entrez_id", "xref"),
        rng.permutation(10**5)[:genes],
        ("padj", "goodness"),
        rng.random(genes),
        ("logFC", "shift"),
        rng.normal(size=genes),
        ("chr", "exons"),
        rng.integers(1, 20, genes),
        ("baseMean", "typical"),
        clean.mean(axis=1) + 0.01,
    ]
    table, added = clean.copy(), []
    for kind in rng.choice(7, rng.integers(1, 4), replace=False):
        added.append(rng.choice(extras[2 * kind]))
        table.insert(rng.choice([0, table.shape[1]]), added[-1], extras[2 * kind + 1])
    for counter in rng.choice(
        ["__no_feature", "N_ambiguous", "__ambiguous"], rng.integers(3), False
    ):
        table.loc[counter] = rng.integers(1e4, 1e6, table.shape[1])
    return clean, table, added


@pytest.mark.parametrize("seed", range(120))
def test_an_annotation_is_left_out_or_named_and_no_sample_is_lost(seed):
    clean, table, added = counts_with_extras(np.random.default_rng(seed))
    found = read(
        table.to_csv(index_label="gene") if seed % 2 else table.T.to_csv(index_label="sample")
    )
    np.testing.assert_array_equal(found.data.loc[clean.columns], clean.T)
    assert all(noted(found, name) for name in added)
    plain = read(clean.to_csv(index_label="gene"))
    assert len(plain.data) == clean.shape[1] and not noted(plain, "annotation")


def test_a_failed_sample_is_named_but_stays():
    clean = counts_with_extras(np.random.default_rng(1))[0]
    table = read(clean.assign(**{clean.columns[0]: 0}).to_csv(index_label="gene"))
    assert len(table.data) == clean.shape[1] and noted(table, "Kept as samples", clean.columns[0])


def test_a_pipelines_figures_about_the_samples_become_labels(clean):
    table = read(
        clean.assign(nCount_RNA=clean.sum(axis=1), RIN=8.5, odd=0.5).to_csv(index_label="sample")
    )
    assert list(table.labels.columns) == ["nCount_RNA", "RIN"]
    assert "whether odd is a variable: the values are unlike the counts" in table.doubts[0]


def symbols(number, rng):
    return ["".join(rng.choice([*"ABCDEFGHKLMNPRST"], 4)) + str(n % 9) for n in range(number)]


@pytest.mark.parametrize("genes_in_rows", [True, False])
@pytest.mark.parametrize(
    ("genes", "samples", "level"),
    [
        ("symbols", "WT_{}", 0),
        ("symbols", "A{}", 2),
        ("ENSG{:011}", "p{}", 0),
        ("{}_at", "1{}", 2),
        ("50{}7", "lib{}", 2),
    ],
)
def test_orientation_follows_names_and_values(genes, samples, level, genes_in_rows):
    rng = np.random.default_rng(0)
    names = symbols(40, rng) if genes == "symbols" else [genes.format(n) for n in range(40)]
    values = 10 + rng.normal(size=(30, 40)) + level * rng.normal(size=40)
    data = pd.DataFrame(values.round(3), [samples.format(n) for n in range(30)], names)
    assert list(read((data.T if genes_in_rows else data).to_csv()).data.columns) == names


def test_many_named_samples_of_few_variables_stay_in_rows():
    data = np.exp(simulate(Scenario(12, 2000, 25)).data / 4).rename("P{:04}".format)
    data.columns = symbols(12, np.random.default_rng(0))
    assert read(data.to_csv()).data.shape == (2000, 12)


@pytest.mark.parametrize("name", ["long_qpcr.csv", "long_qpcr_extra.csv"])
def test_long_form(name, files):
    expected = pd.read_csv(files / name).pivot(index="sample", columns="gene", values="Ct")
    table = dagpen.read_table(files / name, order=["TFA"])
    assert table.data.shape == (14, 6) and noted(table, "long form")
    pd.testing.assert_frame_equal(table.data, expected, check_like=True, check_names=False)


def test_long_form_with_wells_replicates_and_times(clean):
    long = (
        clean[:8]
        .rename_axis(index="Sample Name", columns="Target Name")
        .stack()
        .reset_index(name="Cq")
    )
    twice = pd.concat(
        [long.assign(Cq=long.Cq + shift, Replicate=n) for n, shift in ((1, -1), (2, 1))]
    )
    twice.insert(0, "Well", [f"W{n}" for n in range(len(twice))])
    table = read(twice.to_csv(index=False))
    np.testing.assert_array_equal(table.data, clean[:8])
    assert noted(table, "technical replicates (64 repeats)") and noted(table, "not used: Well")
    timed = read(twice.rename(columns={"Replicate": "day"}).to_csv(index=False))
    assert timed.data.shape == (16, 8) and set(timed.labels.day) == {"1", "2"}


def test_a_label_that_names_genes_does_not_make_a_table_long(clean):
    table = read(
        clean.assign(gene=["TFA", "TFB"] * 12, batch=[*"aabb"] * 6).to_csv(index_label="cell")
    )
    assert table.data.shape == (24, 8)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("covariance_square.csv", "symmetric, so it is a covariance matrix"),
        ("covariance_tetrad.txt", "triangular, so it is a covariance matrix"),
        ("geo_empty.txt", "holds no values.*supplementary files"),
        ("samplesheet.csv", "sample sheet goes beside"),
    ],
)
def test_refusals_name_the_format(name, message, files):
    with pytest.raises(DagpenError, match=message) as refusal:
        dagpen.read_table(files / name)
    assert "separator" not in str(refusal.value)


def test_a_gct_file_that_was_cut_short(files):
    with pytest.raises(DagpenError, match="declares 8 genes and 24 samples, but it has 7"):
        read("".join((files / "gct12.gct").read_text().splitlines(True)[:-1]))


def test_depth_and_quiet_regulators(files, run):
    assert "--normalize depth" in run("fit", files / "library_size.tsv", "--transform=log1p")[2]
    flags = "--regulators", files / "k_rare_tfs.txt", "--most-variable=5"
    assert (
        "and 1 more that were named as regulators" in run("fit", files / "quiet_tf.csv", *flags)[2]
    )


def test_times_in_the_header_and_times_that_restart(files, run):
    def edges(*arguments):
        code, output, notes = run("fit", files / arguments[0], *arguments[1:])
        assert code == 0, notes
        return pd.read_csv(io.StringIO(output))

    series = edges("dream4_series.tsv", "--time-column=Time", "--series-column=run")
    pd.testing.assert_frame_equal(edges("dream4_blocks.tsv", "--time-column=Time"), series)
    for flags in ([], ["--transpose"]):
        found = edges("time_in_header.tsv", "--time-column=time_points", *flags)
        assert pairs(found) >= {("G1", "G2"), ("G2", "G3")} <= pairs(series)
    flags = "--time-column=time", "--series-column=replicate"
    pd.testing.assert_frame_equal(
        edges("time_wide.csv", *flags), long := edges("time_long.csv", *flags)
    )
    assert (
        len(long)
        and "converted to one unit, hours" in run("fit", files / "time_long.csv", *flags)[2]
    )


def test_times_and_groups_in_names_and_in_the_first_column(clean):
    names = [
        f"{kind}_day{day}_R{n}" for kind in ("WT", "KO") for n in (1, 2, 3) for day in (0, 1, 3, 7)
    ]
    labels = read(clean.set_axis(names).T.to_csv()).labels
    assert labels.loc["KO_day3_R2"].to_dict() == {
        "time": "day3",
        "replicate": "KO_R2",
        "group": "KO",
    }
    first = read(clean.set_axis([f"{n} h" for n in range(24)]).to_csv(index_label="Time"))
    assert first.labels.Time.iloc[2] == "2 h"
    assert read(clean.set_axis([f"T{n + 1}" for n in range(24)]).T.to_csv()).labels.empty


def test_maxquant_without_lfq_takes_the_intensities(clean):
    parts = [clean.T.add_prefix(f"{quantity} ") for quantity in ("Peptides", "Intensity")]
    about = {"Q-value": 0.01, "Intensity": 9e9, "Site IDs": ["4", "5;6", "7", "8"] * 2}
    table = read(
        pd.concat([parts[0] % 9, parts[1]], axis=1)
        .assign(**about)
        .to_csv(index_label="Protein IDs")
    )
    pd.testing.assert_frame_equal(table.data, clean.astype(float), check_names=False)
    assert not noted(table, "Text among the numbers")


def test_htseq_with_numbers_for_names():
    files = [io.StringIO(f"7157\t{n}\n8068\t9{n}\n9000\t3\n__no_feature\t55\n") for n in range(3)]
    assert dagpen.read_table(files).data.to_dict("list") == {
        "7157": [0, 1, 2],
        "8068": [90, 91, 92],
        "9000": [3] * 3,
    }


def test_what_r_melts_is_long_but_a_wide_table_with_a_value_column_is_not(clean):
    melted = clean.T.stack().rename_axis(["Var1", "Var2"]).reset_index(name="value")
    np.testing.assert_array_equal(read(melted.to_csv()).data, clean)
    wide = (
        correlated(0, 40, 3)
        .set_axis(["a", "value", "c"], axis=1)
        .assign(protein=[*"wxyz"] * 10, mouse=np.repeat([*"abcdefghij"], 4))
    )
    assert read(wide.to_csv(index=False)).data.shape == (40, 3)


def test_totals_units_and_a_late_column_of_names(clean):
    genes = clean.T.rename_axis("gene").reset_index()
    units = pd.DataFrame([["", *["-"] * 24]], columns=genes.columns)
    total = pd.DataFrame([["Total", *clean.sum(axis=1)]], columns=genes.columns)
    np.testing.assert_array_equal(
        read(pd.concat([units, genes, total]).to_csv(index=False)).data, clean
    )
    np.testing.assert_array_equal(read(genes.iloc[:, ::-1].to_csv(index=False)).data, clean[::-1])


def test_slips_and_unnamed_lines_in_long_form(files):
    text = (files / "long_qpcr.csv").read_text()
    table = read(text.replace("TFA", "tfa", 1) + "Total,,99\n")
    pd.testing.assert_frame_equal(table.data, read(text).data)
    assert noted(table, "tfa as TFA") and noted(table, "Skipped 1 line")


def test_flowjo_exports_are_named_by_marker(files, run):
    assert list(dagpen.read_table(files / "flowjo_export.csv").data.columns) == GENES
    flags = "--regulators", files / "tfs.txt", "--known", files / "truth.csv"
    assert "TP 4  FP 0" in run("fit", files / "flowjo_export.csv", *flags)[2]


def test_a_line_of_groups_above_the_samples_is_a_label(clean):
    table = read("," + ",".join(name[:3] for name in clean.index) + "\n" + clean.T.to_csv())
    assert (
        table.data.shape == (24, 8) and table.labels.group.tolist() == ["ctl"] * 12 + ["trt"] * 12
    )


def test_names_in_another_spelling_show_the_orientation():
    data = correlated(0, 5, 3).set_axis(["TFA|100", "B|200", "C|300"], axis=1)
    assert list(read(data.T.to_csv(), order=["tfa"]).data.columns) == list(data.columns)
