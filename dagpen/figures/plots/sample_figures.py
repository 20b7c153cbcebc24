"""A regulator and its targets, sample by sample."""

import textwrap
from collections.abc import Hashable

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dagpen.estimation.arrays import Ints
from dagpen.figures.palette import ABSENT, DOWN, PLAIN, SERIES, UP
from dagpen.figures.plots.charts import framed, plain, points_with_line
from dagpen.figures.plots.heatmaps import faded, short_name
from dagpen.questions.regulators import TARGET_KINDS
from dagpen.tables.sparse_frames import dense_frame
from dagpen.text import count
from dagpen.workbench.regulons import KIND_WORDS
from dagpen.workbench.variable_values import Values

MOST_NAMED, MOST_COLUMNS = 60, 400
_LOW_TO_HIGH = [(0, DOWN), (0.49, faded(DOWN, 0)), (0.51, faded(UP, 0)), (1, UP)]
_FULL_COLOUR_AT = 2.5  # standard deviations
_ROOM, _LETTER, _LINE, _STRIP, _GAP = 780, 6.2, 13, 14, 5  # in pixels


def _groups(values: Values) -> pd.Series:
    """Times and other numbers are ordered groups."""
    rows = values.rows
    if "x" in rows:
        numbers = rows.x.astype(pd.CategoricalDtype(ordered=True))
        return numbers.cat.rename_categories(lambda number: f"{number:.15g}")
    groups = rows.group if "group" in rows else pd.Series("", rows.index, "category")
    return groups.cat.remove_unused_categories()


def _columns(codes: Ints) -> Ints:
    """The column of each sorted row. Too many rows share columns, if possible within a group."""
    places = np.arange(len(codes)) * MOST_COLUMNS // max(len(codes), MOST_COLUMNS)
    new_group = (np.diff(codes) > 0) & (codes.max() < MOST_COLUMNS / 2)
    return np.r_[0, np.cumsum((np.diff(places) > 0) | new_group)]


def _column_names(names: pd.Series, groups: pd.Series, columns: Ints, noun: str) -> list[str]:
    """For the hover, and distinct, since plotly would merge equal ones."""
    titles = []
    for (_, own), group in zip(names.groupby(columns), groups, strict=True):
        first = plain(own.iloc[0])
        more = f" and {count(len(own) - 1, f'more {noun}')}, averaged" * (len(own) > 1)
        titles.append(first + more + f"<br>{plain(group)}" * bool(group))
    repeats = pd.Series(titles).groupby(titles).cumcount()
    return [title + " " * repeat for title, repeat in zip(titles, repeats, strict=True)]


def _group_ticks(groups: pd.Series) -> tuple[dict[str, object], float]:
    """Each name over its group, wrapped or upright if need be; and the height that they take."""
    places = pd.Series(np.arange(len(groups))).groupby(groups.to_numpy(), sort=False)
    middles, pixels = places.mean(), _ROOM / len(groups)
    names = [f"{float(n):.4g}" if groups.cat.ordered else short_name(n) for n in middles.index]
    rooms = (places.size() * pixels / _LETTER).astype(int).clip(lower=1)
    lines = [
        textwrap.wrap(name, room, break_long_words=False)
        for name, room in zip(middles.index, rooms, strict=True)
    ]
    spill = max(
        max(map(len, own), default=0) - room for own, room in zip(lines, rooms, strict=True)
    )
    most = max(map(len, lines))
    if not groups.cat.ordered and rooms.min() >= 10 and spill <= 2 and most <= 3:
        wrapped = ["<br>".join(map(plain, own)) for own in lines]
        return {"tickvals": [*middles], "ticktext": wrapped, "tickangle": 0}, _LINE * most
    widths = _LETTER * np.array([*map(len, names)]) + 6
    fits = (np.diff(middles) * pixels >= (widths[1:] + widths[:-1]) / 2).all()
    upright = not fits and not groups.cat.ordered
    ticks, end = {}, -np.inf
    for middle, name, width in zip(middles, names, widths, strict=True):
        half = (_LINE if upright else width) / 2
        if middle * pixels - half >= end:  # the hover names those that would collide
            ticks[middle], end = name, middle * pixels + half
    axis = {"tickvals": [*ticks], "ticktext": [*ticks.values()], "tickangle": -90 * upright}
    return axis, widths.max() if upright else _LINE


def _strip(groups: pd.Series, names: list[str]) -> go.Heatmap:
    codes = groups.cat.codes.to_numpy()
    scale = [faded(PLAIN, 0.15), PLAIN] if groups.cat.ordered else SERIES
    top = max(codes.max(), 1) if groups.cat.ordered else len(SERIES) - 1
    return go.Heatmap(
        z=[codes % (top + 1)],
        zmin=0,
        zmax=top,
        colorscale=[*scale],
        showscale=False,
        hovertext=[names],
        hoverinfo="text",
        xaxis="x2",
        yaxis="y2",
    )


