"""Graphviz's DOT as a table of edges.

Parsed here because pydot takes minutes over the graphs of a whole genome.
"""

import re
from collections.abc import Iterator
from itertools import product

from dagpen.errors import DagpenError

_COMMENT = r"//[^\n]*+|/\*(?s:.*?)\*/|(?m:^\#[^\n]*+)"
_QUOTED = r'"(?:[^"\\]|\\(?s:.))*+"'
_ID = rf"{_QUOTED}|<(?:[^<>]|<[^<>]*+>)*+>|-?[\w.]++"
_START = re.compile(rf"(?:\s|{_COMMENT})*+(?:strict\s+)?(?:di)?graph\b\s*(?:{_ID})?\s*\{{", re.I)
_TOKEN = re.compile(
    rf"{_COMMENT}|:\s*(?:{_ID})|(?:{_ID})\s*=\s*(?:{_ID})"  # ports and settings mean nothing here
    rf'|(->|--|\[(?:{_QUOTED}|[^\]"])*+\]|{_ID}|\S)'
)
_ATTRIBUTE = re.compile(rf'"?(\w+)"?\s*=\s*({_ID})')

Look = dict[str, str]


def is_graph(head: str) -> bool:
    return bool(_START.match(head))


def _unquoted(token: str) -> str:
    if not token.startswith('"'):
        return token
    return re.sub(r'\\(["\\])|\\\n', r"\1", token[1:-1]) if "\\" in token else token[1:-1]


class _Graph:
    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.edges: list[tuple[str, str, Look]] = []
        self.labels: dict[str, str] = {}
        tokens = (found[1] for found in _TOKEN.finditer(text, _START.match(text).end()) if found[1])  # type: ignore[union-attr]
        self._block(tokens, {})

    def _block(self, tokens: Iterator[str], default: Look) -> list[str]:
        """Read up to the closing brace, and return the nodes on the way."""
        nodes: list[str] = []
        last: list[str] = []
        arrow, keyword, first = "", "", len(self.edges)
        for token in tokens:
            if token == "}":
                return nodes
            if token in ("->", "--"):
                arrow = token
            elif token[0] == "[" and len(token) > 1:
                look = {key: _unquoted(value) for key, value in _ATTRIBUTE.findall(token)}
                for edge in self.edges[first:]:
                    edge[2].update(look)
                if keyword == "edge":
                    default = default | look
                elif first == len(self.edges) and "label" in look:
                    self.labels |= dict.fromkeys(last, look["label"])
            elif token.lower() in ("graph", "node", "edge", "subgraph"):
                keyword, last = token.lower(), last if arrow else []
                first = first if arrow else len(self.edges)
            elif token in ('"', "[", "|"):
                raise DagpenError(f"{self.name} is not valid DOT: it has a stray {token}.")
            elif token not in (";", ",") and (keyword != "subgraph" or token == "{"):
                ends = self._block(tokens, default) if token == "{" else [_unquoted(token)]
                if arrow:
                    look = default | ({"dir": "none"} if arrow == "--" else {})
                    self.edges += [(a, b, dict(look)) for a, b in product(last, ends)]
                else:
                    first = len(self.edges)
                nodes += ends
                last, arrow, keyword = ends, "", ""
        raise DagpenError(f"{self.name} is incomplete DOT: a brace is never closed.")


def _sign(look: Look, barred: bool) -> str:
    if look.get("arrowhead") == "tee":
        return "-"
    if "coefficient" in look:  # dagpen's own, where an open head marks an uncertain sign
        return "?" if look.get("arrowhead") == "vee" else "+"
    return look.get("sign", "+" if barred else "?")


def edge_table(name: str, text: str) -> list[list[str]]:
    """The ends by id and by label, since either may be what the data use."""
    try:
        graph = _Graph(name, text)
    except RecursionError:
        raise DagpenError(f"{name} is DOT whose braces nest too deeply to read.") from None
    barred = any(look.get("arrowhead") == "tee" for *_, look in graph.edges)
    rows = [["source", "target", "source label", "target label", "sign", "oriented"]]
    for a, b, look in graph.edges:
        ends = (b, a) if look.get("dir") == "back" else (a, b)
        labels = (graph.labels.get(end, end) for end in ends)
        oriented = look.get("dir") not in ("none", "both")
        rows.append([*ends, *labels, _sign(look, barred), str(oriented)])
    return rows
