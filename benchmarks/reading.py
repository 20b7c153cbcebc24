"""Time and memory of `read_table` beside `pandas.read_csv`."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from common import header, in_new_process, median_seconds, peak_megabytes, row

import dagpen

# Rows, columns, and whether the rows are genes.
SHAPES = [
    (2_500, 500, True),
    (25_000, 500, True),
    (25_000, 1_000, True),
    (100_000, 50, False),
    (1_000_000, 50, False),
]


def write_table(path: Path, rows: int, columns: int, genes: bool) -> None:
    rng = np.random.default_rng(0)
    pool = [",".join(f"{v:.4f}" for v in line) for line in rng.lognormal(2, 1, (1000, columns))]
    with path.open("w") as file:
        file.write(
            ",".join(["gene" if genes else "cell", *(f"c{n}" for n in range(columns))]) + "\n"
        )
        file.writelines(f"r{number},{pool[number % 1000]}\n" for number in range(rows))


def measure(reader: str, path: Path) -> tuple[float, float]:
    warnings.simplefilter("ignore", dagpen.DataWarning)

    def read() -> object:
        return dagpen.read_table(path) if reader == "dagpen" else pd.read_csv(path, index_col=0)

    before = peak_megabytes()
    read()
    added = peak_megabytes() - before
    return median_seconds(read), added


def main() -> None:
    header("Rows × columns", "File", "dagpen", "pandas", "Ratio", "dagpen memory", "pandas memory")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for rows, columns, genes in SHAPES:
            write_table(path, rows, columns, genes)
            ours, theirs = (
                in_new_process(measure, reader, path) for reader in ("dagpen", "pandas")
            )
            row(
                f"{rows:,} × {columns:,}",
                f"{path.stat().st_size / 1e6:.0f} MB",
                f"{ours[0]:.2f} s",
                f"{theirs[0]:.2f} s",
                f"{ours[0] / theirs[0]:.2f}",
                f"{ours[1]:,.0f} MB",
                f"{theirs[1]:,.0f} MB",
            )


if __name__ == "__main__":
    main()
