import gzip
import io
import shutil
import tarfile
import zipfile

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import io as matrix_io
from scipy import sparse

from dagpen.errors import DagpenError
from dagpen.io import limits
from dagpen.io.source import Source
from dagpen.io.tables.reader import read_sources
from dagpen.tables import sparse_frames
from dagpen.tables.reading import Reading
from dagpen.tables.sparse_frames import dense_frame, is_sparse

COUNTS = np.array([[1, 0, 3, 0], [0, 5, 0, 0], [2, 0, 0, 7], [0, 0, 4, 0], [0, 9, 0, 0]])
SYMBOLS, IDS = ["TFA", "TFB", "GENE1", "CD3"], [f"ENSG{n}" for n in range(4)]
BARCODES = [f"AAC{n}-1" for n in range(5)]
EXPECTED = pd.DataFrame(COUNTS.astype(float), BARCODES, SYMBOLS)
TYPES = ["Gene Expression"] * 3 + ["Antibody Capture"]
TRUE_EDGES = {("TFA", "GENE1"), ("TFA", "GENE2"), ("TFB", "GENE3"), ("TFB", "GENE4")}


def read(*paths, hints=(), **options):
    return read_sources([*map(Source.of, paths)], Reading(**options), hints)


def uploads(named):
    return [Source.unpacked(name, content) for name, content in named.items()]


def notes(found):
    return " ".join(found.table.notes)


def assert_counts(found, expected=EXPECTED):
    pd.testing.assert_frame_equal(dense_frame(found.table.data), expected)


def edges_in(output):
    return set(pd.read_csv(io.StringIO(output))[["source", "target"]].itertuples(False, None))


def tenx(prefix="", genes="features", types=(), packed=False, matrix=None):
    text = io.BytesIO()
    matrix_io.mmwrite(text, sparse.coo_array(COUNTS.T) if matrix is None else matrix)
    rows = zip(IDS, SYMBOLS, *[types] * bool(types), strict=True)
    named = {
        "barcodes.tsv": "\n".join(BARCODES).encode(),
        f"{genes}.tsv": "".join("\t".join(row) + "\n" for row in rows).encode(),
        "matrix.mtx": text.getvalue(),
    }
    return {
        prefix + name + ".gz" * packed: gzip.compress(content) if packed else content
        for name, content in named.items()
    }


def written(folder, named):
    for name, content in named.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def zipped(named):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in named.items():
            archive.writestr(name, content)
    return Source.unpacked("run.zip", file.getvalue())


def tarred(named):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        for name, content in named.items():
            info = tarfile.TarInfo(name)
            info.size = len(content)
            archive.addfile(info, io.BytesIO(content))
    return Source.unpacked("run.tar.gz", file.getvalue())


def hdf5(parts, attributes=()):
    content = io.BytesIO()
    with h5py.File(content, "w") as file:
        file.update(parts)
        for name, values in dict(attributes).items():
            file[name].attrs.update(values)
    return Source.unpacked("cells.h5", content.getvalue())


def compressed(group):
    matrix = sparse.csr_array(COUNTS)
    return {f"{group}/{part}": getattr(matrix, part) for part in ("data", "indices", "indptr")}


def tenx_group(group):
    return compressed(group) | {f"{group}/shape": [4, 5], f"{group}/barcodes": BARCODES}


@pytest.fixture(params=["dense", "sparse"])
def either_route(request, monkeypatch):
    if request.param == "sparse":
        monkeypatch.setattr(sparse_frames, "SMALL_CELLS", 0)


def test_old_anndata(files, run):
    code, _, told = run("fit", files / "old_anndata.h5ad")
    assert code == 0 and "among 8 variables, from 24 cells" in told


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("symbols_in_var.h5ad.gz", "named by “feature_name”"),
        ("layers_only.h5ad.gz", "no X, so the layer counts"),
        ("tfs_only_in_raw.h5ad.gz", "only in raw, not in X: TFA, TFB"),
    ],
)
def test_the_planted_network_from_h5ad(files, run, name, words):
    for more in ([], ["--known", files / "truth.csv"]):
        code, output, told = run("fit", files / name, "--regulators", files / "tfs.txt", *more)
        assert code == 0 and words in told and "2 regulators" in told
        assert edges_in(output) == TRUE_EDGES


