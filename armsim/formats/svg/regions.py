"""Areas of the plane, and lines cut at their edges."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from armsim.arrays import Array, Mask
from armsim.formats.svg.transforms import BoundingBox, Polyline

Points = NDArray[np.complex128]
Spend = Callable[[int], None]  # told of work before it is done, in steps of about one edge against one point
_BATCH = 128
_CALL = 2_000  # the steps that a round of numpy calls costs, however small its arrays


def _edges(lines: Sequence[Polyline]) -> Points:
    """(2, N): the starts, and the ends."""
    return np.array(
        [[p for line in lines for p in line[:-1]], [p for line in lines for p in line[1:]]], complex
    )


def _cross(a: Points, b: Points) -> NDArray[np.float64]:
    return a.real * b.imag - a.imag * b.real


class Area:
    """The fill of some closed rings, so far as it lies in all of `clips`."""

    def __init__(self, rings: list[Polyline], evenodd: bool, clips: Sequence["Region"] = ()) -> None:
        self.rings, self.evenodd, self.clips = rings, evenodd, clips
        self.box = BoundingBox.around([point for ring in rings for point in ring])

    @cached_property
    def edges(self) -> Points:
        return _edges(self.rings)

    @cached_property
    def is_box(self) -> bool:
        (left, top, right, bottom), ring = self.box, self.rings[0]
        corners = {complex(x, y) for x in (left, right) for y in (top, bottom)}
        if len(self.rings) > 1 or len(ring) > 6 or set(ring) != corners:
            return False
        return all(a.real == b.real or a.imag == b.imag for a, b in pairwise(ring))

    def holds(self, points: Points, spend: Spend) -> Mask:
        spend(_CALL + len(points))
        (left, top, right, bottom), x, y = self.box, points.real, points.imag
        inside = (x >= left) & (x <= right) & (y >= top) & (y <= bottom)
        if not self.is_box:
            near = np.flatnonzero(inside)
            near = near[np.argsort(y[near], kind="stable")]  # so that a batch meets few edges
            for at in range(0, len(near), _BATCH):
                batch = near[at : at + _BATCH]
                turns = self._winding(points[batch], spend)
                inside[batch] = (turns % 2 if self.evenodd else turns) != 0
        for clip in self.clips:
            inside &= clip.holds(points, spend)
        return inside

    def _winding(self, points: Points, spend: Spend) -> NDArray[np.int64]:
        """How often the rings go round each point. The points rise in y."""
        heights = self.edges.imag
        start, end = self.edges[
            :, (heights.max(axis=0) >= points[0].imag) & (heights.min(axis=0) <= points[-1].imag)
        ]
        spend(2 * _CALL + heights.size // 4 + len(points) * len(start))
        y = points.imag[:, None]
        sense = (end.imag > y).astype(np.int8) - (start.imag > y)
        return np.asarray((sense * (sense * _cross(end - start, points[:, None] - start) > 0)).sum(axis=1))


class Region:
    """The union of some areas."""

    def __init__(self, areas: list[Area]) -> None:
        self.areas = areas
        corners = [point for area in areas for point in (area.box.corner, complex(*area.box[2:]))]
        self.box = BoundingBox.around(corners) if areas else None
        self.is_box = len(areas) == 1 and areas[0].is_box and not areas[0].clips

    def outlined(self) -> list[Area]:
        """Every area whose edges may be part of this region's."""
        found, waiting = dict[Area, None](), list(self.areas)
        for area in waiting:
            if area not in found:
                found[area] = None
                waiting += [inner for clip in area.clips for inner in clip.areas]
        return list(found)

    @cached_property
    def edges(self) -> Points:
        return np.concatenate([area.edges for area in self.outlined()], axis=1)

    @cached_property
    def _edge_boxes(self) -> Array:
        x, y = self.edges.real, self.edges.imag
        return np.array([x.min(axis=0), y.min(axis=0), x.max(axis=0), y.max(axis=0)])

    def edges_near(self, box: BoundingBox, spend: Spend) -> Points:
        left, top, right, bottom = self._edge_boxes
        spend(_CALL + len(left) // 2)
        return self.edges[
            :, (right >= box.left) & (left <= box.right) & (bottom >= box.top) & (top <= box.bottom)
        ]

    def surrounds(self, box: BoundingBox, slack: float, spend: Spend) -> bool:
        """A quick test, which may miss, that there is nothing in `box` to cut."""
        if self.box is None or not self.box.holds(box, slack):
            return False
        return self.is_box or (
            not self.edges_near(box, spend).size and self.holds(np.array([box.corner]), spend)[0]
        )

    def holds(self, points: Points, spend: Spend) -> Mask:
        inside = np.zeros(len(points), bool)
        for area in self.areas:
            inside |= area.holds(points, spend)
        return inside


def cut(
    lines: list[Polyline], region: Region, sides: tuple[int, ...], slack: float, spend: Spend
) -> list[Polyline]:
    """The stretches of `lines` that have `region` on so many of their two sides: 1 is along its edge."""
    if not lines:
        return []
    start, end = _edges(lines)
    spend(10 * _CALL + 20 * len(start))
    owner = np.repeat(np.arange(len(lines)), [len(line) - 1 for line in lines])
    # Each segment is split into pieces where an edge crosses it. A piece is in or out as a whole.
    found = [(np.arange(len(start)), np.zeros(len(start))), *_crossings(start, end, region, spend)]
    segment, near = (np.concatenate(parts) for parts in zip(*found, strict=True))
    order = np.lexsort((near, segment))
    segment, near = segment[order], near[order]
    fresh = np.append(True, (np.diff(segment) > 0) | (np.diff(near) > 1e-9))
    segment, near = segment[fresh], near[fresh]
    is_last = np.append(np.diff(segment) > 0, True)
    along = (end - start)[segment]
    first = start[segment] + near * along
    last = np.where(is_last, end[segment], np.roll(first, -1))
    # Three places vote, as a corner that only touches a piece would sway one.
    places = first + np.array([[0.21], [0.47], [0.79]]) * (last - first)
    aside = slack * np.exp(1j * np.angle(np.where(along, 1j * along, 1 + 1j)))
    votes = region.holds(np.append(places + aside, places - aside), spend).reshape(2, 3, -1).sum(axis=0)
    count = np.sort(votes, axis=0)[1]
    kept = np.array([side in sides for side in range(3)])[count]
    if kept.all():
        return lines
    goes_on = np.append(kept[:-1] & kept[1:] & (np.diff(owner[segment]) == 0), False)
    starts, ends = np.flatnonzero(kept & ~np.roll(goes_on, 1)), np.flatnonzero(kept & ~goes_on)
    spend(100 * len(starts))
    stretches = []
    for a, b in zip(starts.tolist(), ends.tolist(), strict=True):
        points = [complex(first[a]), *last[a:b][is_last[a:b]].tolist(), complex(last[b])]
        # A line that only grazes an edge leaves a crumb, which would be drawn as a dot.
        if points == lines[owner[segment[a]]] or any(abs(point - points[0]) > 4 * slack for point in points):
            stretches.append(points)
    return stretches


def _crossings(
    start: Points, end: Points, region: Region, spend: Spend
) -> Iterator[tuple[NDArray[np.int64], NDArray[np.float64]]]:
    """Segments that an edge crosses, and how far along each."""
    for at in range(0, len(start), _BATCH):
        a, b = start[at : at + _BATCH, None], end[at : at + _BATCH, None]
        x, y = np.append(a.real, b.real), np.append(a.imag, b.imag)
        c, d = region.edges_near(BoundingBox(x.min(), y.min(), x.max(), y.max()), spend)
        spend(_CALL + 2 * len(a) * len(c))
        with np.errstate(all="ignore"):  # parallel lines give no number, and so no crossing
            offset, slant = c - a, _cross(b - a, d - c)
            mine, theirs = _cross(offset, d - c) / slant, _cross(offset, b - a) / slant
        rows, columns = np.nonzero((np.abs(mine - 0.5) < 0.5 - 1e-9) & (np.abs(theirs - 0.5) < 0.5 + 1e-9))
        spend(50 * len(rows))
        yield rows + at, mine[rows, columns]
