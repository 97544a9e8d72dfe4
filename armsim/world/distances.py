"""How far each piece of the arm is from each thing that it could hit."""

import math
import random
import re
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Mask, Point, Pose, Shared
from armsim.world import segments
from armsim.world.collision_model import CollisionModel
from armsim.world.environment import Environment

FLOOR = "floor"


class ContactPair(NamedTuple):
    link: int  # from 1
    thing: str
    part: str | None = None  # where it is the part in the link's grip that meets the thing

    @property
    def mover(self) -> str:
        return f"link {self.link}" if self.part is None else f'the held "{self.part}"'

    def describe(self, verb: str) -> str:
        return f"{self.mover} {verb} {_called(self.thing)}"


def _called(thing: str) -> str:
    unnamed = re.fullmatch(r"(link|obstacle|part) \d+", thing)
    return "the floor" if thing == FLOOR else thing if unnamed else f'"{thing}"'


class DistanceTable(Shared):
    """A table with a row for each capsule, and a column for each thing.

    The things are the floor, the obstacles, the parts, and with self-collision the links' own capsules.
    """

    def __init__(self, environment: Environment, pieces: int = 1) -> None:
        self.environment, self.arm, self.model = (
            environment,
            environment.arm,
            CollisionModel(environment, pieces),
        )
        world, capsules = environment.world, self.model.capsules
        self.radii = np.array([capsule.radius for capsule in capsules])
        self.motion_bounds = np.array([capsule.motion_bounds for capsule in capsules]).T  # (n, capsules)
        self._floor_radii = np.array([capsule.floor_radius for capsule in capsules])
        self._bounds = [
            (
                corners.min(axis=0)[:, None, None] - solid.rounding,
                corners.max(axis=0)[:, None, None] + solid.rounding,
            )
            for solid in environment.solids
            for corners in [solid.corners]
        ]
        own = [capsule for capsule in capsules if world.self_collision and not capsule.held]
        self.columns = [FLOOR, *world.obstacle_names, *world.part_names, *(f"link {c.link}" for c in own)]
        # Links that are joined, or all but joined, always overlap.
        self._own = np.argwhere(
            [
                [
                    outer.link > inner.link + 1
                    and outer.span[0] - inner.span[1] > 1.5 * (outer.radius + inner.radius)
                    for inner in own
                ]
                for outer in capsules
            ]
        ).T
        self._counts = self._pairs_that_count()

    def _pairs_that_count(self) -> Mask:
        environment, capsules = self.environment, self.model.capsules
        counts = np.ones((len(environment.solids), len(capsules)), bool)
        for row, capsule in enumerate(capsules):
            if capsule.mount:  # the arm stands on whatever its mount touches
                at, room = np.array(capsule.mount)[:, None], capsule.radius + environment.touch
                counts[:, row] = [solid.distances(at, at)[0] > room for solid in environment.solids]
        first, length = len(environment.world.obstacles), max(c.span[1] for c in capsules if not c.held)
        for part in environment.straddled:
            hand = length - math.hypot(*environment.boxes[part].half) - 2 * environment.tip_radius
            links = {capsule.link for capsule in capsules if capsule.span[1] > hand}
            counts[first + part] = [capsule.held or capsule.link not in links for capsule in capsules]
        if environment.held is not None:
            counts[first + environment.held] = False
        return counts

    def table(self, poses: Array, horizon: float = math.inf) -> Array:
        """(N, n) -> (N, capsules, things), negative where they overlap, and inf for a pair that never counts.

        A gap above `horizon` may be understated, though never to below that.
        """
        start, end = self.model.ends(poses)
        table = np.full((len(self.columns), *start.shape[1:]), math.inf)
        if (floor := self.environment.world.floor) is not None:
            table[0] = end[-1] - floor - self._floor_radii
        low, high = np.minimum(start, end), np.maximum(start, end)
        for index, (solid, (least, most)) in enumerate(
            zip(self.environment.solids, self._bounds, strict=True)
        ):
            gaps = np.maximum(least - high, low - most).max(axis=0) - self.radii
            gaps[:, ~self._counts[index]] = math.inf
            rows, columns = np.nonzero(gaps < horizon)
            if len(rows):
                gaps[rows, columns] = (
                    solid.distances(start[:, rows, columns], end[:, rows, columns]) - self.radii[columns]
                )
            table[1 + index] = gaps
        if self.model.core:
            self._add_faces(table, poses)
        if self._own.size:
            outer, inner = self._own
            apart = segments.to_segment(
                start[..., outer], end[..., outer], start[..., inner], end[..., inner]
            )
            table[1 + len(self._bounds) + inner, :, outer] = (apart - self.radii[outer] - self.radii[inner]).T
        return table.transpose(1, 2, 0)

    @cached_property
    def _corners(self) -> list[tuple[int, Array, float]]:
        solids = enumerate(self.environment.solids)
        return [(1 + i, solid.corners, solid.rounding) for i, solid in solids if self._counts[i, -1]]

    def _add_faces(self, table: Array, poses: Array) -> None:
        """A corner can poke a face of the held part, between its edges. That goes in the last edge's row."""
        assert self.model.core
        centre, half, turn, _ = self.model.core
        rotation, tip = self.environment.tip_frame(poses)
        middle, axes = tip + rotation @ centre, rotation @ turn
        for column, corners, rounding in self._corners:
            outside = np.maximum(np.abs((corners - middle[:, None]) @ axes) - half, 0.0)
            gaps = (
                np.sqrt(np.einsum("ijk,ijk->ij", outside, outside).min(axis=1)) - rounding - self.model.skin
            )
            np.minimum(table[column, :, -1], gaps, out=table[column, :, -1])

    def least(self, poses: Array | Sequence[Sequence[float]], horizon: float = math.inf) -> Array:
        """(N, n) -> (N,)."""
        return np.asarray(self.table(np.asarray(poses), horizon).min(axis=(1, 2)))

    def pair(self, capsule: int, thing: int) -> ContactPair:
        environment, piece = self.environment, self.model.capsules[capsule]
        part = (
            environment.world.part_names[environment.held]
            if piece.held and environment.held is not None
            else None
        )
        return ContactPair(piece.link, self.columns[thing], part)

    def nearest(self, pose: Sequence[float]) -> tuple[float, ContactPair]:
        table = self.table(np.array([pose]))[0]
        capsule, thing = divmod(int(table.argmin()), table.shape[1])
        return float(table[capsule, thing]), self.pair(capsule, thing)

    def collision(self, pose: Sequence[float]) -> ContactPair | None:
        gap, pair = self.nearest(pose)
        return pair if gap < -self.arm.tolerance else None

    def closing(self, pose: Pose, towards: Pose) -> ContactPair:
        """The pair that would meet first on the way."""
        step = np.subtract(towards, pose)
        now, soon = self.table(np.array([pose, pose + step * 1e-3 / max(np.abs(step).max(), 1e-9)]))
        table = np.where(soon < now, now, math.inf) if (soon < now).any() else now
        return self.pair(*divmod(int(table.argmin()), table.shape[1]))

    def enclosing(self, point: Point) -> str | None:
        """Such as 'inside "shelf"'."""
        world, at = self.environment.world, np.array(point)[:, None]
        if world.floor is not None and point[-1] < world.floor - self.arm.tolerance:
            return "below the floor"
        pairs = zip(world.obstacle_names, self.environment.solids, strict=False)
        return next(
            (f"inside {_called(name)}" for name, solid in pairs if solid.distances(at, at)[0] <= 0), None
        )

    def touching(self, poses: Array) -> frozenset[ContactPair]:
        """In any of the poses."""
        touch, chunks = self.environment.touch, np.array_split(poses, len(poses) // 2000 + 1)
        near = np.any([(self.table(chunk, touch) < touch).any(axis=0) for chunk in chunks], axis=0)
        return frozenset(self.pair(*pair) for pair in np.argwhere(near).tolist())

    @cached_property
    def widest(self) -> Array:
        """(capsules, things): about the most that each gap gets to. Beside the mount, that can be little."""
        return np.asarray(self.table(self.model.samples).max(axis=0))


distance_table = lru_cache(maxsize=32)(DistanceTable)


@lru_cache(maxsize=8)
def nearest_free(environment: Environment, pose: Pose) -> Pose:
    """The pose itself if it overlaps nothing, or else the nearest clear one that is found."""
    gaps, arm, chance = distance_table(environment), environment.arm, random.Random(0)
    if not gaps.collision(pose):
        return pose
    single = np.vstack([np.eye(arm.joint_count), -np.eye(arm.joint_count)])
    mixed = np.array([[chance.uniform(-1, 1) for _ in pose] for _ in range(200)])
    for degrees in (1, 2, 5, 10, 15, 20, 30, 45, 60, 90, 120, 180):
        tried = pose + np.vstack([single, mixed]) * arm.levers * math.radians(degrees)
        if (
            free := arm.limits.allows(tried) & (gaps.least(tried, environment.touch) >= environment.touch)
        ).any():
            return tuple(tried[free.argmax()].tolist())
    return pose