def _row_order(shown: pd.DataFrame, targets: pd.DataFrame) -> Ints:
    """The regulator, and then each kind of target, from those that follow it to the opposite."""
    following = shown.iloc[:, 1:].mul(shown.iloc[:, 0], axis=0).mean().to_numpy()
    return np.r_[0, np.lexsort([-following, targets.kind.map(TARGET_KINDS.index)]) + 1]


def expression_heatmap(
    data: pd.DataFrame, values: Values, targets: pd.DataFrame, title: str, noun: str
) -> tuple[go.Figure, str]:
    """The figure, and how to read it. `values` are the regulator's, with each row's name."""
    groups, regulator = _groups(values), values.name
    order = np.lexsort([values.rows.value, groups.cat.codes])
    groups, rows = groups.iloc[order], values.rows.iloc[order]
    shown = dense_frame(data[[regulator, *targets.target]]).iloc[rows.index]
    shown = (shown - shown.mean()) / shown.std()
    columns, lines = _columns(groups.cat.codes.to_numpy()), _row_order(shown, targets)
    samples = rows.names.str.partition("\n")[0]
    groups = groups.iloc[np.unique(columns, return_index=True)[1]]
    names = _column_names(samples, groups, columns, noun)
    kinds = [f" ({KIND_WORDS[kind]})" * (targets.kind.nunique() > 1) for kind in targets.kind]
    labels = [f"<b>{plain(regulator)}</b>"]
    labels += [plain(name) + kind for name, kind in zip(targets.target, kinds, strict=True)]
    body = len(labels) * float(np.clip(330 / len(labels), 13, 34))
    bar = {"title": "SD", "lenmode": "pixels", "len": min(max(body, 100), 170), "thickness": 12}
    figure = go.Figure(
        go.Heatmap(
            z=shown.groupby(columns).mean().to_numpy(np.float32).T[lines],
            x=names,
            y=[labels[line] for line in lines],
            zmin=-_FULL_COLOUR_AT,
            zmax=_FULL_COLOUR_AT,
            colorscale=_LOW_TO_HIGH,
            hovertemplate="%{x}<br>%{y}: %{z:+.1f} SD<extra></extra>",
            colorbar=bar | {"y": 1, "yanchor": "top", "outlinewidth": 0},
        )
    )
    named = len(rows) <= MOST_NAMED
    ticks = [*map(short_name, samples[:MOST_NAMED])]
    below = 35 + named * _LETTER * max(map(len, ticks))
    within = "" if values.label is None else f" within each {plain(values.label)}"
    sorting = f", from the lowest {plain(regulator)} to the highest{within}"
    by_label = len(groups.cat.categories) > len(rows) / 2
    along = f"{count(len(rows), noun)}{f' by {plain(values.label)}' if by_label else sorting}"
    common = {"type": "category", "showgrid": False, "tickfont_size": 11}
    figure.update_yaxes(**common, autorange="reversed", dtick=1)
    figure.update_xaxes(**common, title={"text": along, "standoff": 8}, showticklabels=named)
    if named:
        figure.update_xaxes(tickvals=[*range(len(names))], ticktext=ticks, tickangle=-90)
    above, strip = 42.0, 0 if values.label is None else _STRIP + _GAP
    if strip:
        axis, height = _group_ticks(groups)
        above, bare = above + height, {"showgrid": False, "zeroline": False, "fixedrange": True}
        figure.add_trace(_strip(groups, names)).update_layout(
            xaxis_fixedrange=True,
            yaxis_domain=[0, body / (body + strip)],
            xaxis2=axis | bare | {"anchor": "y2", "side": "top", "tickfont_size": 11},
            yaxis2=bare | {"anchor": "x2", "domain": [1 - _STRIP / (body + strip), 1]},
            yaxis2_tickvals=[0],
            yaxis2_ticktext=[f"<i>{short_name(values.label)}</i>"],
        )
        borders = np.flatnonzero(np.diff(groups.cat.codes)) + 0.5
        if not by_label and len(borders) < MOST_NAMED:
            line = {"xref": "x2", "yref": "paper", "y0": 0, "y1": 1, "line_color": ABSENT}
            line |= {"type": "line", "line_width": 1}
            figure.update_layout(shapes=[line | {"x0": at, "x1": at} for at in borders])
    framed(figure, int(above + strip + body + below), margin={"t": above, "pad": 2})
    figure.update_layout(title=heading(title), meta=f"{regulator} targets heatmap")
    text = "Orange is above a variable's average and purple below, in standard deviations (SD)."
    text += f" Neighbouring {noun}s are averaged." * (len(names) < len(rows))
    return figure, text + " Point at a column for its name." * (not named)


def heading(title: str) -> dict[str, object]:
    """Inside the figure, so that a saved one says what it leaves out."""
    return {"text": plain(title), "font_size": 14, "y": 1, "yanchor": "top", "pad_t": 8}


def against_own_level(regulator: Hashable, level: pd.Series, activity: pd.Series) -> go.Figure:
    figure = go.Figure(points_with_line(np.c_[level, activity]))
    titles = {"xaxis_title": plain(regulator), "yaxis_title": f"activity of {plain(regulator)}"}
    return framed(figure, 300, showlegend=False, margin_t=10, **titles)
