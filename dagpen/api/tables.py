"""The public functions that read and prepare a table."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from itertools import chain
from typing import Any

from dagpen.api.adjustments import ADJUSTED_FOR
from dagpen.api.given_tables import table_of
from dagpen.api.notes import warn
from dagpen.errors import DagpenError
from dagpen.io.source import Location, Source
from dagpen.io.tables.reader import read_sources
from dagpen.model.analysis import Analysis
from dagpen.model.prior import Order, as_tiers
from dagpen.model.tier_edits import regulators_first
from dagpen.questions import roles
from dagpen.tables.preparation import Preparation
from dagpen.tables.protocol import Protocol
from dagpen.tables.reading import Reading
from dagpen.tables.steps import apply
from dagpen.tables.table import Table
from dagpen.text import as_names, listing, listing_with_near_matches
from dagpen.workbench import screens
from dagpen.workbench.usual_steps import with_own_steps, with_usual_steps


def read_table(
    source: Location | Sequence[Location],
    *,
    samples: Location | None = None,
    transpose: bool | None = None,
    order: Order | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_line: int | None = None,
    names_column: int | None = None,
    quantity: str | None = None,
    variable_names: str | None = None,
    compensate: bool | None = None,
    keep_columns: Iterable[str] | None = None,
    ignore_columns: Iterable[str] | None = None,
    data_lines: str | None = None,
    data_columns: str | None = None,
    label_lines: str | None = None,
    label_columns: str | None = None,
    sample_columns: Iterable[str] | None = None,
    cells: Iterable[str] | None = None,
    most_cells: int | None = None,
    cell_seed: int | None = None,
    join: bool | None = None,
) -> Table:
    """Read measurements from text, Excel, Parquet, R, GCT, FCS, h5ad, 10x or a saved analysis.

    An option left at None is guessed. The result's doubts and notes are also `DataWarning`s.

    Args:
        source: A path or an open file, or a list of them, each a sample, a condition, or other
            variables of the same samples.
        samples: A sample sheet, whose columns become labels of the samples that it names.
        transpose: True if each row of the file is a variable, False if each is a sample.
        order: An ordering or any list of variables' names; it settles `transpose`.
        sheet: The name of an Excel sheet, or of a table in an .RData file.
        encoding: The text encoding, such as "utf-8".
        separator: One character; a space stands for any run of spaces.
        decimal: "." or ",".
        header_line: The line of the column names, counted from 1; 0 if there is none.
        names_column: The column of the row names, counted from 1; 0 if there is none.
        quantity: Which of several quantities per sample to take, such as "TPM", or a layer.
        variable_names: The column that names the variables, in a single-cell file or a long table.
        compensate: Apply an FCS file's compensation matrix.
        keep_columns: Columns that are measurements, although they look like annotations.
        ignore_columns: Columns to leave out.
        data_lines: The lines of measurements: numbers from 1, as in "3-10,12" or "5-", or a text
            that they all hold.
        data_columns: The columns of measurements: numbers likewise, or a part of their headings.
        label_lines: Lines that describe the samples, where those are columns; likewise.
        label_columns: Columns that describe the samples, where those are rows; likewise.
        sample_columns: The columns that together name a sample. It makes the table one in long
            form, with its variables in `variable_names` and its values in `quantity`.
        cells: Read only these cells of a single-cell file, such as "cell_type=NK". A cell needs
            one of the values given for each label.
        most_cells: Read at most so many cells of each file, chosen at random.
        cell_seed: The seed of that choice; 0 unless given.
        join: True if several tables hold more variables of the same samples, False if they are
            to be stacked or are sample sheets.
    """
    locations: Any = source if isinstance(source, list | tuple) else [source]
    asked = Reading(
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        header_line=header_line,
        names_column=names_column,
        transpose=transpose,
        quantity=quantity,
        variable_names=variable_names,
        compensate=compensate,
        keep_columns=None if keep_columns is None else as_names(keep_columns),
        ignore_columns=None if ignore_columns is None else as_names(ignore_columns),
        data_lines=data_lines,
        data_columns=data_columns,
        label_lines=label_lines,
        label_columns=label_columns,
        sample_columns=None if sample_columns is None else as_names(sample_columns),
        cells=None if cells is None else as_names(cells),
        most_cells=most_cells,
        cell_seed=cell_seed,
        join=join,
    )
    hints = () if order is None else map(str, chain.from_iterable(as_tiers(order)))
    sheet_of_samples = None if samples is None else Source.of(samples)
    table = read_sources([*map(Source.of, locations)], asked, hints, sheet_of_samples).table
    warn(*table.doubts, *table.notes)
    return table


def prepare(
    table: Any,
    *,
    variables: Iterable[Hashable] | None = None,
    most_variable: int | None = None,
    normalize: str = "none",
    min_detected: float = 0.0,
    transform: str = "none",
    cofactor: float = 5.0,
    missing: str = "auto",
    keep_rows: Mapping[Hashable, Iterable[str]] | None = None,
    drop_samples: Iterable[str] = (),
    condition: Hashable | None = None,
    covariates: Iterable[Hashable] = (),
    hidden_factors: int | str = 0,
    per_table: Mapping[str, Mapping[str, Any]] | None = None,
    values: str | None = None,
    specimen: Hashable | None = None,
    donor: Hashable | None = None,
    treatment: Iterable[Hashable] = (),
    screen: Hashable | None = None,
    usual: bool = True,
    labels: Iterable[Hashable] = (),
    always_keep: Iterable[Hashable] = (),
) -> Table:
    """Choose rows, normalise, choose variables, treat missing cells, transform, drop constants.

    Each new note is also a `DataWarning`. Pass the result itself to `estimate` and the others,
    which then adjust for its `condition`, `covariates` and `hidden_factors`.

    Args:
        table: The result of `read_table`, an example, a DataFrame, a matrix or an AnnData.
        variables: The variables to keep. None keeps all.
        most_variable: Keep only this many, by variance after the transform (but before
            ranking). Of a sparse table that is too large to use whole, None keeps 2,000, with a
            note.
        normalize: "none", "depth" (size factors, for counts), "median" (equal medians, for
            intensities or their logarithms) or "ratios" (to the typical sample, for proportions).
        min_detected: Drop variables that are zero or missing in all but under this share of rows.
        transform: "none", "log", "log1p", "sqrt", "arcsinh" or "rank-normal".
        cofactor: The divisor inside arcsinh.
        missing: "auto", "drop-rows", "drop-variables" or "impute".
        keep_rows: For each label column, the values whose rows are kept.
        drop_samples: Samples to leave out, by name or, if they have none, as "row 1" and so on.
        condition: The column within whose groups each variable is centred. It becomes a label, and
            gaps are filled and variance is judged within its groups. Name it here: gaps filled
            across groups make false edges once the groups are centred.
        covariates: Further columns to adjust for. They become labels likewise.
        hidden_factors: Also adjust for so many leading principal components, or "auto".
        per_table: For each of several joined tables, its own `values`, `normalize`, `transform`,
            `cofactor` or `min_detected`. Given for no table, each goes to those that it fits.
        values: What was measured: "counts", "intensities", "cytometry", "proportions", "logs" or
            "other". Its usual steps take the place of those that are left at their defaults.
        specimen: The column whose rows with one value are technical repeats. They are merged.
        donor: The column whose rows with one value come from one individual. Donors are resampled
            and compared whole, and are adjusted for if they have ten rows or more each.
        treatment: The columns that the experiment varied on purpose.
        screen: The label of a screen's perturbations. What they hit is kept however rare it is,
            and sparse counts stay sparse, for `estimate_screen`.
        usual: False adds no step for `values` and `donor`.
        labels: Further numeric columns, such as the time, to keep as labels.
        always_keep: Variables, such as regulators, that stay beside the `most_variable`.
    """
    table = table_of(table)
    filters = tuple(
        (name, (values,) if isinstance(values, str) else tuple(map(str, values)))
        for name, values in (keep_rows or {}).items()
    )
    spared = as_names(always_keep)
    if unknown := [name for name in spared if name not in table.data.columns]:
        near = listing_with_near_matches(unknown, table.data.columns)
        raise DagpenError(f"always_keep names variables that are not in the data: {near}.")
    how = Preparation(
        variables=None if variables is None else tuple(variables),
        most_variable=most_variable,
        transform=transform,
        cofactor=cofactor,
        missing=missing,
        keep_rows=filters,
        condition=condition,
        normalize=normalize,
        min_detected=min_detected,
        drop_samples=as_names(drop_samples),
        covariates=as_names(covariates),
        hidden_factors=hidden_factors,
    )
    protocol = Protocol(
        values=values,
        specimen=specimen,
        donor=donor,
        treatments=as_names(treatment),
        labels=as_names(labels),
    )
    if screen is not None:
        protocol = screens.as_screen(Analysis("", table, protocol=protocol), screen).protocol
        spared = tuple(dict.fromkeys([*spared, *(name for _, name in protocol.interventions)]))
    if table.blocks or per_table or (usual and (values is not None or donor is not None)):
        named = [name for name, value in asdict(how).items() if value != getattr(Preparation, name)]
        analysis = Analysis("", table, preparation=how, protocol=protocol)
        if spared and screen is None:
            analysis = analysis.ordered(regulators_first(spared, table.data.columns.tolist()))
        own = tuple(
            (name, *step) for name, its in (per_table or {}).items() for step in its.items()
        )
        analysis = with_own_steps(analysis, named, own, usual)
        before = analysis.preparation
        analysis = with_usual_steps(analysis, [*named, *["values", "donor"] * usual])
        how, protocol = analysis.preparation, analysis.protocol
        if added := {n: v for n, v in asdict(how).items() if v != getattr(before, n)}:
            arguments = (f"{name}={value!r}" for name, value in added.items())
            warn(f"As is usual for this experiment: {', '.join(arguments)}.")
    prepared = apply(table, how, protocol, spared)
    if suspects := [name for name in roles.candidates(table) if name in prepared.data.columns]:
        note = (
            f"Used as variables because they hold numbers: {listing(suspects)}. If they describe "
            "the samples, name them among the labels."
        )
        prepared = replace(prepared, notes=(*prepared.notes, note))
    warn(*prepared.notes)
    if cofactor != Preparation.cofactor and not how.uses("transform", "arcsinh"):
        warn('The cofactor was not used: it belongs to transform="arcsinh".')
    if removed := [*how.adjusted_for, *["hidden factors"] * bool(hidden_factors)]:
        prepared.data.attrs[ADJUSTED_FOR] = listing(removed)
    return replace(prepared, notes=table.notes + prepared.notes)
