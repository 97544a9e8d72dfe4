"""The room that an arm takes up: a capsule along each link, and along each edge of the part that it holds."""

import math
import random
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Point, Shared
from armsim.world.environment import Environment
from armsim.world.shapes import Box

_THINNEST = 0.001  # of the reach. A line with no thickness has no side to be pushed back to.
_SAMPLES = 48


class Capsule(NamedTuple):
    start: Array  # weights of the hull's points
    end: Array
    radius: float
    floor_radius: float  # of its end, which is all that can meet a floor; −inf if that never will
    link: int  # from 1
    span: tuple[float, float]  # how far along the arm from its base it lies
    motion_bounds: Array  # the most that any point of it moves, for a unit of each joint
    mount: Point | None = None  # the fixed point that its link starts from
    held: bool = False


class CollisionModel(Shared):
    """With more `pieces` to a capsule, a link that lies flat on something touches it in several places."""

    def __init__(self, environment: Environment, pieces: int = 1) -> None:
        self.environment, self.arm = environment, environment.arm
        arm, chance = self.arm, random.Random(0)
        self.samples = np.array([[chance.uniform(*span) for span in arm.spans] for _ in range(_SAMPLES)])
        self.core: Box | None = None  # the held part, less its skin
        self.skin = 0.0
        if environment.held is not None:
            box = environment.boxes[environment.held]
            self.skin = min(2 * environment.touch, min(box.half) / 2)
            self.core = box._replace(half=tuple(side - self.skin for side in box.half))
        self._corners = self.core.corners if self.core else np.empty((0, arm.dimensions))
        self._weights = np.eye(len(arm.chain.path) + 1 + len(self._corners))
        self.capsules = [piece for whole in (*self._links(), *self._edges()) for piece in _cut(whole, pieces)]
        self._ends = np.array([[c.start for c in self.capsules], [c.end for c in self.capsules]])

    def ends(self, poses: Array) -> tuple[Array, Array]:
        """(N, n) -> each capsule's start and end, both (dimensions, N, capsules)."""
        points = self.arm.points(poses)
        if self.core:
            rotation, tip = self.environment.tip_frame(poses)
            points = np.concatenate([points, tip[:, None] + self._corners @ rotation.swapaxes(1, 2)], axis=1)
        flat = np.ascontiguousarray(points.transpose(2, 0, 1))
        return flat @ self._ends[0].T, flat @ self._ends[1].T

    @cached_property
    def _marks(self) -> list[float]:
        """How far along the arm each of its points is, with every slide right out."""
        arm, lengths = self.arm, []
        for index in arm.chain.path:
            joint = arm.chain.joints[index]
            travel = abs(joint.offset) + sum(abs(f) * max(map(abs, arm.spans[j])) for j, f in joint.follows)
            lengths.append(math.hypot(*arm.rods[index]) + travel * joint.slides)
        return [0.0, *accumulate(lengths)]

    def _motion_bounds(self, place: int, mark: float) -> Array:
        motion_bounds = np.zeros(self.arm.joint_count)
        for before, index in enumerate(self.arm.chain.path[: place + 1]):
            joint = self.arm.chain.joints[index]
            for driven, factor in joint.follows:
                motion_bounds[driven] += abs(factor) * (1.0 if joint.slides else mark - self._marks[before])
        return motion_bounds

    def _links(self) -> list[Capsule]:
        arm, marks, weights, found = self.arm, self._marks, self._weights, list[Capsule]()
        points = arm.points(self.samples)
        moves = np.ptp(points, axis=0) > 1e-6 * arm.reach
        for place, index in enumerate(arm.chain.path):
            low, high = marks[place : place + 2]
            if high - low < 1e-9 * arm.reach and (found or index != arm.chain.last):
                continue
            radius = max(self.environment.radii[index], _THINNEST * arm.reach)
            # Against the floor the arm tapers to its tip, so that it can draw there.
            tapered = min(radius, (marks[-1] - high) / 2) or -arm.tolerance
            whole = Capsule(
                weights[place],
                weights[place + 1],
                radius,
                tapered if moves[place + 1, -1] else -math.inf,
                max(sum(driven <= index for driven in arm.chain.driven), 1),
                (low, high),
                self._motion_bounds(place, high),
                mount=None if moves[place].any() else tuple(points[0, place].tolist()),
            )
            if whole.mount and moves[place + 1].any():  # only its inner half is excused, as the mount
                inner, outer = _cut(whole, 2)
                found += [inner, outer._replace(mount=None)]
            else:
                found.append(whole)
        return found

    def _edges(self) -> list[Capsule]:
        count, first = len(self._corners), len(self.arm.chain.path) + 1
        far = self._marks[-1] + float(np.linalg.norm(self._corners, axis=1).max(initial=0.0))
        motion_bounds, span = self._motion_bounds(first - 2, far), (self._marks[-1], far)
        pairs = [(corner, corner | bit) for corner in range(count) for bit in (1, 2, 4) if bit < count]
        pairs = [pair[::-1] if pair == (0, 1) else pair for pair in pairs if pair[0] != pair[1]]
        weights, link = self._weights[first:], self.arm.joint_count
        return [  # so ordered, every corner is the end of some edge
            Capsule(weights[a], weights[b], self.skin, self.skin, link, span, motion_bounds, held=True)
            for a, b in pairs
        ]


def _cut(whole: Capsule, pieces: int) -> list[Capsule]:
    """A held part's edges stay whole, as its corners touch in several places already."""
    if whole.held:
        return [whole]
    along, (low, high) = (whole.end - whole.start) / pieces, whole.span
    return [
        whole._replace(
            start=whole.start + along * piece,
            end=whole.start + along * (piece + 1),
            floor_radius=whole.floor_radius if piece == pieces - 1 else -math.inf,
            span=(low + (high - low) * piece / pieces, low + (high - low) * (piece + 1) / pieces),
        )
        for piece in range(pieces)
    ]
