"""The compiled weighted lasso: an active-set method inside a growing working set.

`z` has one standardised variable per row, scaled so that a dot product is a correlation. `exact`
holds those products in double precision, or has no rows when they are computed on demand.
Single-precision products only ever nominate a variable; double precision decides on it.
"""

import numpy as np

from dagpen.estimation.arrays import Floats, Ints, Mask, Singles
from dagpen.estimation.running.compiled import first_kernel, kernel

TOLERANCE = 1e-10
# A squared distance below this puts a variable in the span of the others.
SINGULAR = 1e-11
# Of two variables this close in merit the earlier wins, so rounding never picks among copies.
TIE = 1e-12
NOMINATIONS = 16
# Streamed products are summed this many samples at a time. In one long sum, the bound on the
# rounding error would outgrow the penalty and nominate every variable.
CHUNK = 2048


@kernel
def product(z: Floats, exact: Floats, variable: int, source: int) -> float:
    if exact.shape[0]:
        return exact[variable, source]
    total = 0.0
    for sample in range(z.shape[1]):
        total += z[variable, sample] * z[source, sample]
    return total


@kernel
def extend_factor(factor: Floats, size: int) -> float:
    """Turn row `size` of a Gram matrix into its Cholesky row; return the squared pivot."""
    pivot = factor[size, size]
    for column in range(size):
        total = factor[size, column]
        for inner in range(column):
            total -= factor[size, inner] * factor[column, inner]
        factor[size, column] = total / factor[column, column]
        pivot -= factor[size, column] ** 2
    factor[size, size] = np.sqrt(max(pivot, SINGULAR))
    return pivot


@kernel
def solve_factored(factor: Floats, size: int, vector: Floats) -> None:
    for row in range(size):
        total = vector[row]
        for column in range(row):
            total -= factor[row, column] * vector[column]
        vector[row] = total / factor[row, row]
    for row in range(size - 1, -1, -1):
        solved = vector[row] / factor[row, row]
        vector[row] = solved
        for column in range(row):
            vector[column] -= factor[row, column] * solved


@kernel
def _solve_working_set(
    z: Floats, exact: Floats, target: int, members: Ints, level: Floats, theta: Floats, steps: int
) -> tuple[float, bool]:
    """Solve the lasso on `members` in place; return the violation left and whether θ moved.

    Each step solves the active variables exactly with their signs held, and stops short where one
    would change sign. Unlike coordinate descent, this is not slowed by correlated columns.
    """
    size = len(members)
    room = min(size, z.shape[1] + 1 + np.count_nonzero(theta))
    rows, factor = np.empty((room, size)), np.empty((room, room))
    active, sign = np.empty(room, np.int64), np.zeros(size)
    with_target, gradient, step = np.empty(size), np.empty(size), np.empty(room)
    count = loaded = factored = 0
    for member in range(size):
        with_target[member] = product(z, exact, target, members[member])
        if theta[member] != 0:
            sign[member] = 1.0 if theta[member] > 0 else -1.0
            active[count] = member
            count += 1

    violation = 0.0
    for taken in range(steps + 1):
        for member in range(size):
            gradient[member] = with_target[member]
        for slot in range(count):
            if slot >= loaded:
                for member in range(size):
                    rows[slot, member] = product(z, exact, members[active[slot]], members[member])
            weight = theta[active[slot]]
            for member in range(size):
                gradient[member] -= weight * rows[slot, member]
        loaded = count

        unsolved = 0.0
        for slot in range(count):
            member = active[slot]
            step[slot] = gradient[member] - sign[member] * level[member]
            unsolved = max(unsolved, abs(step[slot]))
        entering, excess = -1, TOLERANCE
        for member in range(size):
            if sign[member] == 0 and abs(gradient[member]) - level[member] > excess + TIE:
                entering, excess = member, abs(gradient[member]) - level[member]
        violation = max(unsolved, excess if entering >= 0 else 0.0)
        if violation <= TOLERANCE or taken == steps:
            return violation, taken > 0

        if unsolved <= TOLERANCE:
            if count == room:
                break
            for slot in range(count):
                step[slot] = 0.0
            sign[entering] = 1.0 if gradient[entering] > 0 else -1.0
            active[count], step[count] = entering, sign[entering] * excess
            for member in range(size):
                rows[count, member] = product(z, exact, members[entering], members[member])
            count += 1
            loaded = count
        for slot in range(factored, count):
            for other in range(slot + 1):
                factor[slot, other] = rows[slot, active[other]]
            extend_factor(factor, slot)
        factored = count
        solve_factored(factor, count, step)

        length, leaving = 1.0, -1
        for slot in range(count):
            member = active[slot]
            crosses = level[member] > 0 and sign[member] * step[slot] < 0
            if crosses and -theta[member] / step[slot] < length:
                length, leaving = -theta[member] / step[slot], slot
        for slot in range(count):
            theta[active[slot]] += length * step[slot]
        if leaving >= 0:
            theta[active[leaving]] = sign[active[leaving]] = 0.0
            for slot in range(leaving, count - 1):
                active[slot] = active[slot + 1]
                for member in range(size):
                    rows[slot, member] = rows[slot + 1, member]
            count -= 1
            loaded, factored = count, leaving
    return violation, True


