"""GraphML as a table of edges."""

import re
from xml.parsers import expat

from dagpen.errors import DagpenError

_START = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?graphml)\b")
_LABELS = ("name", "shared name", "label", "NodeLabel")


def is_graph(head: str) -> bool:
    return bool(_START.match(head))


class _Collector:
    """Gathers nodes and edges as the parser passes them, so that no tree is built."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.keys: dict[str, str] = {}
        self.nodes: dict[str, dict[str, str]] = {}
        self.edges: list[tuple[str, str, dict[str, str]]] = []
        self.owners: list[dict[str, str]] = [{}]  # the data of the elements that are open
        self.text: list[str] = []
        self.key = self.root = ""
        self.directed = True

    def start(self, tag: str, given: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self.root = self.root or tag
        self.text.clear()
        if self.root != "graphml":
            raise DagpenError(f"{self.name} is XML ({self.root}), but not GraphML.")
        if tag == "data":
            self.key = self.keys.get(given["key"], given["key"])
        elif tag == "key":
            self.keys[given["id"]] = given.get("attr.name", given["id"])
        elif tag == "graph":
            self.directed = given.get("edgedefault") != "undirected"
        elif tag == "node":
            self.owners.append(self.nodes.setdefault(given["id"], {}))
        elif tag == "edge":
            directed = given["directed"] == "true" if "directed" in given else self.directed
            self.owners.append({} if directed else {"oriented": "false"})
            self.edges.append((given["source"], given["target"], self.owners[-1]))

    def end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("node", "edge"):
            self.owners.pop()
        elif tag in ("data", "NodeLabel") and (text := "".join(self.text).strip()):
            self.owners[-1].setdefault(self.key if tag == "data" else tag, text)
        self.text.clear()

    def refuse_entities(self, *_: object) -> None:
        raise DagpenError(
            f"{self.name} declares XML entities, which are not read because they can hide huge "
            "or outside content. Save the graph again as plain GraphML."
        )


def edge_table(name: str, text: str) -> list[list[str]]:
    """The ends by label and by id, since either may be what the data use; then the attributes."""
    found, parser = _Collector(name), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = found.start, found.end
    parser.CharacterDataHandler = found.text.append
    parser.EntityDeclHandler = found.refuse_entities
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise DagpenError(f"{name} is damaged or incomplete GraphML: {error}.") from None
    except KeyError as error:
        raise DagpenError(f"{name} is damaged GraphML: an element has no {error}.") from None
    label = {
        node: next((data[key] for key in _LABELS if key in data), node)
        for node, data in found.nodes.items()
    }
    keys = list(dict.fromkeys(key for *_, data in found.edges for key in data))
    return [
        ["source", "target", "source id", "target id", *keys],
        *(
            [label.get(a, a), label.get(b, b), a, b, *(data.get(key, "") for key in keys)]
            for a, b, data in found.edges
        ),
    ]
