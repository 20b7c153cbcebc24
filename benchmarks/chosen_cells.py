"""Time and memory of `dagpen fit --cells` on one cell type of a large .h5ad file (Linux).

The peer is anndata's backed mode, which only reads the same cells. Each file takes up to 1.6 GB of
disk while it is measured.
"""

import contextlib
import io
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from common import header, in_new_process, peak_megabytes, row, timed
from scipy import sparse

import dagpen
from dagpen.commands.main import main as command

CELLS, GENES, FILLED, CHOSEN = 500_000, 20_000, 0.02, 30_000
FLAGS = ["--normalize", "depth", "--transform", "log1p", "--most-variable", "2000"]
LAYOUTS = ("csr", "csr-gzip", "csc", "csc-gzip")


def counts() -> sparse.csc_array:
    """Independent genes of unequal abundance."""
    rng = np.random.default_rng(0)
    means = rng.lognormal(0, 1.5, GENES)
    for _ in range(20):
        means *= FILLED / (1 - np.exp(-means)).mean()
    rows, values = [], []
    for mean in means:
        molecules = rng.integers(CELLS, size=rng.poisson(mean * CELLS), dtype=np.int32)
        cells, sizes = np.unique(molecules, return_counts=True)
        rows.append(cells)
        values.append(sizes.astype(np.float32))
    starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
    return sparse.csc_array((np.concatenate(values), np.concatenate(rows), starts), (CELLS, GENES))


def write_file(path: Path, layout: str) -> int:
    import anndata

    matrix = counts().asformat(layout[:3])
    rng = np.random.default_rng(1)
    types = rng.choice(["B", "CD4 T", "CD8 T", "Monocyte"], CELLS)
    types[rng.choice(CELLS, CHOSEN, replace=False)] = "NK"
    labels = {"cell_type": types, "sample": rng.choice([f"s{n}" for n in range(40)], CELLS)}
    atlas = anndata.AnnData(matrix, labels | {f"score{n}": rng.random(CELLS) for n in range(10)})
    atlas.obs_names = [f"cell{n}" for n in range(CELLS)]
    atlas.var_names = [f"gene{n}" for n in range(GENES)]
    packing = {"compression": "gzip", "compression_opts": 1} if "gzip" in layout else {}
    atlas.write_h5ad(path, **packing)
    return matrix.nnz


def fit(path: Path, flags: list[str]) -> tuple[float, float]:
    arguments = ["fit", str(path), "--cells", "cell_type=NK", *flags]
    with contextlib.redirect_stderr(io.StringIO()) as notes:
        seconds, code = timed(lambda: command([*arguments, "--output", f"{path}.csv"]))
    if code or f"Read {CHOSEN:,} of" not in notes.getvalue():
        raise RuntimeError(notes.getvalue())
    return seconds, peak_megabytes()


def read(path: Path) -> tuple[float, float, float]:
    warnings.simplefilter("ignore", dagpen.DataWarning)
    read_table = dagpen.read_table
    seconds, table = timed(lambda: read_table(path, cells="cell_type=NK"))
    return seconds, peak_megabytes(), checksum(table.data.sparse.to_coo())


def read_backed(path: Path) -> tuple[float, float, float]:
    import anndata

    def subset() -> anndata.AnnData:
        atlas = anndata.read_h5ad(path, backed="r")
        return atlas[atlas.obs["cell_type"] == "NK"].to_memory()

    seconds, cells = timed(subset)
    return seconds, peak_megabytes(), checksum(cells.X)


def checksum(matrix: sparse.sparray) -> float:
    """Exact for counts, and changed by a value in another place."""
    return float(np.arange(CHOSEN) % 97 @ (matrix @ (np.arange(GENES) % 89.0)))


def main() -> None:
    work = "To edges", "To edges, unprepared", "Reading", "anndata, backed"
    header("Stored as", "Not zero", "File", *work, "Time ratio")
    for layout in sys.argv[1:] or LAYOUTS:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "atlas.h5ad"
            stored = in_new_process(write_file, path, layout)
            fits = [in_new_process(fit, path, flags) for flags in (FLAGS, [])]
            own, peer = in_new_process(read, path), in_new_process(read_backed, path)
            if own[2] != peer[2]:
                raise RuntimeError("dagpen and anndata read different values.")
            row(
                layout,
                f"{stored / CELLS / GENES:.1%}",
                f"{path.stat().st_size / 1e6:,.0f} MB",
                *(f"{one[0]:.1f} s, {one[1]:,.0f} MB" for one in (*fits, own, peer)),
                f"{own[0] / peer[0]:.2f}",
            )


if __name__ == "__main__":
    main()
