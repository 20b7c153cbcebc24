"""Files for the walk to upload. They share their names of variables and samples, so they meet."""

from pathlib import Path

import numpy as np
import pandas as pd
from experiments import triplicates
from genes import by_id
from genes import counts as gene_counts
from support import HOSTILE_NAMES, correlated

from dagpen.evaluation.screen_simulation import ScreenScenario, simulate_screen

FIXTURES = Path(__file__).parents[2] / "fixtures"
SAMPLES = [f"s{number}" for number in range(48)]


def _numbered(name):
    return name.replace("Gene", "g")


def _tables():
    rng = np.random.default_rng(0)
    small, wide = (correlated(size, 48, size).set_axis(SAMPLES) for size in (7, 40))
    labels = {"treatment": ["control", "drug"] * 24, "batch": np.repeat(list("abc"), 16)}
    counts = pd.DataFrame(rng.poisson(np.exp(3 + wide)), SAMPLES, wide.columns)
    series = np.zeros((4, 20, 5))
    for time in range(1, 20):
        series[:, time] = 0.8 * np.roll(series[:, time - 1], 1, axis=1) + rng.normal(size=(4, 5))
    course = pd.DataFrame(series.reshape(80, 5), columns=small.columns[:5])
    course = course.assign(time=np.tile(range(20), 4), replicate=np.repeat(list("ABCD"), 20))
    guided = simulate_screen(ScreenScenario(12, 11, 40, 200, 14, loops=True, knock_down=2.5))[0]
    return {
        "small.csv": small.assign(**labels).to_csv(index_label="sample"),
        "wide.tsv": wide.assign(**labels).to_csv(sep="\t", index_label="sample"),
        "counts.csv": counts.T.to_csv(index_label="gene"),
        "european.csv": small.T.to_csv(sep=";", decimal=","),
        "gaps.csv": small.mask(rng.random(small.shape) < 0.03).assign(flat=1).to_csv(),
        "genes.csv": by_id(gene_counts(24)).to_csv(index_label="sample"),
        "two.csv": small.iloc[:, :2].to_csv(index=False),
        "few.csv": wide.iloc[:5].to_csv(),
        "markup.csv": small.iloc[:, :6].set_axis(HOSTILE_NAMES, axis=1).to_csv(index=False),
        "course.csv": course.to_csv(index=False),
        "triplicates.csv": triplicates(16).to_csv(index=False),
        "screen.csv": np.exp(small).assign(siRNA=["sig0", "sig3", "siCtrl"] * 16).to_csv(),
        "guides.csv": guided.data.rename(columns=_numbered)
        .join(guided.labels.map(_numbered))
        .to_csv(),
        "sheet.csv": pd.DataFrame({"sample": SAMPLES, **labels, "age": range(48)}).to_csv(
            index=False
        ),
    }


_KNOWLEDGE = {
    "ordering.txt": "g4\ng3\ng2\ng1\ng0\ng6\ng5\n",
    "tiers.txt": "g0, g1\ng2, g3, g4\ng5, g6\n",
    "regulators.txt": "g0\ng1\nG2\nPKA\nPKC\nunheard\n",
    "edges.tsv": "g0\tg1\t1\ng0\tg2\t-1\ng1\tg3\t1\ng4\tg2\t1\nRaf\tMek\t1\nPKA\tErk\t1\n",
    "loop.csv": "source,target\ng0,g1\ng1,g0\ng2,g2\nMek,Raf\n",
}
_BAD = {
    "empty.csv": b"",
    "prose.txt": b"Dear colleague,\nplease find attached\n",
    "heading.csv": b"g0,g1,g2\n",
    "ragged.csv": b"g0,g1,g2\n1,2\n3,4,5,6\n7,inf,x\n",
    "noise.xlsx": np.random.default_rng(0).bytes(600),
    "cut.dagpen": (FIXTURES / "version-1.dagpen").read_bytes()[:400],
}


class Uploads:
    def __init__(self, folder):
        def written(contents):
            for name, content in contents.items():
                (folder / name).write_bytes(content.encode() if type(content) is str else content)
            return [folder / name for name in contents]

        self.tables, self.knowledge, self.bad = map(written, (_tables(), _KNOWLEDGE, _BAD))
        self.formats = sorted(path for path in (FIXTURES / "files").iterdir() if path.is_file())
        self.saved = sorted(FIXTURES.glob("*.dagpen"))  # the walk adds those that it downloads
        self.sheet = folder / "sheet.csv"

    def choose(self, random, key):
        """Mostly what the control named `key` is for, and sometimes anything."""
        groups = self.tables, self.saved, self.knowledge, self.formats, self.bad
        of_tables = key.startswith("table")
        [group] = random.choices(groups, (12, 2, 1, 3, 2) if of_tables else (1, 0, 14, 2, 2))
        with_sheet = of_tables and group is self.tables and random.random() < 0.2
        return [random.choice(group)] + [self.sheet] * with_sheet

    def text(self, random, key):
        group = self.tables if key.startswith("table") else self.knowledge
        return random.choice(group).read_text(encoding="utf-8")
