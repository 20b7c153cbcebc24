"""Reading only some cells of a single-cell file."""

import gzip
import io
import tracemalloc

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import io as matrix_io
from scipy import sparse

import dagpen
from dagpen.errors import DagpenError
from dagpen.io import limits, source
from dagpen.io.results.saved import open_analysis, save_analysis
from dagpen.io.source import Source
from dagpen.io.tables.formats import matrix_market
from dagpen.io.tables.single_cells import annotated, hdf5_parts
from dagpen.io.tables.single_cells.survey import surveyed
from dagpen.tables import sparse_frames
from dagpen.tables.reading import Reading
from dagpen.tables.sparse_frames import dense_frame
from dagpen.workbench import from_files, methods_text, recipe
from dagpen.workbench.bench import Workbench

pytestmark = pytest.mark.filterwarnings("ignore::dagpen.DataWarning")

RNG = np.random.default_rng(0)
NAMES, GENES = [f"c{n}" for n in range(120)], [f"g{n}" for n in range(8)]
COUNTS = pd.DataFrame(RNG.poisson(0.7, (120, 8)).astype(float), NAMES, GENES)
TYPES = ["CD4+", "B", "NK"]
CODES = RNG.permutation([0] * 60 + [1] * 35 + [2] * 20 + [-1] * 5)
OBS = pd.DataFrame({"donor": [*"ab"] * 60, "cell_type": np.array([*TYPES, ""])[CODES]}, NAMES)
IS_NK = OBS.cell_type == "NK"


def store(file, place, values, layout):
    if layout == "dense":
        file.create_dataset(place, data=values, compression="gzip")
        return
    matrix = sparse.csr_array(values).asformat(layout)
    for part in ("data", "indices", "indptr"):
        file[f"{place}/{part}"] = getattr(matrix, part)
    file[place].attrs.update({"encoding-type": f"{layout}_matrix", "shape": matrix.shape})


def h5ad(folder, layout="csr", name="cells.h5ad"):
    with h5py.File(folder / name, "w") as file:
        for place, factor in {"X": 1, "layers/twice": 2, "raw/X": 3}.items():
            store(file, place, factor * COUNTS.to_numpy(), layout)
        file["obs/_index"], file["var/_index"], file["raw/var/_index"] = NAMES, GENES, GENES
        file["obs/cell_type/codes"], file["obs/cell_type/categories"] = CODES, TYPES
        file["obs/donor"], file["obs/score"] = OBS.donor.tolist(), np.arange(120) / 7
    return folder / name


def tenx_h5(folder):
    with h5py.File(folder / "cells.h5", "w") as file:
        store(file, "hg", COUNTS.to_numpy(), "csr")
        file["hg/shape"], file["hg/barcodes"] = [8, 120], NAMES
        file["hg/genes"] = file["hg/gene_names"] = GENES
    return folder / "cells.h5"


def mtx(folder, values=None, packed=False):
    text = io.BytesIO()
    matrix_io.mmwrite(text, sparse.coo_array(COUNTS.T.to_numpy()) if values is None else values)
    (folder / "genes.tsv").write_text("\n".join(GENES))
    (folder / "barcodes.tsv").write_text("\n".join(NAMES))
    path = folder / ("matrix.mtx" + ".gz" * packed)
    path.write_bytes(gzip.compress(text.getvalue()) if packed else text.getvalue())
    return path


FILES = {
    "csr": h5ad,
    "csc": lambda folder: h5ad(folder, "csc"),
    "dense": lambda folder: h5ad(folder, "dense"),
    "10x h5": tenx_h5,
    "mtx": mtx,
    "mtx.gz": lambda folder: mtx(folder, packed=True).parent,
    "mtx turned": lambda folder: mtx(folder, sparse.coo_array(COUNTS.to_numpy())),
    "mtx array": lambda folder: mtx(folder, COUNTS.T.to_numpy()),
}


@pytest.fixture
def large(monkeypatch):
    """The files count as past every limit, and are read in many parts."""
    monkeypatch.setattr(limits, "CELLS", 200)
    monkeypatch.setattr(limits, "FILE_BYTES", 700)
    monkeypatch.setattr(source, "BEGINNING_BYTES", 10)
    monkeypatch.setattr(hdf5_parts, "SLAB_VALUES", 50)
    monkeypatch.setattr(annotated, "SMALL_CELLS", 56)
    monkeypatch.setattr(sparse_frames, "SMALL_CELLS", 0)
    monkeypatch.setattr(matrix_market, "LINES_AT_A_TIME", 100)


