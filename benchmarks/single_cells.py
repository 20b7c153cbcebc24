"""Time and memory of the whole `dagpen fit` command on sparse single-cell files (Linux)."""

import contextlib
import gzip
import io
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
from common import header, in_new_process, peak_megabytes, row, timed
from scipy import io as matrix_io
from scipy import sparse

from dagpen.commands.main import main as dagpen

CELLS, GENES, FILLED = (3_000, 10_000, 30_000), 20_000, 0.04
FLAGS = ["--normalize", "depth", "--transform", "log1p", "--most-variable", "2000"]


def counts(cells: int) -> sparse.csr_array:
    """Independent genes of unequal abundance, in cells of unequal depth."""
    rng = np.random.default_rng(0)
    means = rng.lognormal(0, 1.5, GENES)
    for _ in range(20):
        means *= FILLED / (1 - np.exp(-means)).mean()
    depths = rng.lognormal(-0.045, 0.3, cells)
    parts = np.array_split(depths, max(1, cells // 500))
    blocks = [sparse.csr_array(rng.poisson(np.outer(part, means)), dtype="f4") for part in parts]
    return sparse.vstack(blocks, format="csr")


def write_files(folder: Path, cells: int) -> int:
    matrix = counts(cells)
    barcodes, genes = [f"cell{n}" for n in range(cells)], [f"gene{n}" for n in range(GENES)]
    with h5py.File(folder / "cells.h5ad", "w") as file:
        for part in ("data", "indices", "indptr"):
            file[f"X/{part}"] = getattr(matrix, part)
        file["X"].attrs.update({"encoding-type": "csr_matrix", "shape": matrix.shape})
        file["obs/_index"], file["var/_index"] = barcodes, genes
    (folder / "tenx").mkdir()
    with gzip.open(folder / "tenx/matrix.mtx.gz", "wb", compresslevel=1) as file:
        text = io.BytesIO()
        matrix_io.mmwrite(text, matrix.T.astype(np.int32))
        file.write(text.getbuffer())
    features = pd.DataFrame({"id": genes, "symbol": genes, "type": "Gene Expression"})
    features.to_csv(folder / "tenx/features.tsv.gz", sep="\t", header=False, index=False)
    (folder / "tenx/barcodes.tsv").write_text("\n".join(barcodes))
    return matrix.nnz


def fit(path: Path) -> tuple[float, float]:
    with contextlib.redirect_stderr(io.StringIO()) as notes:
        output = str(path.with_name("edges.csv"))
        seconds, code = timed(lambda: dagpen(["fit", str(path), *FLAGS, "--output", output]))
    if code:
        raise RuntimeError(notes.getvalue())
    return seconds, peak_megabytes()


def main() -> None:
    header("Cells × genes", "Not zero", "File", "Time", "Peak memory")
    for number, cells in enumerate([*map(int, sys.argv[1:])] or CELLS):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            stored = in_new_process(write_files, folder, cells)
            if number == 0:
                in_new_process(fit, folder / "cells.h5ad")  # compiles the kernels
            for kind, path in {".h5ad": "cells.h5ad", "10x folder": "tenx"}.items():
                seconds, peak = in_new_process(fit, folder / path)
                row(
                    f"{cells:,} × {GENES:,}",
                    f"{stored / cells / GENES:.1%}",
                    kind,
                    f"{seconds:.1f} s",
                    f"{peak:,.0f} MB",
                )


if __name__ == "__main__":
    main()
