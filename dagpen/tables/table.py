"""A table of measurements."""

import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

import pandas as pd

from dagpen.errors import DagpenError
from dagpen.tables.frames import as_frame, as_values
from dagpen.tables.sparse_frames import dense_frame, is_sparse, to_frame, to_matrix
from dagpen.text import listing, listing_with_near_matches

ORGANISMS = "human", "mouse"
NAME_STEM = "(sample name)"  # as a label: see `name_stems`
WHOLE_NAME = "(whole sample name)"  # as a label, where each name says what was perturbed
# Longer lists of samples are cells or events, whose names are not searched for meaning.
MOST_NAMED = 5000
_NUMBERING = re.compile(
    r"[ _.#-]*(tech(nical)?[ _.-]?)?rep(licate)?[ _.-]?\d+$|[ _.#-]+([rt]?\d{1,3}|[a-h])$"
    r"|(?<=\d)[a-h]$|(?<=[a-z])\d{1,2}$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Block:
    """One of several tables that were joined by sample."""

    name: str  # of its file, without the ending
    variables: tuple[str, ...] = field(repr=False)
    value_kind: str | None = None  # if the file says so

    def own_name(self, variable: str) -> str:
        """What a variable is called whose name another table uses too."""
        return f"{variable} ({self.name})"


@dataclass(frozen=True, eq=False)
class Table:
    """The result of `read_table` and of `prepare`.

    Attributes:
        data: The numbers, with samples in rows. A missing cell is NaN. A large single-cell table
            has sparse columns until it is prepared.
        labels: The text columns, such as condition or batch, for the same rows.
        notes: A sentence on each thing that was guessed, left out, renamed or filled in.
        value_kind: What was measured, such as "cytometry", if the file says so.
        doubts: A sentence on each thing in the reading that could well be wrong, with the options
            that settle it. A plain table has none.
        blocks: The `name` and `variables` of each table, if several were joined.
        organism: "human" or "mouse", after `with_organism`.
        identifiers: For each variable that then took a gene's symbol, the name that it had.
    """

    data: pd.DataFrame = field(repr=False)
    labels: pd.DataFrame = field(repr=False)
    notes: tuple[str, ...] = ()
    value_kind: str | None = field(default=None, kw_only=True)
    doubts: tuple[str, ...] = field(default=(), kw_only=True)
    blocks: tuple[Block, ...] = field(default=(), kw_only=True)
    organism: str | None = field(default=None, kw_only=True)
    identifiers: Mapping[str, str] = field(default_factory=dict, kw_only=True, repr=False)

    def tiers(self, *first: str) -> list[list[str]]:
        """An ordering with a tier for each joined table: those named `first`, and then the rest."""
        _check_joined(self)
        blocks = [*(block_named(self, name) for name in first), *blocks_of(self)]
        return [[*block.variables] for block in dict.fromkeys(blocks)]


def provenance(table: Table) -> dict[str, Any]:
    """The fields that every table made from this one inherits."""
    return {name: getattr(table, name) for name in ("doubts", "blocks", "organism", "identifiers")}


def blocks_of(table: Table) -> tuple[Block, ...]:
    """As its columns are now. Any that a caller has added form a table of their own."""
    if not table.blocks:
        return ()
    left = dict.fromkeys(table.data.columns.tolist(), True)
    blocks = [
        replace(block, variables=tuple(name for name in block.variables if left.pop(name, False)))
        for block in table.blocks
    ]
    return tuple(block for block in (*blocks, Block("added", tuple(left))) if block.variables)


def _check_joined(table: Table) -> None:
    if not table.blocks:
        raise DagpenError("The data are one table, not several that were joined by sample.")


def block_named(table: Table, name: str) -> Block:
    """By its name, or by the path of its file."""
    _check_joined(table)
    blocks = {block.name: block for block in blocks_of(table)}
    if block := blocks.get(name) or blocks.get(PurePath(str(name).removesuffix(".gz")).stem):
        return block
    raise DagpenError(f"There is no table {name}. The tables are {listing(blocks)}.")


def as_table(data: Any) -> Table:
    """A DataFrame's numeric columns become the variables, and the others labels."""
    if isinstance(data, Table):
        return data
    frame = as_frame(data)
    numeric = frame.select_dtypes(["number", "bool"], exclude="timedelta")
    if is_sparse(numeric):
        values = to_frame(to_matrix(numeric), frame.index, numeric.columns)
    else:
        values = pd.DataFrame(as_values(numeric), frame.index, numeric.columns)
    return Table(values, frame.drop(columns=numeric.columns))


def sample_names(table: Table) -> list[str]:
    """The rows' own names if those are distinct words, and otherwise "row 1" and so on."""
    index = table.data.index
    if index.is_unique and index.inferred_type == "string":
        return index.tolist()
    return [f"row {number}" for number in range(1, len(index) + 1)]


def name_stems(table: Table) -> pd.Series | None:
    """The samples' names without their last number or letter, if that makes groups of them."""
    index = table.data.index
    if index.inferred_type != "string" or len(index) > MOST_NAMED:
        return None
    stems = pd.Series([_NUMBERING.sub("", name) for name in index], index)
    sizes = stems.value_counts()
    grouped = len(sizes) > 1 and (sizes > 1).mean() > 0.7 and "" not in sizes
    return stems if grouped else None


def label_column(table: Table, name: Hashable) -> pd.Series:
    """A label, or a numeric column read as one."""
    if name == NAME_STEM and (stems := name_stems(table)) is not None:
        return stems
    if name == WHOLE_NAME:
        return pd.Series(sample_names(table), table.data.index)
    if name in table.labels.columns:
        return table.labels[name]
    if name in table.data.columns:
        column = dense_frame(table.data[[name]])[name]
        return column.map(lambda value: "" if pd.isna(value) else f"{value:.15g}")
    columns = [*table.labels.columns, *table.data.columns]
    known = f" The labels are {listing(table.labels.columns)}." * bool(table.labels.shape[1])
    raise DagpenError(f"There is no column {listing_with_near_matches([name], columns)}.{known}")


def values_of_label(table: Table, column: Hashable) -> list[str]:
    """In the order of their first rows, without blanks."""
    values = label_column(table, column).drop_duplicates().dropna().astype(str)
    return [value for value in values if value]


def is_given(label: pd.Series) -> pd.Series:
    return label.notna() & (label.astype(str) != "")


def label_frame(table: Table, names: Iterable[Hashable]) -> pd.DataFrame:
    """Each `label_column`, indexed by the rows' places."""
    return pd.DataFrame({name: label_column(table, name).to_numpy() for name in names})
