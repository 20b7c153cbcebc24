"""Edge tables in the formats of other programs."""

import io
import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from dagpen.errors import DagpenError
from dagpen.model.network import RESTS_ON, Network, sign_of

FIGURE_FORMATS = "svg", "pdf", "png"
MOST_MATRIX_CELLS = 25_000_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")


def looks_like_formula(cell: object) -> bool:
    return isinstance(cell, str) and cell.startswith(_FORMULA_STARTS)


def spreadsheet_cautions(table: pd.DataFrame) -> list[str]:
    changed = any(
        map(
            looks_like_formula,
            {*table.get("source", table.get("regulator", ())), *table.get("target", ())},
        )
    )
    return [
        "Names that begin with = + - or @ get a leading ' so that spreadsheets show them."
    ] * changed


def _inert(cell: object) -> object:
    return f"'{cell}" if looks_like_formula(cell) else cell


def as_csv(table: pd.DataFrame, separator: str = ",") -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = [name for name, dtype in table.dtypes.items() if dtype.kind not in "fiub"]
    safe = table.copy()
    for name in text:
        safe[name] = safe[name].map(_inert)
    return safe.rename(columns=_inert).to_csv(index=False, sep=separator, lineterminator="\n")


def for_spreadsheet(table: pd.DataFrame, separator: str = ",") -> bytes:
    """Excel reads a name such as NF-κB correctly only after a byte-order mark."""
    text = as_csv(table, separator)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def adjacency_csv(network: Network, separator: str = ",", mirrored: bool = True) -> bytes:
    """If `mirrored`, an edge that is not oriented stands in both of its cells."""
    if len(network.variables) ** 2 > MOST_MATRIX_CELLS:
        raise DagpenError(
            f"A matrix of {len(network.variables):,} variables is too large to be useful. "
            "The edge table holds the same weights."
        )
    if mirrored and "oriented" in network.edges:
        open_edges = network.edges[~network.edges.oriented]
        turned = open_edges.rename(columns={"source": "target", "target": "source"})
        network = replace(network, edges=pd.concat([network.edges, turned]))
    matrix = network.adjacency.rename_axis(index="source \\ target", columns=None)
    return for_spreadsheet(matrix.reset_index(), separator)


def _relation(edge: dict[Any, Any]) -> str:
    if not edge.get("oriented", True) or "persistence" in edge:
        return "linked"
    lag = f"_lag{edge['lag']}" if "lag" in edge else ""
    sign = sign_of(edge) if "weight" in edge else 0
    return ("affects", "activates", "inhibits")[sign] + lag


def as_sif(edges: pd.DataFrame, variables: Sequence[Hashable]) -> bytes:
    def name(variable: Hashable) -> str:
        return re.sub(r"[\t\r\n]", " ", str(variable))

    lines = [
        f"{name(edge['source'])}\t{_relation(edge)}\t{name(edge['target'])}"
        for edge in edges.to_dict("records")
    ]
    joined = {*edges.source.tolist(), *edges.target.tolist()}
    lines += [name(variable) for variable in variables if variable not in joined]
    return "".join(f"{line}\n" for line in lines).encode()


def as_graphml(edges: pd.DataFrame, variables: Sequence[Hashable]) -> bytes:
    import networkx

    def name(variable: Hashable) -> str:
        return _NOT_IN_XML.sub("\ufffd", str(variable))

    graph = networkx.MultiDiGraph()
    graph.add_nodes_from((name(variable), {"name": name(variable)}) for variable in variables)
    for number, edge in enumerate(edges.to_dict("records")):
        ends = name(edge.pop("source")), name(edge.pop("target"))
        given = {column: value for column, value in edge.items() if value is not None}
        graph.add_edge(*ends, f"e{number}", interaction=_relation(edge), **given)
    file = io.BytesIO()
    networkx.write_graphml(graph, file, named_key_ids=True)
    return file.getvalue()


def as_dot(edges: pd.DataFrame, variables: Sequence[Hashable]) -> bytes:
    def quoted(variable: Hashable) -> str:
        return '"' + str(variable).replace("\\", "\\\\").replace('"', '\\"') + '"'

    lines = ["digraph dagpen {", *(f"  {quoted(variable)};" for variable in variables)]
    for edge in edges.to_dict("records"):
        # Graphviz reserves "weight" for its own layout and refuses negative values there.
        look = f'coefficient="{edge["weight"]:.6g}", penwidth={1 + 3 * abs(edge["weight"]):.2f}'
        look += (", arrowhead=vee", "", ", arrowhead=tee")[sign_of(edge)]
        look += "" if edge.get("oriented", True) else ", dir=none"
        look += f', label="lag {edge["lag"]}"' if "lag" in edge else ""
        look += f", style=dotted, {RESTS_ON}={edge[RESTS_ON]}" if edge.get(RESTS_ON) else ""
        lines.append(f"  {quoted(edge['source'])} -> {quoted(edge['target'])} [{look}];")
    return "\n".join([*lines, "}\n"]).encode()
