"""The order in which to draw strokes, so that the pen travels little while it is up.

Strokes whose ends meet are chained. The nearest-neighbour heuristic makes a tour of the chains, which is
shortened by reversing runs of it (2-opt, Croes 1958) and by moving the point at which each loop is
entered. A point is x + y·j.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import islice, pairwise

import numpy as np
from numpy.typing import NDArray

from armsim.arrays import Array

ComplexPoints = NDArray[np.complex128]

_MEETING = 1e-4  # of the drawing's size: ends this close are one point
_SMALL_GAP = 0.05  # of a stroke's length. A wider gap may be meant, as between fine dashes.
_LOOP_ENTRIES = 16  # how many of a loop's points are tried while looking for the nearest stroke
_LONGEST_RUN = 1000
_MOST_TRIES = 60_000  # of a stroke as the start of a run to reverse


def sorted_strokes(strokes: Sequence[Array], start: Array) -> list[Array]:
    """The same ink, as (N, 2) strokes in a good order to draw from `start`."""
    lines = [stroke[:, 0] + 1j * stroke[:, 1] for stroke in strokes if len(stroke)]
    if not lines:
        return []
    points, here = np.concatenate(lines), complex(start[0], start[1])
    tolerance = _MEETING * float(max(np.ptp(points.real), np.ptp(points.imag))) or 1.0
    chains = _chained(lines, tolerance)
    tours = _nearest_neighbour_tour(chains, here), chains  # the given order may be the better one
    tour = _local_search(min(tours, key=lambda tour: _travel(tour, here)), here)
    return [np.column_stack([line.real, line.imag]) for line in tour]


def least_lifts(strokes: Sequence[Array]) -> int:
    """No more than the strokes that sorting leaves: loops stay apart, and so do ends that meet nothing."""
    ends = np.array([(stroke[0], stroke[-1]) for stroke in strokes])
    loops = (ends[:, 0] == ends[:, 1]).all(axis=1)
    tolerance = _MEETING * float(np.ptp(np.concatenate(strokes), axis=0).max()) or 1.0
    row = 2 / _MEETING
    cells = np.sort(np.floor((ends[~loops].reshape(-1, 2) - ends[0, 0]) / tolerance) @ (2 * row, 1))
    around = sum(
        np.searchsorted(cells, cells + shift + 1.5) - np.searchsorted(cells, cells + shift - 1.5)
        for shift in (-2 * row, 0, 2 * row)
    )
    return int(loops.sum() + np.count_nonzero(around == 1) // 2)


def _travel(tour: list[ComplexPoints], here: complex) -> float:
    firsts, lasts = _ends(tour, here)
    return float(np.abs(firsts[1:] - lasts[:-1]).sum())


def _ends(tour: list[ComplexPoints], here: complex) -> tuple[ComplexPoints, ComplexPoints]:
    """Each stroke's first and last point, after the pen's own place."""
    return np.array([here, *(line[0] for line in tour)]), np.array([here, *(line[-1] for line in tour)])


def _is_loop(line: ComplexPoints) -> bool:
    return len(line) > 2 and bool(line[0] == line[-1])


def _entered_at(loop: ComplexPoints, index: int) -> ComplexPoints:
    return np.concatenate([loop[index:-1], loop[: index + 1]]) if index else loop


def _chained(lines: list[ComplexPoints], tolerance: float) -> list[ComplexPoints]:
    """Join open strokes end to end. Stroke i has the ends 2·i and 2·i + 1."""
    ends = [complex(point) for line in lines for point in (line[0], line[-1])]
    reach = [min(tolerance, _SMALL_GAP * float(np.abs(line[1:] - line[:-1]).sum())) for line in lines]
    is_open = [reach[index] > 0 and not _is_loop(line) for index, line in enumerate(lines)]
    cells = [(math.floor(end.real / tolerance), math.floor(end.imag / tolerance)) for end in ends]
    free: defaultdict[tuple[int, int], dict[int, None]] = defaultdict(dict)
    for end, cell in enumerate(cells):
        if is_open[end // 2]:
            free[cell][end] = None

    def meet(one: int, other: int) -> bool:
        return abs(ends[one] - ends[other]) <= min(reach[one // 2], reach[other // 2])

    def take(index: int) -> None:
        for end in (2 * index, 2 * index + 1):
            del free[cells[end]][end]

    def onward(end: int) -> list[int]:
        """The ends by which the strokes that follow on from `end` are entered."""
        entries: list[int] = []
        while True:
            x, y = cells[end]
            around = (free.get((x + i, y + j)) for i in (0, -1, 1) for j in (0, -1, 1))
            near = [other for cell in around if cell for other in islice(cell, 8) if meet(end, other)]
            if not near:
                return entries
            entries.append(min(near, key=lambda other: abs(ends[other] - ends[end])))
            take(entries[-1] // 2)
            end = entries[-1] ^ 1

    chains = []
    for index, line in enumerate(lines):
        if not is_open[index]:
            chains.append(line)
        elif 2 * index in free[cells[2 * index]]:
            take(index)
            after, before = onward(2 * index + 1), onward(2 * index)
            entries = [*(end ^ 1 for end in reversed(before)), 2 * index, *after]
            parts = [lines[end // 2][:: -1 if end % 2 else 1] for end in entries]
            if meet(entries[0], entries[-1] ^ 1):
                parts.append(parts[0][:1])
            rest = [part[int(part[0] == last[-1]) :] for last, part in pairwise(parts)]
            chains.append(np.concatenate([parts[0], *rest]))
    return chains


def _nearest_neighbour_tour(lines: list[ComplexPoints], here: complex) -> list[ComplexPoints]:
    entries = [
        (index, entry)
        for index, line in enumerate(lines)
        for entry in (range(0, len(line) - 1, -(-len(line) // _LOOP_ENTRIES)) if _is_loop(line) else (0, -1))
    ]
    owners, points = np.array(entries)[:, 0], np.array([lines[index][entry] for index, entry in entries])
    # Blocks of entries that lie close together, so that a search need open only a few.
    side = math.ceil(len(entries) ** 0.25)
    strips = np.array_split(np.argsort(points.real, kind="stable"), side)
    blocks = [
        b
        for s in strips
        for b in np.array_split(s[np.argsort(points[s].imag, kind="stable")], side)
        if len(b)
    ]
    spots, whose = [points[block] for block in blocks], [owners[block] for block in blocks]
    left, right, low, high = np.array(
        [(p.real.min(), p.real.max(), p.imag.min(), p.imag.max()) for p in spots]
    ).T.copy()
    drawn, tour = np.zeros(len(lines)), list[ComplexPoints]()  # infinite once drawn
    while len(tour) < len(lines):
        x, y = here.real, here.imag
        gaps = np.hypot(np.minimum(np.maximum(x, left), right) - x, np.minimum(np.maximum(y, low), high) - y)
        best, choice = math.inf, 0
        while gaps[block := gaps.argmin()] < best:
            distances = np.abs(spots[block] - here) + drawn[whose[block]]
            nearest, gaps[block] = distances.argmin(), math.inf
            if distances[nearest] < best:
                best, choice = distances[nearest], blocks[block][nearest]
            elif distances[nearest] == math.inf:
                left[block] = right[block] = math.inf
        index, entry = entries[choice]
        tour.append(lines[index][::-1] if entry < 0 else _entered_at(lines[index], entry))
        drawn[index], here = math.inf, complex(tour[-1][-1])
    return tour


def _local_search(tour: list[ComplexPoints], here: complex) -> list[ComplexPoints]:
    for _ in range(min(max(_MOST_TRIES // len(tour), 1), 8)):
        before = _travel(tour, here)
        tour = _reseamed(_two_opt(tour, here), here)
        if _travel(tour, here) >= 0.998 * before:
            break
    return tour


def _two_opt(tour: list[ComplexPoints], here: complex) -> list[ComplexPoints]:
    """Draw strokes i to j backwards wherever that shortens the two hops at the run's ends."""
    firsts, lasts = _ends(tour, here)
    order = np.arange(len(firsts))  # counted from 1, and negative for a stroke drawn backwards
    hops = np.append(np.abs(firsts[1:] - lasts[:-1]), 0)  # after each stroke
    for i in range(1, len(firsts)):
        run = slice(i, i + _LONGEST_RUN)
        gains = hops[i - 1] + hops[run] - np.abs(lasts[run] - lasts[i - 1])
        following = firsts[i + 1 : i + 1 + _LONGEST_RUN]
        gains[: len(following)] -= np.abs(following - firsts[i])
        if gains[best := int(gains.argmax())] > 1e-9 * (hops[i - 1] + hops[i + best]):
            run = slice(i, i + best + 1)
            firsts[run], lasts[run], order[run] = (
                lasts[run][::-1].copy(),
                firsts[run][::-1].copy(),
                -order[run][::-1],
            )
            changed = np.abs(firsts[i : run.stop + 1] - lasts[i - 1 : min(run.stop, len(lasts) - 1)])
            hops[i - 1 : i - 1 + len(changed)] = changed
    return [tour[index - 1] if index > 0 else tour[-index - 1][::-1] for index in order[1:].tolist()]


def _reseamed(tour: list[ComplexPoints], here: complex) -> list[ComplexPoints]:
    """Enter each loop at the point that is least out of the way."""
    result = []
    for line, following in zip(tour, [*tour[1:], None], strict=True):
        if _is_loop(line):
            detours = np.abs(line[:-1] - here) + (
                0 if following is None else np.abs(line[:-1] - following[0])
            )
            line = _entered_at(line, int(detours.argmin()))
        result.append(line)
        here = line[-1]
    return result