def test_raw_is_named_where_it_is_not_read(files):
    file = files / "tfs_only_in_raw.h5ad.gz"
    assert read(file).choices["quantity"] == ("X", "raw")
    assert "only in raw" in notes(read(file, hints=["TFA", "GENE1"], quantity="X"))
    with pytest.raises(DagpenError, match="only in raw"):
        read(file, hints=["TFA"], quantity="X")
    with pytest.raises(DagpenError, match="no matrix or layer called TPM. The file has X, raw"):
        read(file, quantity="TPM")


@pytest.mark.parametrize("given", ["", "matrix.mtx", "*"])
def test_the_tenx_folder(files, run, given):
    folder = files / "tenx"
    paths = sorted(folder.glob(given)) if given else [folder]
    code, _, told = run("fit", *paths, "--regulators", files / "tfs.txt")
    assert code == 0 and "among 8 variables, from 12 cells" in told
    expected = matrix_io.mmread(folder / "matrix.mtx").toarray().T
    assert np.array_equal(read(*paths).table.data, expected)


def test_other_hdf5_files_are_refused_by_name(files, run):
    code, _, told = run("fit", files / "genes.loom")
    assert code and "is a loom file" in told and "install" not in told
    with pytest.raises(DagpenError, match="HDF5 file of another kind .it holds weights"):
        read(hdf5({"weights": [1.0]}))
    with pytest.raises(DagpenError, match="no X, no layer and no raw"):
        read(hdf5({"obs/_index": BARCODES, "var/_index": IDS}))


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("genes", ["features", "genes"])
@pytest.mark.parametrize("prefix", ["", "GSM1_", "GSM1_filtered_feature_bc_matrix.", "T_cells_"])
def test_every_way_of_giving_a_sample(tmp_path, prefix, genes, packed, either_route):
    named = tenx(prefix, genes, packed=packed)
    inside = {f"../outs/{name}": content for name, content in named.items()}
    inside["__MACOSX/._matrix.mtx"] = b"\0"
    folder = written(tmp_path / "sample", named)
    for given in (
        [folder],
        [folder / list(named)[-1]],
        [folder / name for name in named],
        uploads(named),
        [zipped(inside)],
        [tarred(inside)],
    ):
        assert_counts(read(*given))


def test_several_samples_are_conditions(tmp_path, either_route):
    geo = tenx("GSM1_") | tenx("GSM2_", packed=True)
    shared = {name.replace("GSM1_f", "GSE9_f"): v for name, v in geo.items() if "2_f" not in name}
    runs = tenx("GSM1/outs/filtered_feature_bc_matrix/") | tenx("GSM1/outs/raw_feature_bc_matrix/")
    runs |= tenx("GSM2/filtered_gene_bc_matrices/hg19/")
    written(tmp_path, runs)
    folders = [tmp_path / "GSM1", tmp_path / "GSM2"]
    for given in (uploads(geo), uploads(shared), [tarred(geo)], [zipped(runs)], folders):
        table = read(*given).table
        assert table.labels.condition.tolist() == ["GSM1"] * 5 + ["GSM2"] * 5
        assert np.array_equal(table.data, np.vstack([COUNTS, COUNTS]))
        assert is_sparse(table.data) == (sparse_frames.SMALL_CELLS == 0)
    assert "Left out the raw matrix" in notes(read(zipped(runs)))


def test_stacking_counts_stored_values_and_matches_genes(monkeypatch):
    monkeypatch.setattr(sparse_frames, "SMALL_CELLS", 0)
    monkeypatch.setattr(limits, "CELLS", 15)
    other = tenx("b_") | {"b_features.tsv": b"CD3\nGENE1\nTFB\nXIST\n"}
    found = read(*uploads(tenx("a_") | other))
    assert np.array_equal(found.table.data, np.vstack([COUNTS[:, 1:], COUNTS[:, 2::-1]]))
    assert "some files lack them: TFA, XIST" in notes(found)


def test_other_writers_of_matrix_market():
    for matrix in (sparse.coo_array(COUNTS), COUNTS.T, COUNTS.astype(float)):
        assert_counts(read(*uploads(tenx(matrix=matrix))))
    named = tenx()
    named["features.tsv"] = b"gene_id\tgene_name\n" + named["features.tsv"]
    assert_counts(read(*uploads(named)))
    del named["barcodes.tsv"]
    assert "cells are numbered" in notes(read(*uploads(named)))


