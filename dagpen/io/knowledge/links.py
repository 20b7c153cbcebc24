"""Edges as a file gives them, before their names are matched."""

import re
from dataclasses import dataclass, field

from dagpen.io.knowledge.sheet import as_number
from dagpen.model.analysis import KnownEdge

_POSITIVE = re.compile(r"\++|->|activat.*|induc.*|positive|up([- ]?regulat.*)?|stimulat.*")
_NEGATIVE = re.compile(r"-+|[−–]|-\||inhibit.*|repress.*|negative|down([- ]?regulat.*)?")


@dataclass
class Links:
    edges: list[KnownEdge]
    notes: list[str] = field(default_factory=list)
    undirected: list[KnownEdge] = field(default_factory=list)  # those of `edges` that are


def sign_in(cell: str) -> int:
    if (number := as_number(cell)) is not None:
        return (number > 0) - (number < 0)
    return bool(_POSITIVE.fullmatch(cell.lower())) - bool(_NEGATIVE.fullmatch(cell.lower()))
