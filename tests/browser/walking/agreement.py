"""Whether the graph that is painted is the one in the table. It uses none of dagpen's code."""

import base64
import re
from collections import Counter

import pandas as pd
import pyarrow as pa
import pytest

_WEIGHT = re.compile(r"\nWeight (\S+)")
_PART = r"(?:^|\. )Showing "


def _number(text):
    return int(text.replace(",", ""))


def _said(shown, pattern):
    return next(filter(None, (re.search(pattern, text) for text in shown["remarks"])), None)


def _key(edge):
    lag = edge.get("lag")
    return str(edge["source"]), str(edge["target"]), 0 if pd.isna(lag) else int(lag)


def _head(row):
    if not row.get("oriented", True):
        return "none"
    if row["weight"] * row.get("refit", 0) < 0:
        return "unsigned"
    return "activation" if row["weight"] > 0 else "inhibition"


def _estimated(edges):
    return [edge for edge in edges if _WEIGHT.search(edge["title"])]


def tables_of(shown):
    return [pa.ipc.open_stream(base64.b64decode(one)).read_pandas() for one in shown["tables"]]


def _centre(shown):
    """The variable whose edges alone are on show."""
    found = _said(shown, r"^Showing (.*?)(?: and (?:[a-z -]*[\d,]+ of )?its \d|, which is linked)")
    return found and found[1]


def _same_edges(shown, painted, table):
    """A graph that says that it shows a part must have every edge among its nodes; or,
    around one variable, every such edge of that variable."""
    rows, nodes = table.to_dict("records"), set(shown["graphs"][0][0]["nodes"])
    if _said(shown, _PART):
        rows = [row for row in rows if nodes.issuperset(_key(row)[:2])]
    if centre := _centre(shown):
        rows = [row for row in rows if centre in _key(row)[:2]]
    drawn, listed = Counter(map(_key, painted)), Counter(map(_key, rows))
    assert drawn == listed, f"only drawn: {[*drawn - listed]}; only listed: {[*listed - drawn]}"
    by_key, looks = {_key(edge): edge for edge in painted}, set()
    for row in rows:
        edge = by_key[_key(row)]
        looks.add((row.get("status"), edge["look"]))
        if pd.notna(row.get("weight")):
            weight = float(_WEIGHT.search(edge["title"])[1])
            assert weight == pytest.approx(row["weight"], abs=6e-4), f"{edge} is listed as {row}"
            assert edge["head"] == _head(row), f"{edge} is listed as {row}"
    if "status" in table:
        statuses, styles = ({pair[side] for pair in looks} for side in (0, 1))
        assert len(statuses) == len(styles) == len(looks), f"statuses and their looks: {looks}"


def check_estimate(shown, table):
    """`table` has every estimated edge, as the download does."""
    _same_edges(shown, _estimated(shown["graphs"][0][0]["painted"]), table)


def _check_network_page(shown, table):
    painted = shown["graphs"][0][0]["painted"]
    remarked = _said(shown, r"^([\d,]+) edges?\. For scores")
    counted = shown["edges"] or (remarked[1] if remarked else "0" * shown["empty"])
    part = _said(shown, r"^Showing .*\(([\d,]+) of ([\d,]+) edges\)")
    stated = [*map(_number, part.groups() if part else [counted, counted])]
    assert [len(_estimated(painted)), _number(counted)] == stated, f"the page states {stated}"
    if table is None:
        return
    if not _centre(shown):
        assert table.weight.count() == _number(counted), f"the page counts {counted} edges"
    _same_edges(shown, painted, table if shown["missed"] else table[table.weight.notna()])


def check(shown):
    """Returns whether there was a table of edges to compare with."""
    for panel in (panel for graph in shown["graphs"] for panel in graph):
        painted = [[edge["source"], edge["target"], edge["title"]] for edge in panel["painted"]]
        assert (panel["nodes"] or not painted) and panel["width"], f"{panel['title']} is blank"
        assert sorted(painted) == sorted(panel["held"]), f"{panel['title']} paints other edges"
        for source, target, title in painted:
            assert title.startswith((f"{source} → {target}", f"{source} – {target}")), title
    if not shown["graphs"]:
        explained = shown["stopped"] or _said(shown, "^No edge")
        assert shown["page"] != "Network" or explained, "no graph, and no word of why"
        return False
    panels, tables = shown["graphs"][0], tables_of(shown)
    table = next((one for one in tables if {"source", "target"} <= set(one)), None)
    if shown["page"] == "Network":
        of_estimate = table is not None and "weight" in table
        _check_network_page(shown, table if of_estimate else None)
        if table is not None and not of_estimate and len(shown["graphs"]) > 1:  # the open tab's
            _same_edges(shown, shown["graphs"][1][0]["painted"], table)
    elif re.match(r"1\. .* against 2\. ", panels[0]["title"]):
        apart = [edge for edge in panels[0]["painted"] if not edge["title"].endswith("In both")]
        _same_edges(shown, apart, pd.DataFrame() if table is None else table)
    elif table is not None:
        _same_edges(shown, panels[0]["painted"], table)
    elif tables and "Method" in tables[0]:
        for panel, counted in zip(panels, map(_number, tables[0].Edges), strict=False):
            drawn = len(panel["painted"])
            whole = not _said(shown, _PART)
            assert drawn == counted if whole else drawn <= counted, f"{drawn} of {counted} drawn"
    return table is not None