def test_feature_types_and_names(either_route):
    parts = {"name": SYMBOLS, "id": IDS, "feature_type": TYPES}
    h5 = hdf5(tenx_group("matrix") | {f"matrix/features/{k}": v for k, v in parts.items()})
    for given in (uploads(tenx(types=TYPES)), [h5]):
        found = read(*given)
        assert_counts(found, EXPECTED.iloc[:, :3])
        assert "left out Antibody Capture (1)" in notes(found)
        assert found.reading == Reading(quantity="Gene Expression", variable_names="symbol")
        assert found.choices["quantity"] == ("Gene Expression", "Antibody Capture", "all")
        assert_counts(read(*given, quantity="all"))
        assert read(*given, hints=["ensg1"]).table.data.columns.tolist() == IDS[:3]
        chosen = read(*given, quantity="antibody capture", variable_names="id")
        assert chosen.table.data.columns.tolist() == IDS[3:]


def test_tenx_h5_of_version_2():
    def genome(name, symbols):
        return tenx_group(name) | {f"{name}/genes": IDS, f"{name}/gene_names": symbols}

    assert_counts(read(hdf5(genome("hg19", SYMBOLS))))
    both = hdf5(genome("hg19", [*"abcd"]) | genome("mm10", SYMBOLS))
    assert read(both).choices["quantity"] == ("hg19", "mm10")
    assert_counts(read(both, quantity="mm10"))


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("features.tsv", None, "Matrix Market file, which holds no names"),
        ("features.tsv", lambda text: text[:10], "features.tsv has 1 lines where the matrix has 4"),
        ("barcodes.tsv", lambda text: text + b"\nTTT-1", "barcodes.tsv has 6 lines"),
        ("matrix.mtx", lambda text: text[:-8], "damaged or incomplete"),
        ("matrix.mtx", lambda text: text[:-2], "damaged or incomplete"),
        ("matrix.mtx", lambda text: text + b"1 1 1\n", "damaged or incomplete"),
        ("matrix.mtx", lambda text: text.replace(b"\n1 1 1", b"\n0 1 1"), "damaged"),
        ("matrix.mtx", lambda text: text.replace(b"integer", b"pattern"), "pattern general"),
        ("matrix.mtx", lambda text: text.replace(b"4 5 7", b"4 5 7000000000"), "not zero"),
    ],
)
def test_faulty_samples_name_the_cause(name, change, message):
    named = tenx()
    content = named.pop(name)
    with pytest.raises(DagpenError, match=message):
        read(*uploads(named | ({name: change(content)} if change else {})))


def test_a_matrix_never_borrows_another_samples_names(tmp_path):
    written(tmp_path, tenx("a_") | {"b_matrix.mtx": tenx()["matrix.mtx"]})
    with pytest.raises(DagpenError, match="holds no names"):
        read(tmp_path / "b_matrix.mtx")
    with pytest.raises(DagpenError, match="cannot be paired"):
        read(*uploads(tenx()), *uploads(tenx()))


def test_other_archives_and_folders_are_refused(tmp_path, files, run):
    with pytest.raises(DagpenError, match="no 10x matrix.*but a.csv. Unpack it"):
        read(zipped({"a.csv": "a,b\n1,2"}))
    with pytest.raises(DagpenError, match="damaged or incomplete archive"):
        read(Source.unpacked("run.zip", zipped(tenx()).content[:-30]))
    shutil.copy(files / "data.csv", tmp_path)
    assert "is a folder with no 10x matrix" in run("fit", tmp_path)[2]
    assert "is a folder" in run("fit", "data.csv", "--regulators", tmp_path)[2]


@pytest.mark.parametrize("packed", [False, True])
def test_an_archive_obeys_one_limit_for_all_its_files(monkeypatch, packed):
    archive = zipped(tenx("a_", packed=packed) | tenx("b_", packed=packed))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", sum(map(len, tenx().values())) + 50)
    with pytest.raises(DagpenError, match="unpacks to more than"):
        read(archive)


