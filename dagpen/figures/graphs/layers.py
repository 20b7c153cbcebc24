"""A top-down layout in rows, with few crossings."""

from collections.abc import Sequence

import numpy as np

from dagpen.estimation.arrays import Floats, Ints

STARTS, SWEEPS = 4, 4
# An edge through a node misleads more than a crossing does.
THROUGH_A_NODE = 2.5


def levels(count: int, edges: Ints) -> Ints:
    """Each node's row, such that edges point down. One that would close a loop is ignored."""
    below = np.eye(count, dtype=bool)
    for source, target in edges:
        if not below[target, source]:
            below[below[:, source]] |= below[target]
    np.fill_diagonal(below, False)
    level, downward = np.zeros(count, int), np.argsort(below.sum(axis=0), kind="stable")
    for node in downward:
        level[node] = level[below[:, node]].max(initial=-1) + 1
    for node in downward[::-1]:  # a side input stands just above what it acts on
        if below[node].any() and not below[:, node].any():
            level[node] = level[below[node]].min() - 1
    unlinked = ~(below.any(axis=0) | below.any(axis=1))
    return np.where(unlinked, level.max() + 1, level)


def wrapped(level: Ints, longest: int) -> Ints:
    """Rows numbered without gaps. A level of more than `longest` nodes takes several."""
    row, start = np.zeros(len(level), int), 0
    for value in np.unique(level):
        members = np.flatnonzero(level == value)
        needed = -(-len(members) // longest)
        row[members] = start + np.arange(len(members)) * needed // len(members)
        start += needed
    return row


def in_bands(level: Ints, edges: Ints, longest: int) -> Ints:
    """As `wrapped`. Where a row would be too long, whole parts of the network go below the rest."""
    part = np.arange(len(level))
    for source, target in edges:
        part[part == part[target]] = part[source]
    part = np.unique(part, return_inverse=True)[1]
    sizes, depth = np.bincount(part), level.max() + 1
    band, filled = np.zeros(len(level), int), np.zeros((len(sizes), depth), int)
    for members in (part == number for number in np.argsort(-sizes, kind="stable")):
        if members.sum() == 1:  # the unlinked stay last
            band[members] = len(sizes)
            continue
        widths = np.bincount(level[members], minlength=depth)
        fits = ((filled + widths) * (widths > 0) <= longest).all(axis=1) | ~filled.any(axis=1)
        band[members] = fits.argmax()
        filled[fits.argmax()] += widths
    return wrapped(band * depth + level, longest)


def clutter(x: Floats, y: Floats, edges: Ints, clearance: float) -> Floats:
    """Crossings, plus edges that pass through nodes, for each candidate row of `x`."""
    source, target = edges.T
    across, down = (x[:, target] - x[:, source])[..., None], (y[target] - y[source])[:, None]
    to_x, to_y = x[:, None, :] - x[:, source, None], y - y[source, None]
    side = across * to_y - down * to_x  # of each node, from each edge
    parts = side[..., source] * side[..., target] < -1e-9
    crossings = (parts & parts.transpose(0, 2, 1)).sum(axis=(1, 2)) / 2
    squared = across**2 + down**2 + 1e-12
    along = (across * to_x + down * to_y) / squared
    through = (side**2 < clearance**2 * squared) & (along > 0.01) & (along < 0.99)
    return crossings + THROUGH_A_NODE * through.sum(axis=(1, 2))


def _moves(slot: Ints, node: int, others: Ints, last: int) -> Ints:
    """The layouts in which `node` stays, swaps with another of its row, or takes a free slot."""
    wanted = np.r_[slot[node], np.arange(-last, last + 1)]
    gaps = np.abs(wanted[:, None] - slot[others])
    possible = (gaps != 1).all(axis=1)
    moves = np.tile(slot, (possible.sum(), 1))
    moves[:, others] = np.where(gaps[possible] == 0, slot[node], slot[others])
    moves[:, node] = wanted[possible]
    return moves


def _first_slots(rows: Sequence[Ints], edges: Ints, jitter: Floats) -> Ints:
    """Row by row, each node under the middle of its parents."""
    slot = np.zeros(len(jitter), int)
    for members in rows:
        middles = [
            slot[parents].mean() if len(parents := edges[edges[:, 1] == node, 0]) else 0.0
            for node in members
        ]
        order = np.argsort(middles + jitter[members], kind="stable")
        slot[members[order]] = 2 * np.arange(len(members)) - len(members) + 1
    return slot


def columns(row: Ints, edges: Ints) -> tuple[Ints, float]:
    """Each node's place in its row, in half columns from the middle, and the clutter left."""
    rows = [np.flatnonzero(row == number) for number in range(row.max() + 1)]
    last, y = max(*map(len, rows), 3), 1.5 * row.astype(float)

    def cost(slots: Ints) -> Floats:
        slant = (slots[:, edges[:, 0]] - slots[:, edges[:, 1]]) ** 2
        tidiness = 0.02 * slant.sum(axis=1) + 0.002 * (slots**2).sum(axis=1)
        return clutter(slots.astype(float), y, edges, 0.5) + tidiness

    rng, found = np.random.default_rng(0), []
    for start in range(STARTS):
        slot = _first_slots(rows, edges, 3.0 * start * rng.standard_normal(len(row)))
        for _ in range(SWEEPS):
            before = slot
            for node in np.argsort(row, kind="stable"):
                members = rows[row[node]]
                moves = _moves(slot, node, members[members != node], last)
                slot = moves[cost(moves).argmin()]
            if (slot == before).all():
                break
        found.append(slot)
    best = found[cost(np.array(found)).argmin()]
    return best, float(clutter(best[None].astype(float), y, edges, 0.5)[0])
