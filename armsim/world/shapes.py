"""The solids of a world. The last coordinate is up: y in the plane, z in space."""

import math
from collections.abc import Hashable
from itertools import product
from typing import NamedTuple, Protocol

import numpy as np

from armsim.arrays import Array, Point
from armsim.world import segments

Rotation = tuple[Point, ...]  # rows
_SHY = 0.999  # of a part's footprint, so that it slips past a neighbour that it only touches

_SIGNS = {size: np.array(list(product((-1.0, 1.0), repeat=size))) for size in (2, 3)}


class Shape(Hashable, Protocol):
    @property
    def corners(self) -> Array:
        """(k, dimensions): the points that could poke a flat face, each `rounding` short of the surface."""

    @property
    def rounding(self) -> float: ...

    def distances(self, start: Array, end: Array) -> Array:
        """From segments with (dimensions, M) ends. 0 or less where they meet it."""

    def top_under(self, part: "Box") -> float:
        """The height at which the underside of a level part would come down on it, or −inf."""


class Box(NamedTuple):
    centre: Point
    half: Point
    rotation: Rotation
    rounding: float = 0.0

    @classmethod
    def between(cls, corners: Point) -> "Box":
        low, high = np.reshape(corners, (2, -1))
        return cls.of((low + high) / 2, (high - low) / 2, np.eye(len(low)))

    @classmethod
    def of(cls, centre: Array, half: Array, rotation: Array) -> "Box":
        return cls(tuple(centre.tolist()), tuple(half.tolist()), tuple(map(tuple, rotation.tolist())))

    @property
    def corners(self) -> Array:
        """Counting in binary, with the last side as the lowest bit."""
        return np.asarray(self.centre + (_SIGNS[len(self.half)] * self.half) @ np.transpose(self.rotation))

    @property
    def half_height(self) -> float:
        return float(np.abs(self.rotation[-1]) @ self.half)

    @property
    def bottom(self) -> float:
        return self.centre[-1] - self.half_height

    @property
    def top(self) -> float:
        return self.centre[-1] + self.half_height

    def moved(self, rotation: Array, shift: Array) -> "Box":
        return Box.of(rotation @ self.centre + shift, np.array(self.half), rotation @ self.rotation)

    def standing_on(self, height: float) -> "Box":
        return self._replace(centre=(*self.centre[:-1], height + self.half_height))

    def levelled(self) -> "Box":
        """Turned by the least that puts a face down, with its last side upright."""
        rotation, count = np.array(self.rotation), len(self.half)
        upright = int(np.abs(rotation[-1]).argmax())
        order = [*(side for side in range(count) if side != upright), upright]
        level = np.eye(count)
        if count == 3:
            yaw = math.atan2(rotation[1, order[0]], rotation[0, order[0]])
            level[:2, :2] = [[math.cos(yaw), -math.sin(yaw)], [math.sin(yaw), math.cos(yaw)]]
        return Box.of(np.array(self.centre), np.take(self.half, order), level)

    def distances(self, start: Array, end: Array) -> Array:
        back, centre = np.transpose(self.rotation), np.array(self.centre)[:, None]
        return segments.to_box(back @ (start - centre), back @ (end - centre), np.array(self.half)[:, None])

    def distance(self, point: Point) -> float:
        at = np.array(point)[:, None]
        return float(self.distances(at, at)[0])

    def top_under(self, part: "Box") -> float:
        """Two level footprints overlap unless a side of one of them parts them."""
        own, other = np.array(self.rotation)[:-1, :-1], np.array(part.rotation)[:-1, :-1]
        axes = np.hstack([own, other]).T
        reach = np.abs(axes @ own) @ self.half[:-1] + _SHY * np.abs(axes @ other) @ part.half[:-1]
        apart = np.abs(axes @ np.subtract(part.centre, self.centre)[:-1]) >= reach
        return -math.inf if apart.any() or self.top > part.centre[-1] else self.top


class Ball(NamedTuple):
    centre: Point
    rounding: float  # its radius

    @property
    def corners(self) -> Array:
        return np.array([self.centre])

    def distances(self, start: Array, end: Array) -> Array:
        return segments.to_point(start, end, np.array(self.centre)[:, None]) - self.rounding

    def top_under(self, part: Box) -> float:
        aside = part.distance((*self.centre[:-1], part.centre[-1]))
        if aside >= _SHY * self.rounding or self.centre[-1] > part.centre[-1]:
            return -math.inf
        return self.centre[-1] + math.sqrt(self.rounding**2 - aside**2)


class Polygon(NamedTuple):
    """In the plane. It may be concave."""

    points: tuple[Point, ...]
    rounding: float = 0.0

    @property
    def corners(self) -> Array:
        return np.array(self.points)

    @property
    def _edges(self) -> tuple[Array, Array]:
        return self.corners.T[:, :, None], np.array((*self.points[1:], self.points[0])).T[:, :, None]

    def distances(self, start: Array, end: Array) -> Array:
        first, second = self._edges
        nearest = segments.to_segment(start[:, None], end[:, None], first, second).min(axis=0)
        # A ray from a point that is inside crosses an odd number of edges.
        (x0, y0), (x1, y1), (x, y) = first, second, start
        crossed = ((y0 > y) != (y1 > y)) & (((x - x0) * (y1 - y0) < (y - y0) * (x1 - x0)) == (y1 > y0))
        return np.where(crossed.sum(axis=0) % 2, 0.0, nearest)

    def top_under(self, part: Box) -> float:
        left, right = (part.centre[0] + side * _SHY * part.half[0] for side in (-1, 1))
        heights = [y for x, y in self.points if left <= x <= right]
        for (x0, y0), (x1, y1) in zip(self.points, (*self.points[1:], self.points[0]), strict=True):
            heights += [y0 + (y1 - y0) * (x - x0) / (x1 - x0) for x in (left, right) if (x0 < x) != (x1 < x)]
        return max((height for height in heights if height <= part.centre[-1]), default=-math.inf)
