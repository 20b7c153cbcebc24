"""Tables with one measurement on each line (sample, gene, value), as qPCR machines write them."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Mask
from dagpen.io import limits
from dagpen.io.tables import vocabulary
from dagpen.io.tables.annotations import cleaned
from dagpen.io.tables.cell_grid import WORD, Grid
from dagpen.io.tables.doubts import Answer, Doubt
from dagpen.io.tables.draft import SAMPLE_NAMES_ROLE, VALUES_ROLE, VARIABLE_NAMES_ROLE, Draft
from dagpen.io.tables.file_map import LABELS, SAMPLE_NAMES, VALUES, VARIABLE_NAMES
from dagpen.io.tables.judging.other_samples import blanks_among
from dagpen.io.tables.judging.strangers import Axis
from dagpen.io.tables.kinds import option_name
from dagpen.io.tables.layout.find_table import Layout
from dagpen.io.tables.layout.long_columns import Columns, long_columns
from dagpen.io.tables.layout.long_lines import HALVES, Lines
from dagpen.io.tables.layout.orientation import orient
from dagpen.io.tables.layout.pointing import as_ranges
from dagpen.io.tables.layout.wide_form import Found
from dagpen.io.tables.vocabulary import as_words
from dagpen.tables.reading import Reading
from dagpen.text import count, in_words, listing

CLOSE = 2
MOST_REPLICATES = 4
_WIDE_OPTIONS = "transpose", "data_columns", "label_lines"
_LONG_OPTIONS = dict.fromkeys(("sample_columns", "variable_names", "quantity"))
# A column's heading, and the cells by which it marks a line as one to leave out.
_OMITTED = (
    (re.compile(r"omit(ted)?|exclude[d]?"), re.compile(r"true|yes|1|x")),
    (re.compile(r"include[d]?"), re.compile(r"false|no|0")),
)
_NO_TEMPLATE = re.compile(r"ntc( ?\d+)?|no template( control)?")


def _options(found: Columns) -> dict[str, object]:
    return {
        "sample_columns": tuple(found.samples),
        "variable_names": found.variable,
        "quantity": found.quantities[0],
    }


def form_of(
    grid: Grid, layout: Layout, asked: Reading, hints: Collection[str]
) -> tuple[Columns | None, list[Doubt]]:
    """The columns of the long form, or None for a wide table; and a doubt if it was close."""
    told = asked.sample_columns is not None
    stated = None not in (asked.transpose, asked.names_column) and asked.quantity is None
    wide_only = [name for name in _WIDE_OPTIONS if getattr(asked, name) not in (None, False, "0")]
    if told and wide_only:
        raise DagpenError(
            f"The option {option_name(wide_only[0])} is for a wide table, and "
            f"{option_name('sample_columns')} for one in long form. Give only one of them."
        )
    if not told and (stated or wide_only):
        return None, []
    if (found := long_columns(grid, layout, asked, hints)) is None:
        if told:
            raise DagpenError(
                "The long form also needs a column of repeated names of variables "
                "(--variable-names), and one of values (--quantity)."
            )
        return None, []
    if told or asked.variable_names == found.variable:
        return found, []
    is_long = found.form.total > 0
    if abs(found.form.total) >= CLOSE:
        return found if is_long else None, []
    wide = orient(grid, layout, replace(asked, transpose=False), hints, []).options
    answers = {
        True: Answer(f"each line is one value of a {found.variable}", _options(found)),
        False: Answer("each line is a sample", _LONG_OPTIONS | wide),
    }
    cause = (
        f"It is not clear whether the table is in long form, with the variables under "
        f"{found.variable} and their values under {found.quantities[0]}. It was read as if "
        f"{answers[is_long].words}."
    )
    return found if is_long else None, [Doubt(cause, answers[is_long], answers[not is_long])]


def _marked(lines: Lines, name: str, mark: re.Pattern[str]) -> Mask:
    cells = lines[name]
    return cells.isin(
        [one for one in cells.cat.categories if mark.fullmatch(as_words(one))]
    ).to_numpy()


def _used_lines(found: Columns, quantity: str, notes: list[str]) -> Mask:
    lines, gene = found.lines, found.variable
    used = (lines[gene] != "").to_numpy() & np.any([lines[n] != "" for n in found.samples], axis=0)
    if not used.all():
        notes.append(f"Skipped {count((~used).sum(), 'line')} with no sample or no {gene}.")
    marks = [(name, mark) for heading, mark in _OMITTED for name in lines.headed(heading)]
    if vocabulary.CYCLES.fullmatch(as_words(quantity)):
        about = [*found.samples[:1], *lines.headed(vocabulary.WELL_CONTENT_HEADING)]
        marks += [(name, _NO_TEMPLATE) for name in about]
    for name, mark in marks:
        if 0 < (marked := _marked(lines, name, mark) & used).sum() < used.sum():
            cell = lines[name][marked].iloc[0]
            notes.append(f"Left out {count(marked.sum(), 'line')} whose {name} is {cell}.")
            used &= ~marked
    return used


def _averaging(found: Columns, used: Mask, cell: np.ndarray) -> Iterator[Doubt]:
    """For lines of one sample and variable whose values differ."""
    lines, gene, key = found.lines, found.variable, found.samples
    cells, repeats = cell.max() + 1, len(cell) - cell.max() - 1
    technical = lines.headed(vocabulary.REPLICATE_HEADING, vocabulary.WELL_HEADING)
    as_read = Answer("they are technical repeats", _options(found))
    said = f"Lines with the same {in_words([*key, gene])} were averaged"
    for name in (name for name in (*lines.texts, *lines.factors) if name not in technical):
        parted = len(np.unique(np.c_[cell, lines.groups([name])[used]], axis=0)) - cells
        if parted > repeats / 2 and lines.levels(name) <= len(used) / 2:
            if lines.levels(name, gene) == lines.levels(name):  # peptides of a protein, say
                other = Answer(
                    f"each {name} is a variable", _options(found._replace(variable=name))
                )
            else:
                options = _options(found._replace(samples=[*key, name]))
                other = Answer(f"each {name} is a sample of its own", options)
            yield Doubt(f"{said}, although the column {name} tells them apart.", as_read, other)
            return
    if len(cell) > MOST_REPLICATES * cells:
        yield Doubt(f"{said}, about {len(cell) / cells:.0f} for each value.", as_read)


def _doubts(found: Columns, asked: Reading) -> Iterator[Doubt]:
    gene, quantity, lines = found.variable, found.quantities[0], found.lines
    as_read = Answer(f"{gene} names the variables", _options(found))
    if asked.variable_names is None and (found.rival or gene.endswith(HALVES)):
        rival = found.rival or found.samples[0]
        samples = [gene if name == rival else name for name in found.samples]
        other = Answer(
            f"{rival} names the variables",
            _options(found._replace(variable=rival, samples=samples)),
        )
        halved = (
            "There is one line for each well, with sample and gene in one cell, which was split. "
        )
        cause = f"It is not clear whether {gene} or {rival} names the variables."
        yield Doubt(halved * gene.endswith(HALVES) + cause, as_read, other)
    elif asked.quantity is None and quantity not in lines.ranks and len(found.quantities) > 1:
        yield Doubt(
            f"It is not clear which column holds the values: {listing(found.quantities)}.",
            Answer(f"the values are under {quantity}", {**_options(found)}),
            Answer(
                f"the values are under {found.quantities[1]}",
                _options(found._replace(quantities=found.quantities[1:])),
            ),
        )


def _note_values(grid: Grid, found: Columns, rows: np.ndarray, notes: list[str]) -> None:
    taken = found.quantities[0]
    column = found.lines.place[taken]
    if words := int((grid.kinds[rows, column] == WORD).sum()):
        notes.append(
            "Text among the values, such as “Undetermined”, was read as missing in "
            f"{count(words, 'line')}."
        )
    if infinite := int(np.isinf(grid.numbers[rows, column]).sum()):
        notes.append(f"An infinite value was read as missing in {count(infinite, 'line')}.")
    if vocabulary.CYCLES.fullmatch(as_words(taken)):
        notes.append(
            f"{taken} counts cycles, so a higher value means less. The signs of edges are the same "
            "either way."
        )


def _with_asked_quantity(found: Columns, asked: Reading) -> Columns:
    if asked.variable_names not in (None, found.variable):
        raise DagpenError(
            f"There is no column of gene names called {asked.variable_names}. This table is in "
            f"long form, and {found.variable} names its variables."
        )
    offered = found.quantities
    wanted = asked.quantity or offered[0]
    fitting = [name for name in offered if as_words(name) == as_words(wanted)]
    if not fitting:
        raise DagpenError(f"There is no quantity {asked.quantity}. Choose {listing(offered)}.")
    return found._replace(
        quantities=[*dict.fromkeys([wanted if wanted in offered else fitting[0], *offered])]
    )


def read_long(
    grid: Grid, layout: Layout, asked: Reading, found: Columns, notes: list[str]
) -> Found:
    offered, found = tuple(found.quantities), _with_asked_quantity(found, asked)
    lines, key, gene, taken = found.lines, found.samples, found.variable, found.quantities[0]
    notes.append(
        f"The table is in long form, and was turned so that each {' and '.join(key)} is a sample "
        f"and each {gene} a variable, with the values of {taken}."
    )
    used = _used_lines(found, taken, notes)
    if not used.any():
        raise DagpenError(f"No line has both a {gene} and a {key[0]}.")
    rows, sample = lines.rows[used], pd.factorize(lines.groups(key)[used])[0]
    variable, names = pd.factorize(lines[gene][used].astype(str))
    if slips := [
        f"{a} as {b}" for name in (*key, gene) for a, b in lines.slips.get(name, {}).items()
    ]:
        notes.append(f"Read {listing(slips)}.")
    limits.check_variables(len(names))
    limits.check_cells((sample.max() + 1) * len(names))
    numbers = pd.Series(lines.numbers(taken)[used]).replace([np.inf, -np.inf], np.nan)
    by_cell = numbers.groupby([sample, variable])
    doubts = [*_doubts(found, asked)]
    if repeats := len(rows) - by_cell.ngroups:
        differ = (by_cell.max() > by_cell.min()).any()
        notes.append(
            f"Values for the same sample and variable were averaged as technical replicates "
            f"({count(repeats, 'repeat')})."
            if differ
            else f"The same value stands on several lines ({count(repeats, 'repeat')})."
        )
        if differ and asked.sample_columns is None:
            doubts += _averaging(found, used, by_cell.ngroup().to_numpy())
    _note_values(grid, found, rows, notes)

    first = np.flatnonzero(used)[np.unique(sample, return_index=True)[1]]
    apart = {lines.place[name] for name in (gene, *offered)}
    others = [name for name, at in lines.place.items() if name in key or (name and at not in apart)]
    if (pointed := layout.pointed_columns(asked, "label_columns")) is not None:
        others = [name for name, at in lines.place.items() if at in pointed or name in key]

    def is_steady(name: str) -> bool:
        own = (
            lines.groups([name])
            if name in lines.texts
            else np.nan_to_num(lines.numbers(name), nan=-1e300)
        )
        return bool((own[used] == own[first][sample]).all())

    steady = [name for name in others if is_steady(name)]
    if pointed is not None and (varying := [name for name in others if name not in steady]):
        raise DagpenError(
            "These columns differ within a sample, so they were not kept as labels: "
            f"{listing(varying)}."
        )
    texts = {name: lines[name].iloc[first].astype(str).tolist() for name in (*key, *steady)}
    labels = [(name, texts[name]) for name in steady if [name] != key]
    unused = [name for name in lines.place if name not in (gene, taken, *steady, "")]
    notes += [f"These columns are not used: {listing(unused)}."] * bool(unused)
    roles = dict.fromkeys(unused, "not used") | dict.fromkeys(steady, "label")
    roles |= dict.fromkeys(key, SAMPLE_NAMES_ROLE) | {gene: VARIABLE_NAMES_ROLE, taken: VALUES_ROLE}
    samples = [" ".join(parts) for parts in zip(*(texts[name] for name in key), strict=True)]
    values = by_cell.mean().unstack().to_numpy(float)
    draft = cleaned(Draft(values, samples, names.tolist(), labels, [], roles), asked, "", notes)
    if asked.data_lines is None:
        doubts += _blanks(draft, asked)

    shown = [layout.header_line - 1, *rows.tolist()]
    label_columns = [lines.place[name] for name, _ in labels]
    return Found(
        draft,
        {"variable_names": gene, "quantity": taken},
        _options(found)
        | {"data_lines": as_ranges(layout.rows), "label_columns": as_ranges(label_columns)},
        offered,
        [
            (LABELS, shown, label_columns),
            (SAMPLE_NAMES, shown, [lines.place[name] for name in key]),
            (VARIABLE_NAMES, shown, [lines.place[gene]]),
            (VALUES, shown, [lines.place[taken]]),
        ],
        doubts,
    )


def _blanks(draft: Draft, asked: Reading) -> list[Doubt]:
    names = draft.samples or []
    axis = Axis("sample", names, [], False, asked)
    return blanks_among(draft, axis, np.ones(len(names), bool))