def test_h5ad_of_anndata_0_6(either_route):
    def genes(names):
        return np.array(names, "S8").view([("index", "S8")])

    obs = np.array([*zip(BARCODES, [0, 1, -1, 0, 1], strict=True)], [("index", "S8"), ("k", "i1")])
    parts = {"obs": obs, "var": genes(SYMBOLS[:2]), "X": COUNTS[:, :2], "raw.var": genes(SYMBOLS)}
    parts |= compressed("raw.X") | {"uns/k_categories": ["B", "T"]}
    file = hdf5(parts, {"raw.X": {"h5sparse_format": "csr", "h5sparse_shape": (5, 4)}})
    assert_counts(read(file), EXPECTED.iloc[:, :2])
    assert_counts(found := read(file, quantity="raw"))
    assert found.table.labels.k.tolist() == ["B", "T", "", "B", "T"]


def test_h5ad_of_anndata_0_7(tmp_path):
    with h5py.File(tmp_path / "old.h5ad", "w") as file:
        file.update({"X": COUNTS, "obs/_index": BARCODES, "var/_index": SYMBOLS})
        file.update({"obs/k": [0, 1, -1, 0, 1], "obs/__categories/k": ["B", "T"]})
        file["obs/k"].attrs["categories"] = file["obs/__categories/k"].ref
    assert_counts(found := read(tmp_path / "old.h5ad"))
    assert found.table.labels.k.tolist() == ["B", "T", "", "B", "T"]


def test_a_dense_h5ad_beyond_the_limit_is_read_if_mostly_zero(monkeypatch):
    file = hdf5({"X": COUNTS, "obs/_index": BARCODES, "var/_index": SYMBOLS})
    monkeypatch.setattr(sparse_frames, "SMALL_CELLS", 0)
    monkeypatch.setattr(limits, "CELLS", 10)
    assert_counts(read(file))
    monkeypatch.setattr(limits, "CELLS", 5)
    with pytest.raises(DagpenError, match="limit of 5 values that are not zero"):
        read(file)


@pytest.mark.parametrize("part", ["indices", "indptr"])
def test_false_indices_are_refused(part):
    parts = compressed("X") | {"obs/_index": BARCODES, "var/_index": SYMBOLS}
    parts[f"X/{part}"][1] = 1000
    with pytest.raises(DagpenError, match="damaged"):
        read(hdf5(parts, {"X": {"encoding-type": "csr_matrix", "shape": (5, 4)}}))


@pytest.mark.parametrize("store", [np.array, sparse.csr_matrix, sparse.csc_matrix])
def test_what_anndata_writes(tmp_path, store, either_route):
    anndata = pytest.importorskip("anndata", reason="needs the h5ad extra")
    cells = pd.DataFrame(
        {
            "kind": pd.Categorical(["β", None, "T", "T", "β"]),
            "dose": [0.5, np.nan, 1, 2, 3],
            "day": pd.array([1, 2, None, 4, 5], "Int64"),
            "good": [True, False, True, True, True],
        },
        pd.Index(BARCODES, name="barcode"),
    )
    genes = pd.DataFrame({"symbol": pd.Categorical(SYMBOLS), "type": "gene", "n": range(4)}, IDS)
    whole = anndata.AnnData(store(COUNTS.astype("f4")), cells, genes)
    whole.layers["double"] = store(2 * COUNTS)
    whole.raw = whole
    whole[:, :3].copy().write_h5ad(path := tmp_path / "cells.h5ad", compression="gzip")
    found = read(path)
    assert_counts(found, anndata.read_h5ad(path).to_df().astype(float).rename_axis(None))
    assert found.choices == {
        "quantity": ("X", "double", "raw"),
        "variable_names": ("index", "symbol"),
    }
    assert found.table.labels.to_dict("list") == {
        "kind": ["β", "", "T", "T", "β"],
        "dose": ["0.5", "", "1.0", "2.0", "3.0"],
        "day": ["1", "2", "", "4", "5"],
        "good": ["True", "False", "True", "True", "True"],
    }
    assert_counts(read(path, quantity="double", hints=["tfa"]), 2 * EXPECTED.iloc[:, :3])
    assert_counts(read(path, quantity="raw", variable_names="symbol"))


def test_the_old_file_is_read_as_anndata_reads_it(files):
    anndata = pytest.importorskip("anndata", reason="needs the h5ad extra")
    theirs, ours = anndata.read_h5ad(files / "old_anndata.h5ad"), read(files / "old_anndata.h5ad")
    assert_counts(ours, theirs.to_df().astype(float).rename_axis(index=None, columns=None))
    assert ours.table.labels.to_dict("list") == theirs.obs.astype(str).to_dict("list")
