"""Which edges of a DAG point the same way in every graph that fits the data equally well."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import combinations


def oriented(edges: Sequence[tuple[Hashable, Hashable]], given: Sequence[bool]) -> list[bool]:
    """Colliders and the `given` directions, closed under Meek's (1995) four rules."""
    parents: defaultdict[Hashable, set[Hashable]] = defaultdict(set)
    near: defaultdict[Hashable, set[Hashable]] = defaultdict(set)
    for source, target in edges:
        parents[target].add(source)
        near[source].add(target)
        near[target].add(source)
    sure: defaultdict[Hashable, set[Hashable]] = defaultdict(set)  # parents whose arrow is certain
    for (source, target), known in zip(edges, given, strict=True):
        if known or parents[target] - near[source] - {source}:
            sure[target].add(source)

    def forced(a: Hashable, b: Hashable) -> bool:
        if sure[a] - near[b] or any(a in sure[c] for c in sure[b]):
            return True
        beside = sure[b] & near[a]
        undecided = [c for c in beside if c not in sure[a]]
        if any(d not in near[c] for c, d in combinations(undecided, 2)):
            return True
        return any((sure[c] & near[a]) - near[b] for c in beside)

    open_edges = [(a, b) for a, b in edges if a not in sure[b]]
    while settled := [(a, b) for a, b in open_edges if forced(a, b)]:
        for a, b in settled:
            sure[b].add(a)
        open_edges = [(a, b) for a, b in open_edges if a not in sure[b]]
    return [source in sure[target] for source, target in edges]