def assert_cells(table, names, factor=1):
    assert table.data.index.tolist() == list(names)
    assert np.array_equal(dense_frame(table.data), factor * COUNTS.loc[names])


@pytest.mark.parametrize("layout", ["csr", "csc", "dense"])
def test_cells_by_label(tmp_path, layout, large):
    path = h5ad(tmp_path, layout)
    for factor, quantity in enumerate(["X", "twice", "raw"], 1):
        table = dagpen.read_table(path, cells="cell_type=NK", quantity=quantity)
        assert_cells(table, OBS.index[IS_NK], factor)
    assert "Read 20 of the file's 120 cells: those whose cell_type is NK." in table.notes
    table = dagpen.read_table(path, cells=["cell_type=nk", "Donor=a", "cell_type=B"])
    expected = OBS.query("cell_type in ('NK', 'B') and donor == 'a'")
    assert_cells(table, expected.index)
    assert table.labels[[*OBS]].to_numpy().tolist() == expected.to_numpy().tolist()
    assert_cells(dagpen.read_table(path, cells="cell_type="), OBS.index[CODES < 0])


@pytest.mark.parametrize("kind", FILES)
def test_the_offer_leads_to_the_same_sample_in_every_format(tmp_path, kind, large):
    path = FILES[kind](tmp_path)
    with pytest.raises(DagpenError, match=r"(?s)Its 120 cells are too many.*--most-cells") as offer:
        dagpen.read_table(path)
    fitting = int(str(offer.value).split("About ")[1].split()[0])
    assert fitting > 20 and len(dagpen.read_table(path, most_cells=fitting).data) == fitting
    with pytest.raises(DagpenError, match="The chosen 100 cells are too many"):
        dagpen.read_table(path, most_cells=100)
    # Saved recipes rely on these very cells.
    assert_cells(dagpen.read_table(path, most_cells=4), ["c8", "c48", "c94", "c95"])
    assert "c8" not in dagpen.read_table(path, most_cells=4, cell_seed=1).data.index


def test_keeping_rows_of_a_large_file_leads_to_choosing_cells(tmp_path, run, large):
    code, _, told = run("fit", h5ad(tmp_path), "--keep-rows", "cell_type=NK")
    assert code == 2 and "(--cells)" in told and "(--keep-rows) comes too late" in told
    assert told.splitlines()[2:] == [
        "  cell_type=CD4+ (60), cell_type=B (35), cell_type=NK (20), cell_type= (5)",
        "  donor=a (60), donor=b (60).",
    ]
    code, _, told = run("fit", h5ad(tmp_path), "--cells", "cell_type=NK")
    assert code == 0 and "from 20 cells" in told


def test_a_sample_is_drawn_among_the_labelled_cells_of_each_file(tmp_path):
    paths = [h5ad(tmp_path, name=name) for name in ("one.h5ad", "two.h5ad")]
    table = dagpen.read_table(paths, cells="cell_type=NK", most_cells=15)
    assert table.labels.value_counts(["cell_type", "condition"]).tolist() == [15, 15]
    table = dagpen.read_table(paths[0], cells="cell_type=NK", most_cells=20)
    assert_cells(table, OBS.index[IS_NK])
    assert "no sample was drawn" in table.notes[0]


def test_sampled_cells_keep_their_numbers_and_meet_their_sample_sheet(tmp_path):
    path = mtx(tmp_path)
    OBS.rename_axis("barcode").to_csv(tmp_path / "sheet.csv")
    table = dagpen.read_table(path, most_cells=30, samples=tmp_path / "sheet.csv")
    assert table.labels.donor.tolist() == OBS.donor[table.data.index].tolist()
    (tmp_path / "barcodes.tsv").unlink()
    numbers = dagpen.read_table(path, most_cells=30).data.index
    assert [NAMES[int(number) - 1] for number in numbers] == table.data.index.tolist()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cells": "celltype=NK"}, r"no label celltype \(did you mean cell_type\?\)"),
        ({"cells": "cell_type=CD4-"}, r"CD4- \(did you mean CD4\+\?\). There are CD4\+ \(60\)"),
        ({"cells": "cell_type=NK,B"}, "as cell_type=NK and cell_type=B"),
        ({"cells": "nk"}, "Did you mean cell_type=NK?"),
        ({"cells": "500"}, "--most-cells"),
        ({"cells": ["donor=b", "score=0.0"]}, "no cell whose donor is b, and whose score is 0.0"),
        ({"most_cells": 0}, "whole number from 1, not 0"),
        ({"most_cells": 0.5}, "whole number from 1, not 0.5"),
        ({"cell_seed": 3}, "Say how many"),
        ({"most_cells": 5, "cell_seed": -1}, "seed must be"),
    ],
)
def test_bad_choices_name_the_cause(tmp_path, options, message):
    with pytest.raises(DagpenError, match=message):
        dagpen.read_table(h5ad(tmp_path), **options)


