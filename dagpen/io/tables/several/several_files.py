"""Weighing what one file is to another: more samples, more variables, or a sample sheet."""

import re
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagpen.io.names import fold
from dagpen.io.tables.doubts import Answer, Doubt
from dagpen.io.tables.several.joining import own_sample_names
from dagpen.io.tables.several.sample_matching import match
from dagpen.io.tables.several.sample_sheets import SampleSheet
from dagpen.io.tables.vocabulary import as_words
from dagpen.tables.sparse_frames import dense, values_of
from dagpen.tables.table import MOST_NAMED, Table
from dagpen.tables.value_kinds import evenly, kind_of
from dagpen.text import listing

# Evidence is counted in points. A decision is close within CLEAR of zero.
CLEAR, CERTAIN = 2, 100
FEWEST_SHARED, EXCERPT = 3, 200
_ASSAY = re.compile(
    r"(?<![a-z])(mirna|m?rna|transcript|phospho|prot(?=e|s?\b)|rppa|olink|metabol|lipid|methyl|atac"
    r"|cnv|adt|cytokine|microbio)"
)
_ABOUT_SAMPLES = re.compile(
    r"meta ?data|(?<![a-z])meta\b|sheet|design|pheno|clinic|covariate|col ?data|annot|info|\bqc\b"
    r"|^samples$"
)
_COUNTED_NAME = re.compile(r"(r|rep|replicate|t|time|day|row|event)? ?[\d ]+(h|min|d)?")


class File(NamedTuple):
    name: str
    table: Table

    @property
    def title(self) -> str:
        return PurePath(self.name).stem

    @property
    def assays(self) -> set[str]:
        return {*_ASSAY.findall(as_words(self.title))}


def share_of(names: list[str], others: list[str]) -> float:
    """Of the shorter list, the share that the other names too."""
    if (fewer := min(len({*names}), len({*others}))) < FEWEST_SHARED:
        return 0.0
    shared = len(match(names, others).places)
    return shared / fewer if shared >= FEWEST_SHARED else 0.0


def _as_logs(table: Table, rows: list[int], names: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(np.arcsinh(dense(values_of(table.data[names])[rows])))


def _same_measurements(first: Table, second: Table, places: dict[str, int]) -> bool:
    """Whether the shared variables are near copies, as those of two versions of one table are."""
    names = first.data.columns.intersection(second.data.columns)[:EXCERPT]
    own = {name: row for row, name in enumerate(own_sample_names(first))}
    samples = [*places][:EXCERPT]
    one = _as_logs(first, [own[name] for name in samples], names).rank()
    other = _as_logs(second, [places[name] for name in samples], names).rank()
    with np.errstate(all="ignore"):
        return bool(len(samples) >= 6 and (one.corrwith(other) > 0.95).mean() > 0.5)


def _scale(table: Table) -> tuple[bool, float]:
    """Whether the values are whole numbers, and their usual number of digits."""
    part = dense(values_of(table.data.iloc[:, evenly(table.data.shape[1], EXCERPT)])[:EXCERPT])
    seen = np.abs(part[np.isfinite(part) & (part != 0)])
    return not (seen % 1).any(), float(np.log10(np.median(seen))) if len(seen) else 0.0


def for_joining(first: File, second: File) -> float:
    """The evidence that two tables hold other variables of the same samples, and not other
    samples of the same variables."""
    one, other = first.table, second.table
    names, others = own_sample_names(one), own_sample_names(other)
    if min(len(names), len(others)) < FEWEST_SHARED:
        return -CERTAIN
    cells = len(names) > MOST_NAMED and one.data.columns.equals(other.data.columns)
    if cells and len({*names} & {*others}) < min(len(names), len(others)) / 2:
        return -CERTAIN  # runs of one assay, whose barcodes agree only by chance
    found = match(names, others)
    if len(found.places) < FEWEST_SHARED:
        return -CERTAIN
    own, theirs = ({fold(str(name)) for name in t.data.columns} for t in (one, other))
    if own.isdisjoint(theirs):
        return CERTAIN
    samples = len(found.places) / min(len(names), len(others))
    variables = len(own & theirs) / len(own | theirs)
    (whole, digits), (also_whole, other_digits) = _scale(one), _scale(other)
    signs = [
        (3, variables < 0.5),
        (-1, variables > 0.9),
        (2, kind_of(one) != kind_of(other)),
        (2, whole != also_whole or abs(digits - other_digits) > 1),
        (4, bool(first.assays and second.assays and first.assays != second.assays)),
        (-3, samples < 0.5),
        (-3, bool(found.disregarded) and variables >= 0.5),  # such as ctl_m1 and trt_m1
        (-2, all(_COUNTED_NAME.fullmatch(as_words(name)) for name in found.places)),
        (-2, len(own & theirs) >= 2 and min(len(own), len(theirs)) == len(own & theirs) < 10),
        (-8, _same_measurements(one, other, found.places)),
    ]
    return sum(points for points, seen in signs if seen)


def for_measurements(sheet: SampleSheet, table: Table) -> float:
    """The evidence that a file about a table's samples holds measurements, and not labels."""
    numbers = sheet.unfamiliar_numbers
    sides = own_sample_names(table), [*map(str, table.data.columns)]
    cells = [
        [*sheet.columns],
        *(sheet.columns[name] for name in sheet.columns if name not in numbers),
    ]
    if not numbers or not any(share_of(side, names) for side in sides for names in cells):
        return -CERTAIN
    graded = [name for name in numbers if len({*sheet.columns[name]}) > sheet.height / 2]
    words = as_words(PurePath(sheet.name).stem)
    return (
        min(len(graded), 6)
        - (len(numbers) - len(graded)) / 2
        - 1.5 * min(len(sheet.columns) - len(numbers) - 1, 4)
        + 3 * bool(_ASSAY.search(words))
        - 4 * bool(_ABOUT_SAMPLES.search(words))
        - 0.25
    )


def _doubt(cause: str, joined: bool, if_joined: str, if_not: str) -> Doubt:
    answers = Answer(if_joined, {"join": True}), Answer(if_not, {"join": False})
    return Doubt(cause, *(answers if joined else answers[::-1]))


def stacking_doubt(first: File, second: File, joined: bool) -> Doubt:
    return _doubt(
        f"{first.name} and {second.name} name the same samples and some of the same variables, "
        f"and were {'joined side by side' if joined else 'stacked'}.",
        joined,
        "they hold other measurements of the same samples",
        "they hold different samples",
    )


def crossing_doubt(first: File, second: File, names: list[str]) -> Doubt:
    return _doubt(
        f"{first.name} and {second.name} share {listing(names, 3)} and more, one along its rows "
        "and one along its columns. These were taken for the samples.",
        True,
        "they are samples",
        "they are variables",
    )


def sheet_doubt(sheet: SampleSheet, joined: bool) -> Doubt:
    return _doubt(
        f"The numbers in {sheet.name} ({listing(sheet.unfamiliar_numbers, 4)}) could be "
        f"measurements or describe the samples, and became {'variables' if joined else 'labels'}.",
        joined,
        "they belong in the network",
        "the file is a sample sheet",
    )
