"""Choosing which cells of a single-cell file to read."""

from collections import Counter
from dataclasses import dataclass
from functools import partial

import pandas as pd
import streamlit as st

from dagpen.io.tables.single_cells.chosen_cells import LARGEST_SEED, by_label, shown
from dagpen.io.tables.single_cells.survey import surveyed
from dagpen.text import count
from dagpen.ui.data import upload_panel
from dagpen.ui.parts.widgets import bound, button, remark
from dagpen.ui.visit import state
from dagpen.workbench.uploads import Upload

TITLE = "Cells to read"


@dataclass
class _Draft:
    """Reading takes a while, so the choice waits here until it is complete."""

    begun_from: object
    values: dict[str, list[str]]  # by label
    most: int | None
    seed: int

    @property
    def options(self) -> dict[str, object]:
        pairs = [f"{label}={value}" for label, values in self.values.items() for value in values]
        seed = self.seed if self.most else None
        return {"cells": tuple(pairs) or None, "most_cells": self.most, "cell_seed": seed}

    def relabel(self, old: str | None, new: str | None) -> None:
        pairs = [(new, []) if label == old else (label, v) for label, v in self.values.items()]
        pairs += [(new, [])] * (old is None)
        self.values = {label: values for label, values in pairs if label is not None}

    def size_in(self, labels: pd.DataFrame) -> int:
        keep = pd.Series(True, labels.index)
        for label, values in self.values.items():
            if values:
                keep &= labels[label].isin(values)
        return min(int(keep.sum()), self.most or len(labels))


def _as_asked(upload: Upload, labels: list[str]) -> _Draft:
    asked = upload.asked
    files = [(source.file_name, len(source.content)) for source in upload.sources]
    origin = files, labels, asked.cells, asked.most_cells, asked.cell_seed
    values = {label: some for label, some in by_label(asked.cells).items() if label in labels}
    first: dict[str, list[str]] = {label: [] for label in labels[:1]}
    return _Draft(origin, values or first, asked.most_cells, asked.cell_seed or 0)


def _label_row(
    draft: _Draft, row: int, label: str | None, others: list[str], files: list[pd.DataFrame]
) -> None:
    left, right = st.columns([1, 3])
    with left:
        bound(
            st.selectbox,
            "And by" if row else "Choose by",
            label,
            partial(draft.relabel, label),
            key=f"cells_label_{row}",
            options=others if label is None else [label, *others],
            index=None,
            placeholder="Another label" if row else "A label",
            help="One of the file's labels for its cells, such as the cell type.",
        )
    if label is None:
        return
    sizes: Counter[str] = Counter()
    for labels in files:
        sizes.update(labels[label].value_counts().to_dict())
    words = {value: f"{shown(value)} ({size:,})" for value, size in sizes.most_common()}
    draft.values[label] = [value for value in draft.values[label] if value in words]
    with right:
        bound(
            st.multiselect,
            "Values",
            draft.values[label],
            lambda values: draft.values.update({label: values}),
            key=f"cells_values_{row}",
            options=list(words),
            format_func=words.get,
            select_all=False,
            placeholder="Any",
            help="A cell is read if it has one of these. In brackets is how many cells have it.",
        )


def _sample_controls(draft: _Draft) -> None:
    bound(
        st.number_input,
        "At most so many cells",
        draft.most,
        partial(setattr, draft, "most"),
        key="cells_most",
        min_value=1,
        step=1000,
        placeholder="All",
        width=200,
        help="If there are more, so many are drawn at random. Of several files, from each.",
    )
    bound(
        st.number_input,
        "Seed",
        draft.seed,
        lambda seed: setattr(draft, "seed", seed or 0),
        key="cells_seed",
        min_value=0,
        max_value=LARGEST_SEED,
        width=140,
        disabled=draft.most is None,
        help="The same seed draws the same cells. Try another, to see which edges stay.",
    )


def show(upload: Upload) -> None:
    """Draws nothing unless the upload has a single-cell file."""
    if not (files := surveyed(upload.sources)):
        return
    visit = state.visit()
    labels = [label for label in files[0] if all(label in other for other in files)]
    fresh, draft = _as_asked(upload, labels), visit.choices.get("cells_draft")
    if draft is None or draft.begun_from != fresh.begun_from:
        draft = visit.choices["cells_draft"] = fresh
    with st.container(border=True) if visit.failed else st.expander(TITLE):
        if visit.failed:
            st.markdown(f"**{TITLE}**")
        others = [label for label in labels if label not in draft.values]
        one_more = bool(others) and all(draft.values.values())
        for row, label in enumerate([*draft.values, *[None] * one_more]):
            _label_row(draft, row, label, others, files)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            _sample_controls(draft)
            button(
                "Read these cells",
                lambda: upload_panel.load(upload.asking(**draft.options)),
                type="primary" if visit.failed else "secondary",
                key="cells_read",
                help="Read the file again, with only the chosen cells.",
            )
            if all(map(len, files)):
                size, every = sum(map(draft.size_in, files)), sum(map(len, files))
                remark(f"{size:,} of {count(every, 'cell')} chosen")