@pytest.mark.parametrize("kind", ["10x h5", "mtx"])
def test_a_file_without_labels_says_so(tmp_path, kind):
    with pytest.raises(DagpenError, match=r"has no labels.*--most-cells.*--keep-rows"):
        dagpen.read_table(FILES[kind](tmp_path), cells="cell_type=NK")


@pytest.mark.parametrize("kind", ["csr", "mtx", "mtx.gz"])
def test_a_large_file_that_was_cut_short_is_refused(tmp_path, kind, large):
    path = FILES[kind](tmp_path)
    path = path / "matrix.mtx.gz" if path.is_dir() else path
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(DagpenError, match="damaged"):
        dagpen.read_table(path, most_cells=5)


def test_a_large_gzipped_h5ad_is_to_be_unpacked(tmp_path, monkeypatch):
    (tmp_path / "cells.h5ad.gz").write_bytes(gzip.compress(h5ad(tmp_path).read_bytes()))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 20_000)
    with pytest.raises(DagpenError, match="Unpack it and give its path"):
        dagpen.read_table(tmp_path / "cells.h5ad.gz", most_cells=5)


@pytest.mark.parametrize("layout", ["csr", "csc", "dense"])
def test_the_other_cells_are_never_held(tmp_path, monkeypatch, layout):
    monkeypatch.setattr(hdf5_parts, "SLAB_VALUES", 20_000)
    values = np.ones((20_000, 100))
    with h5py.File(tmp_path / "cells.h5ad", "w") as file:
        store(file, "X", values, layout)
        file["obs/_index"], file["var/_index"] = np.arange(20_000), np.arange(100)
    dagpen.read_table(h5ad(tmp_path, name="loads_the_modules.h5ad"))
    tracemalloc.start()
    try:
        table = dagpen.read_table(tmp_path / "cells.h5ad", most_cells=100)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert table.data.shape == (100, 100) and peak < values.nbytes / 3


def test_the_choice_is_saved_and_in_the_recipe_and_the_methods(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    asked = Reading(cells=("cell_type=b", "cell_type=NK"), most_cells=40)
    analysis = from_files.from_sources([Source.of(h5ad(tmp_path))], asked)[0]
    bench = Workbench(open_analysis(Source("saved.dagpen", save_analysis(analysis))))
    assert methods_text.paragraph(bench).startswith(
        "Only cells whose cell_type was B or NK were used. 40 cells were drawn at random (seed 0)."
    )
    made = {}
    exec(recipe.python_lines(bench), made)
    assert_cells(made["table"], analysis.table.data.index)


def test_only_single_cell_files_are_surveyed(tmp_path):
    others = [Source("table.csv", b"a,b\n1,2\n"), Source("cut.h5ad", b"\x89HDF and no more")]
    labels, unlabelled = surveyed([*others, Source.of(h5ad(tmp_path)), Source.of(mtx(tmp_path))])
    assert labels.columns.tolist() == ["cell_type", "donor"] and unlabelled.empty


def test_cells_of_the_oldest_layout(tmp_path):
    with h5py.File(tmp_path / "old.h5ad", "w") as file:
        file["X"], file["uns/cell_type_categories"] = COUNTS.to_numpy(), TYPES
        file["obs"] = np.rec.fromarrays([np.array(NAMES, "S"), CODES], names="index,cell_type")
        file["var"] = np.rec.fromarrays([np.array(GENES, "S")], names="index")
    assert_cells(dagpen.read_table(tmp_path / "old.h5ad", cells="cell_type=NK"), OBS.index[IS_NK])
