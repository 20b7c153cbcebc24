"""Source × target heatmaps, from a few variables to regulators × thousands of genes."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from dagpen.figures.palette import GREEN
from dagpen.figures.plots.charts import framed, plain
from dagpen.model.network import strongest_first
from dagpen.model.prior import Tiers

WHOLE_UP_TO = 30
PAGE_COLUMNS, PAGE_ROWS = 30, 25
OVERVIEW_COLUMNS, OVERVIEW_ROWS = 2500, 250
# Weak values are see-through, so that they fade into a light page and a dark one alike.
_ORANGE, _BLUE = "rgba(222,118,20,{})".format, "rgba(43,123,214,{})".format
SIGNED_SCALE = [(0, _ORANGE(1)), (0.499, _ORANGE(0.2)), (0.501, _BLUE(0.2)), (1, _BLUE(1))]
SHARE_SCALE = [
    (0, "rgba(128,128,128,0.07)"),
    (0.002, "rgba(150,80,220,0.1)"),
    (1, "rgba(150,80,220,1)"),
]
ROW_PIXELS, AXIS_PIXELS, LOWEST_PIXELS = 45, 150, 230


class Window(NamedTuple):
    rows: Sequence[Hashable]
    columns: Sequence[Hashable]
    known: pd.DataFrame | None = None  # the edges to mark
    description: str = ""


def pages(
    pairs: pd.DataFrame, value: str, variables: Sequence[Hashable]
) -> dict[str, list[Hashable]]:
    """Sets of targets that fit on screen, by label. Targets with the same top source adjoin."""
    if len(variables) <= WHOLE_UP_TO or pairs.empty:
        return {"All": list(variables[:WHOLE_UP_TO])}
    top = strongest_first(pairs, value).drop_duplicates("target")
    top = top.iloc[np.argsort(pd.factorize(top.source)[0], kind="stable")]
    targets, sources = top.target.tolist(), top.source.tolist()
    found = {
        f"Targets {start + 1}–{min(start + PAGE_COLUMNS, len(targets))}, beginning with those of "
        f"{sources[start]}": targets[start : start + PAGE_COLUMNS]
        for start in range(0, len(targets), PAGE_COLUMNS)
    }
    overview = targets[:OVERVIEW_COLUMNS]
    return found | ({f"Overview of {len(overview):,} targets": overview} if len(found) > 1 else {})


def window(
    pairs: pd.DataFrame,
    value: str,
    variables: Sequence[Hashable],
    columns: list[Hashable],
    known: pd.DataFrame | None,
    tiers: Tiers = (),
) -> Window:
    """With `tiers`, the last one gets no rows and the first no columns, as they hold no edge."""
    marks = "" if known is None else "Green squares mark known edges."
    if len(variables) <= WHOLE_UP_TO:
        first, last = (tiers[0], tiers[-1]) if 1 < len(tiers) < len(variables) else ((), ())
        rows = [name for name in variables if name not in last]
        return Window(rows, [name for name in columns if name not in first], known, marks)
    overview = len(columns) > 150
    into = strongest_first(pairs[pairs.target.isin(columns)], value)
    sources = into.source.tolist()
    if known is not None and not overview:
        sources += known.source[known.target.isin(columns) & known.source.isin(variables)].tolist()
    every = list(dict.fromkeys(sources))
    shown = set(every[: PAGE_ROWS if len(columns) <= PAGE_COLUMNS else OVERVIEW_ROWS])
    place = {name: index for index, name in enumerate(columns)}
    leaders = into.drop_duplicates("target").sort_values(
        "target", key=lambda names: names.map(place)
    )
    rows = [name for name in dict.fromkeys([*leaders.source.tolist(), *every]) if name in shown]
    text = "Targets with no edge are left out."
    if len(rows) < len(every):
        text += f" The strongest {len(rows)} of these targets' {len(every):,} sources are shown."
    if overview:
        return Window(rows, columns, None, f"{text} Drag across it to zoom.")
    return Window(rows, columns, known, f"{marks} {text}")


def _cells(pairs: pd.DataFrame, shown: Window) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    row = pd.Index(shown.rows).get_indexer(pairs.source)
    column = pd.Index(shown.columns).get_indexer(pairs.target)
    inside = (row >= 0) & (column >= 0)
    return row[inside], column[inside], inside


def _side_by_side(
    tables: dict[str, pd.DataFrame], value: str, shown: Window, fill: float, height: int
) -> go.Figure:
    rows, columns = len(shown.rows), len(shown.columns)
    height = min(height, max(AXIS_PIXELS + ROW_PIXELS * rows, LOWEST_PIXELS))
    x, y = [*map(plain, shown.columns)], [*map(plain, shown.rows)]
    figure = make_subplots(
        cols=len(tables), shared_yaxes=True, subplot_titles=list(tables), horizontal_spacing=0.03
    )
    gap = int(max(rows, columns) <= 40)
    for panel, pairs in enumerate(tables.values(), start=1):
        # Where a pair appears at several lags, the largest value is written last.
        pairs = pairs.sort_values(value, key=abs)
        matrix = np.full((rows, columns), fill, np.float32)
        row, column, inside = _cells(pairs, shown)
        matrix[row, column] = pairs[value].to_numpy()[inside]
        figure.add_heatmap(
            z=matrix,
            x=x,
            y=y,
            coloraxis="coloraxis",
            xgap=gap,
            ygap=gap,
            hoverongaps=False,
            hovertemplate=f"%{{y}} → %{{x}}<br>{value} %{{z:.2f}}<extra></extra>",
            row=1,
            col=panel,
        )
        if shown.known is not None:
            row, column, _ = _cells(shown.known, shown)
            size = np.clip(min(680 / len(tables) / columns, (height - 130) / max(rows, 1)), 3, 32)
            figure.add_scatter(
                x=[x[at] for at in column],
                y=[y[at] for at in row],
                mode="markers",
                marker={"symbol": "square-open", "size": size, "color": GREEN, "line_width": 2},
                hoverinfo="skip",
                showlegend=False,
                row=1,
                col=panel,
            )
    common = {"type": "category", "showgrid": False, "showline": True, "mirror": True}
    figure.update_xaxes(**common, title="target", range=[-0.5, columns - 0.5])
    figure.update_yaxes(**common, range=[rows - 0.5, -0.5])
    if columns <= PAGE_COLUMNS:
        figure.update_xaxes(dtick=1, tickfont_size=11).update_yaxes(dtick=1, tickfont_size=11)
    return framed(figure, height, yaxis_title="source", margin_pad=0)


def adjacency(edges: pd.DataFrame, shown: Window) -> go.Figure:
    figure = _side_by_side({"": edges}, "weight", shown, np.nan, 500)
    if len(shown.columns) <= 16:
        figure.update_traces(texttemplate="%{z:.2f}", selector={"type": "heatmap"})
    colours = {"colorscale": SIGNED_SCALE, "cmid": 0, "colorbar_title": "weight"}
    return figure.update_layout(coloraxis=colours)


def shares(tables: dict[str, pd.DataFrame], value: str, shown: Window) -> go.Figure:
    """One heatmap for each table: blank is never and full colour is always."""
    figure = _side_by_side(tables, value, shown, 0.0, 470 if len(tables) <= 2 else 360)
    colours = {"colorscale": SHARE_SCALE, "cmin": 0, "cmax": 1, "colorbar_title": value}
    return figure.update_layout(coloraxis=colours)
