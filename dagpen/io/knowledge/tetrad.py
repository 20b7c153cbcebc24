"""Tetrad's text files: knowledge, and graphs as it and causal-learn print them."""

import re
from dataclasses import dataclass, field

from dagpen.errors import DagpenError

_KNOWLEDGE = re.compile(r"(?im)^\W*(/knowledge|addtemporal|forbiddirect|requiredirect)\W*$")
_GRAPH = re.compile(r"(?im)^\W*Graph (Nodes|Edges):")
_TIER = re.compile(r"(\d+)([*-]*)")
_EDGE = re.compile(r"(?:\d+\.\s+)?(.+?)\s+([<o-])-([>o-])\s+(.+)")
_KINDS = {
    "forbiddirect": "forbidden",
    "forbiddengroup": "forbidden",
    "requiredirect": "required",
    "requiredgroup": "required",
}


@dataclass
class Sections:
    """Names are as written, and may hold the wildcard *."""

    tiers: dict[int, list[str]] = field(default_factory=dict)
    next_only: set[int] = field(default_factory=set)  # tiers that may only cause the next one
    # For "forbidden" and "required", groups of sources with their targets.
    edges: dict[str, list[tuple[list[str], list[str]]]] = field(default_factory=dict)

    @property
    def rows(self) -> list[list[str]]:
        groups = [a + b for section in self.edges.values() for a, b in section]
        return [*filter(None, self.tiers.values()), *groups]


def is_knowledge(head: str) -> bool:
    return bool(_KNOWLEDGE.search(head))


def sections(name: str, lines: list[str]) -> Sections:
    found, section = Sections(), ""
    sources: list[str] = []
    for number, line in enumerate(lines, 1):
        words = re.findall(r'[^\s,;"]+', line)
        if not words or words[0].startswith(("//", "#")) or words[0].lower() == "/knowledge":
            continue
        if words[0].lower() in ("addtemporal", *_KINDS) and not sources:
            section = words[0].lower()
        elif section == "addtemporal" and (tier := _TIER.fullmatch(words[0])):
            found.tiers.setdefault(int(tier[1]), []).extend(words[1:])
            found.next_only |= {int(tier[1])} if "-" in tier[2] else set()
        elif section.endswith("direct") and len(words) == 2:
            found.edges.setdefault(_KINDS[section], []).append((words[:1], words[1:]))
        elif section.endswith("group"):  # a line of sources, then a line of targets
            if sources:
                found.edges.setdefault(_KINDS[section], []).append((sources, words))
            sources = [] if sources else words
        else:
            raise DagpenError(
                f"{name} is a Tetrad knowledge file, but line {number} (“{line.strip()[:60]}”) is "
                "neither a numbered tier under addtemporal nor a pair under forbiddirect or "
                "requiredirect."
            )
    if sources:
        raise DagpenError(f"{name} ends in a group of sources that has no line of targets.")
    return found


def is_graph(head: str) -> bool:
    return bool(_GRAPH.search(head))


def edge_table(name: str, text: str) -> list[list[str]]:
    rows, section = [["source", "target", "oriented"]], ""
    nodes: set[str] = set()
    for line in filter(None, (line.strip(' \t",;') for line in text.splitlines())):
        if line.endswith(":"):
            section = line.lower()
        elif section == "graph nodes:":
            nodes.update(re.split("[;,]", line))
        elif section == "graph edges:" and not line.startswith(("#", "//")):
            if not (edge := _EDGE.fullmatch(line)):
                raise DagpenError(f"{name} is a Tetrad graph, but “{line[:60]}” is not an edge.")
            a, left, right, rest = edge.groups()
            b = rest if rest in nodes else rest.split()[0]  # properties may follow
            oriented = (left == "<") != (right == ">")
            rows.append([*((b, a) if oriented and left == "<" else (a, b)), str(oriented)])
    return rows