@kernel
def nominate(gradient: Singles, bar: float, taken: Mask, nominees: Ints) -> int:
    """Fill `nominees` with the free variables furthest above `bar`; return how many there are."""
    found, room = 0, len(nominees)
    floor = np.float32(bar)
    for start in range(0, len(gradient), 64):
        # Nearly every stretch holds nothing, and counting is a vector instruction.
        stretch = gradient[start : start + 64]
        above = 0
        for offset in range(len(stretch)):
            above += abs(stretch[offset]) > floor
        if above == 0:
            continue
        for source in range(start, start + len(stretch)):
            merit = abs(gradient[source])
            if merit <= floor or taken[source]:
                continue
            slot = min(found, room - 1)
            while slot > 0 and abs(gradient[nominees[slot - 1]]) < merit:
                nominees[slot] = nominees[slot - 1]
                slot -= 1
            nominees[slot] = source
            found = min(found + 1, room)
            if found == room:
                floor = abs(gradient[nominees[room - 1]])
    return found


@first_kernel
def solve_targets(
    z: Floats,
    exact: Floats,
    screen: Singles,
    screen_row: Ints,
    streamed: bool,
    position: Ints,
    reach: Ints,
    level: Floats,
    special: tuple[Ints, Ints, Floats],
    start: tuple[Ints, Ints, Floats],
    steps: int,
) -> tuple[Ints, Ints, Floats, Floats, Mask]:
    """Solve one weighted lasso per target whose `level` is not NaN; the others keep `start`.

    `level` is the penalty of every pair not in `special`. Normally `screen` holds all products in
    single precision. When `streamed`, its row `screen_row[r]` is instead target r's gradient at
    `start` (−1 for none), and a target whose solution moved is returned as unsettled.
    """
    widest = max(reach.max(), 1)
    members, levels, theta = np.empty(widest, np.int64), np.empty(widest), np.empty(widest)
    slot_of, taken = np.empty(widest, np.int64), np.zeros(widest, np.bool_)
    gradient = np.empty(widest, np.float32)
    violation, unsettled = np.zeros(len(position)), np.zeros(len(position), np.bool_)
    out_row, out_source, out_value = [0][:0], [0][:0], [0.0][:0]
    # The worst rounding error of a single-precision product of two unit vectors.
    terms = min(z.shape[1], CHUNK) + z.shape[1] // CHUNK if streamed else z.shape[1]
    rounding = 1.2e-7 * (8 if exact.shape[0] else terms + 8)
    next_special = next_start = 0

    for row in range(len(position)):
        size, first_special = 0, next_special
        while next_special < len(special[0]) and special[0][next_special] == row:
            source = special[1][next_special]
            taken[source], slot_of[source] = True, -1
            if special[2][next_special] < np.inf:
                members[size], levels[size], theta[size] = source, special[2][next_special], 0.0
                slot_of[source] = size
                size += 1
            next_special += 1
        while next_start < len(start[0]) and start[0][next_start] == row:
            source = start[1][next_start]
            if not taken[source] and level[row] != np.inf:
                members[size], levels[size], theta[size] = source, level[row], start[2][next_start]
                taken[source] = True
                size += 1
            elif taken[source] and slot_of[source] >= 0:
                theta[slot_of[source]] = start[2][next_start]
            next_start += 1

        k, target = reach[row], position[row]
        while not np.isnan(level[row]):
            moved = False
            if size:
                violation[row], moved = _solve_working_set(
                    z, exact, target, members[:size], levels[:size], theta[:size], steps
                )
            if level[row] == np.inf or violation[row] > TOLERANCE:
                break
            if streamed and (moved or screen_row[row] < 0):
                unsettled[row] = True
                break
            norm, current = 1.0, screen[screen_row[row], :k]
            for member in range(size):
                norm += abs(theta[member])
                if not streamed and theta[member] != 0:
                    weight, parent = np.float32(theta[member]), screen[members[member]]
                    for source in range(k):
                        gradient[source] = current[source] - weight * parent[source]
                    current = gradient[:k]
            room = min(max(NOMINATIONS * (4 if streamed else 1), size), widest - size)
            if room == 0:
                break
            bar = level[row] - (rounding + 1.2e-7 * size) * norm
            found = nominate(current, bar, taken, members[size : size + room])
            if found == 0:
                break
            for member in range(size, size + found):
                taken[members[member]], levels[member], theta[member] = True, level[row], 0.0
            size += found

        for member in range(size):
            taken[members[member]] = False
            if theta[member] != 0 or levels[member] == 0:
                out_row.append(row)
                out_source.append(members[member])
                out_value.append(theta[member])
        for index in range(first_special, next_special):
            taken[special[1][index]] = False
    # As plain Python, an empty list would make floats.
    rows, sources = np.array(out_row, np.int64), np.array(out_source, np.int64)
    return rows, sources, np.array(out_value), violation, unsettled


@first_kernel
def least_squares(
    z: Floats, exact: Floats, position: Ints, row: Ints, source: Ints
) -> tuple[Floats, Floats]:
    """Regress each target on its sources; return the coefficients and the unexplained share.

    A source that the earlier ones already span gets the coefficient 0.
    """
    coefficient, unexplained = np.zeros(len(row)), np.ones(len(position))
    first = 0
    while first < len(row):
        last = first
        while last < len(row) and row[last] == row[first]:
            last += 1
        factor = np.empty((last - first, last - first))
        kept, solution = np.empty(last - first, np.int64), np.empty(last - first)
        size = 0
        for entry in range(first, last):
            kept[size] = entry
            for other in range(size + 1):
                factor[size, other] = product(z, exact, source[entry], source[kept[other]])
            if extend_factor(factor, size) > SINGULAR:
                solution[size] = product(z, exact, position[row[first]], source[entry])
                coefficient[entry] = solution[size]
                size += 1
        solve_factored(factor, size, solution)
        for slot in range(size):
            unexplained[row[first]] -= solution[slot] * coefficient[kept[slot]]
            coefficient[kept[slot]] = solution[slot]
        first = last
    return coefficient, unexplained
