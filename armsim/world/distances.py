"""How far each piece of the arm is from each thing that it could hit."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from armsim.arrays import Array, Mask, Point, Pose, Shared
from armsim.kinematics.chain import GROUND
from armsim.world import gjk, segments
from armsim.world.collision_model import CollisionModel, Piece
from armsim.world.contact_pairs import BASE, FLOOR, ContactPair, thing_name
from armsim.world.environment import Environment
from armsim.world.self_collision import self_pairs

Indices = NDArray[np.intp]
_PRECISION = 0.2  # of the arm's tolerance, for a distance between hulls
_BROAD = 0.02  # of the reach. Beyond `exact_below` by more, a hull's capsule will do.


class DistanceTable(Shared):
    """The distance of every pair that counts.

    The pairs are each piece with the floor, each obstacle and each part; and after those, pieces with pieces.
    """

    def __init__(self, environment: Environment, cuts: int = 1) -> None:
        self.environment, self.arm, self.model = (
            environment,
            environment.arm,
            CollisionModel(environment, cuts),
        )
        world, pieces = environment.world, self.model.pieces
        self.solids = [FLOOR, *world.obstacle_names, *world.part_names]
        self.radii = np.array([piece.radius for piece in pieces])
        self._floor_radii = np.array([piece.floor_radius for piece in pieces])
        self._bounds = [
            (
                corners.min(axis=0)[:, None, None] - solid.rounding,
                corners.max(axis=0)[:, None, None] + solid.rounding,
            )
            for solid in environment.solids
            for corners in [solid.corners]
        ]
        self._outer, self._inner = np.array(self_pairs(self.model), np.intp).reshape(-1, 2).T
        self.first_own = len(pieces) * len(self.solids)  # the first pair of two pieces
        # Each pair's piece, and the other's index among the pieces and then the floor and the solids.
        self.movers = np.concatenate([np.repeat(np.arange(len(pieces)), len(self.solids)), self._outer])
        self._others = np.concatenate(
            [np.tile(len(pieces) + np.arange(len(self.solids)), len(pieces)), self._inner]
        )
        # Pairs that move alike are a group. Joints that move both of two pieces leave their gap as it is.
        self.groups = np.concatenate(
            [np.arange(len(pieces)) * len(self.solids), self.first_own + np.arange(len(self._outer))]
        )
        lever_arms = np.array([piece.lever_arms for piece in pieces])
        outer, inner = lever_arms[self._outer], lever_arms[self._inner]
        relative = np.where((outer > 0) & (inner > 0), 0.0, outer + inner)
        self.motion_bounds = self.model.motion_bounds(np.vstack([lever_arms, relative]))  # (n, groups)
        self._group_sizes = np.diff([*self.groups, len(self.movers)])
        self.pair_bounds = np.repeat(self.motion_bounds, self._group_sizes, axis=1)
        self._is_rod = np.array([piece.hull is None for piece in pieces])
        of_rods = np.concatenate([self._is_rod, np.ones(len(self.solids), bool)])
        self.by_gjk: Mask = ~(of_rods[self.movers] & of_rods[self._others])
        self.precision = np.where(self.by_gjk, 2 * _PRECISION * self.arm.tolerance, 1e-12 * self.arm.reach)
        self._counts = self._pairs_that_count()
        if self.model.has_hulls:
            self._pack()

    def _pairs_that_count(self) -> Mask:
        """(floor and solids, pieces)."""
        environment, pieces = self.environment, self.model.pieces
        counts = np.ones((len(self.solids), len(pieces)), bool)
        for column, piece in enumerate(pieces):
            if piece.mount:  # the arm stands on whatever its mount touches
                at, room = np.array(piece.mount)[:, None], piece.radius + environment.touch
                counts[1:, column] = [solid.distances(at, at)[0] > room for solid in environment.solids]
            counts[:, column] &= piece.joint != GROUND
        first, rods = 1 + len(environment.world.obstacles), [p for p in pieces if not (p.held or p.hull)]
        for part in environment.straddled:  # a rod's end stands for a gripper, and a hull for itself
            size = math.hypot(*environment.boxes[part].half) + 2 * environment.tip_radius
            links = {self._link(rod) for rod in rods if rod.span[1] > self.model.length - size}
            counts[first + part] &= [bool(p.held or p.hull) or self._link(p) not in links for p in pieces]
        if environment.held is not None:
            counts[first + environment.held] = False
        counts[0] &= environment.world.floor is not None
        return counts

    def _pack(self) -> None:
        pieces, solids, chain = self.model.pieces, self.environment.solids, self.arm.chain
        floor = np.zeros((1, 3))
        self._vertices = gjk.packed([piece.vertices for piece in pieces])
        self._other_vertices = gjk.packed(
            [*(p.vertices for p in pieces), floor, *(s.corners for s in solids)]
        )
        self._skins = np.array(
            [*(piece.skin for piece in pieces), 0.0, *(solid.rounding for solid in solids)]
        )
        self._joints = np.array([*(piece.joint for piece in pieces), *(GROUND for _ in self.solids)])
        self._boxes = np.zeros((2, 3, len(self._joints)))
        for index, bounds in enumerate(self._bounds, len(pieces) + 1):
            self._boxes[..., index] = np.reshape(bounds, (2, 3))
        # A turntable rests on what the arm stands on, and keeps its height above the floor.
        turntable = [
            p.joint != GROUND and chain.joints[p.joint].parent == GROUND and bool(p.hull) for p in pieces
        ]
        gaps = self.by_solid(self.table(self.model.samples, exact_below=self.environment.touch))
        is_mount = gaps.max(axis=0) < self.environment.touch
        is_mount[:, 0] |= gaps[..., 0].max(axis=0) <= gaps[..., 0].min(axis=0) + self.arm.tolerance
        self._counts &= ~(is_mount.T & turntable)

    def by_solid(self, table: Array) -> Array:
        """(..., pairs) -> (..., pieces, floor and solids), without the pairs of two pieces."""
        return table[..., : self.first_own].reshape(*table.shape[:-1], len(self.radii), len(self.solids))

    def table(
        self,
        poses: Array,
        horizon: float = math.inf,
        exact_below: float | None = None,
        wanted: Mask | None = None,
    ) -> Array:
        """(N, n) -> (N, pairs), negative where they overlap, and inf for a pair that never counts.

        A distance above `horizon` may be understated, though never to below that. Between hulls, the same
        goes for `exact_below`, if it is given; and those outside the (N, groups) that are `wanted`
        are left at inf.
        """
        frames = self.arm.joint_frames(poses) if self.model.has_hulls else None
        start, end = self.model.ends(poses, frames)
        table = np.full((len(self.solids), *start.shape[1:]), math.inf)
        low, high = np.minimum(start, end), np.maximum(start, end)
        if (floor := self.environment.world.floor) is not None:
            table[0] = end[-1] - floor - self._floor_radii
            if frames is not None:
                table[0] = np.where(self._is_rod, table[0], low[-1] - floor - self.radii)
                table[0][:, ~self._counts[0]] = math.inf
        for index, (solid, (least, most)) in enumerate(
            zip(self.environment.solids, self._bounds, strict=True), 1
        ):
            gaps = np.maximum(least - high, low - most).max(axis=0) - self.radii
            gaps[:, ~self._counts[index]] = math.inf
            rows, columns = np.nonzero((gaps < horizon) & self._is_rod)
            if len(rows):
                gaps[rows, columns] = (
                    solid.distances(start[:, rows, columns], end[:, rows, columns]) - self.radii[columns]
                )
            table[index] = gaps
        if self.model.core:
            self._add_faces(table, poses)
        table = table.transpose(1, 2, 0).reshape(len(poses), self.first_own)
        if len(outer := self._outer):
            inner = self._inner
            apart = segments.to_segment(
                start[..., outer], end[..., outer], start[..., inner], end[..., inner]
            )
            table = np.hstack([table, apart - self.radii[outer] - self.radii[inner]])
        if frames is not None:
            exact = horizon if exact_below is None else exact_below
            if wanted is not None:
                table[self.by_gjk & ~np.repeat(wanted, self._group_sizes, axis=1)] = math.inf
            # For one pose, more pairs cost next to nothing.
            broad = horizon if len(poses) == 1 else min(horizon, exact + _BROAD * self.arm.reach)
            rows, pairs = np.nonzero((table < broad) & self.by_gjk)
            found = self.separation(frames, (start + end) / 2, rows, pairs, exact).distances
            table[rows, pairs] = np.maximum(table[rows, pairs], found)
        return table

    def separation(
        self,
        frames: Array,
        middles: Array,
        rows: Indices,
        pairs: Indices,
        exact_below: float = math.inf,
        witnesses: bool = False,
        shrink: float = 0.0,
    ) -> gjk.Separation:
        """Of those pairs of hulls, each in its row of the joints' `frames` and the capsules' `middles`.

        The normal is that of hulls smaller by the share `shrink`, which may be apart when these are not.
        """
        movers, others, count = self.movers[pairs], self._others[pairs], len(self.radii)
        first = gjk.Placed(self._vertices, movers, frames[rows, self._joints[movers], :3])
        second = gjk.Placed(self._other_vertices, others, frames[rows, self._joints[others], :3])
        skins, centres = self._skins[movers] + self._skins[others], middles[:, rows, movers]
        low, high = self._boxes[:, :, others]
        nearest = 0.999 * np.clip(centres, low, high) + 0.001 * (low + high) / 2
        guesses = centres - np.where(others < count, middles[:, rows, np.minimum(others, count - 1)], nearest)
        found = gjk.Separation(np.empty(len(rows)), np.zeros((3, len(rows))), np.empty((3, len(rows))))
        if len(some := np.flatnonzero(others != count)):
            sides = _shrunk(first.taking(some), shrink), _shrunk(second.taking(some), shrink)
            found.distances[some], found.normals[:, some], found.points[:, some] = gjk.separation(
                *sides,
                guesses[:, some],
                _PRECISION * self.arm.tolerance,
                exact_below + skins[some],
                witnesses,
            )
            if shrink:
                normals = found.normals[:, some]
                apart = first.taking(some).support(-normals) - second.taking(some).support(normals)
                found.distances[some] = (normals * apart).sum(axis=0)
        if len(some := np.flatnonzero(others == count)):
            found.normals[2, some] = 1.0
            found.points[:, some] = first.taking(some).support(-found.normals[:, some])
            found.distances[some] = found.points[2, some] - (self.environment.world.floor or 0.0)
        return found._replace(distances=found.distances - skins)

    def carriers(self, pairs: Indices) -> tuple[Indices, Indices]:
        """The joints of the chain that each side of those pairs of hulls moves with."""
        return self._joints[self.movers[pairs]], self._joints[self._others[pairs]]

    @cached_property
    def _corners(self) -> list[tuple[int, Array, float]]:
        solids = enumerate(self.environment.solids, 1)
        return [(index, solid.corners, solid.rounding) for index, solid in solids if self._counts[index, -1]]

    def _add_faces(self, table: Array, poses: Array) -> None:
        """A corner can lie within a planar held part, between its edges. That goes with the last edge."""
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
        """(N, n) -> (N,): the smallest distance in each pose."""
        exact = min(horizon, 2 * self.environment.clearance)
        return np.asarray(self.table(np.asarray(poses), horizon, exact).min(axis=1))

    def has_clearance(self, poses: Sequence[Pose]) -> Mask:
        """For each pose. Hulls that are near by design, as at a wrist, need only half their usual gap."""
        clearance = self.environment.clearance
        needs = np.where(self.by_gjk, np.minimum(clearance, self.widest / 2), clearance)
        return np.asarray((self.table(np.array(poses), exact_below=clearance) >= needs).all(axis=1))

    def _link(self, piece: Piece) -> int:
        if piece.joint == GROUND:
            return 0
        return max(sum(driven <= piece.joint for driven in self.arm.chain.driven), 1)

    def pair(self, index: int) -> ContactPair:
        """What meets what, at that place in a table."""
        pieces, held = self.model.pieces, self.environment.held
        piece, other = pieces[self.movers[index]], int(self._others[index])
        part = self.environment.world.part_names[held] if piece.held and held is not None else None
        if other >= len(pieces):
            return ContactPair(self._link(piece), self.solids[other - len(pieces)], part, (piece.name, ""))
        link = self._link(pieces[other])
        return ContactPair(
            self._link(piece), f"link {link}" if link else BASE, part, (piece.name, pieces[other].name)
        )

    def nearest(self, pose: Sequence[float]) -> tuple[float, ContactPair]:
        table = self.table(np.array([pose]), exact_below=2 * self.environment.clearance)[0]
        return float(table.min()), self.pair(int(table.argmin()))

    def collision(self, pose: Sequence[float]) -> ContactPair | None:
        """The pair that overlaps most, if any does."""
        gap, pair = self.nearest(pose)
        return pair if gap < -self.arm.tolerance else None

    def closing(self, pose: Pose, towards: Pose) -> ContactPair:
        """The pair that would meet first on the way."""
        step = np.subtract(towards, pose)
        now, soon = self.table(np.array([pose, pose + step * 1e-3 / max(np.abs(step).max(), 1e-9)]))
        closes = soon < now - self.precision
        return self.pair(int((np.where(closes, now, math.inf) if closes.any() else now).argmin()))

    def enclosing(self, point: Point) -> str | None:
        """Such as 'inside "shelf"'."""
        world, at = self.environment.world, np.array(point)[:, None]
        if world.floor is not None and point[-1] < world.floor - self.arm.tolerance:
            return "below the floor"
        pairs = zip(world.obstacle_names, self.environment.solids, strict=False)
        return next(
            (f"inside {thing_name(name)}" for name, solid in pairs if solid.distances(at, at)[0] <= 0), None
        )

    def touching(self, poses: Array, within: float | None = None) -> frozenset[ContactPair]:
        """In any of the poses."""
        touch, chunks = within or self.environment.touch, np.array_split(poses, len(poses) // 2000 + 1)
        near = np.any([(self.table(chunk, touch) < touch).any(axis=0) for chunk in chunks], axis=0)
        return frozenset(map(self.pair, np.flatnonzero(near).tolist()))

    @cached_property
    def widest(self) -> Array:
        """(pairs,): about the most that each gap gets to. Beside the mount, that can be little.

        Between two hulls of the arm it is the usual gap, as a wrist seldom has its widest.
        """
        table = self.table(self.model.samples, exact_below=2 * self.environment.clearance)
        own = self.by_gjk & (np.arange(len(self.movers)) >= self.first_own)
        usual = np.maximum(np.sort(table, axis=0)[len(table) // 2], self.environment.touch)
        # Neighbours that are always within the clearance must still turn past each other.
        usual = np.where(usual < self.environment.clearance, usual / 2, usual)
        return np.asarray(np.where(own, usual, table.max(axis=0)))


def _shrunk(hulls: gjk.Placed, share: float) -> gjk.Placed:
    if not share:
        return hulls
    middles = (hulls.vertices.min(axis=2, keepdims=True) + hulls.vertices.max(axis=2, keepdims=True)) / 2
    return hulls._replace(vertices=hulls.vertices + share * (middles - hulls.vertices))


distance_table = lru_cache(maxsize=32)(DistanceTable)
