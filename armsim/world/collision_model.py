"""The room that an arm takes up, as convex pieces: rods, a URDF's hulls, and the part that it holds.

Each piece has a capsule round it. For a rod that is the piece itself, and for a hull a cheap first test.
"""

import math
import random
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Point, Shared
from armsim.kinematics.chain import GROUND
from armsim.world.environment import Environment
from armsim.world.hulls import Hull, bounding_capsule
from armsim.world.shapes import Box

_THINNEST = 0.001  # of the reach. A line with no thickness has no side to be pushed back to.
_SAMPLES = 48
_COVERING = 0.4  # of a link's length. Shapes that span less are a mere marker on it.
_SWEEP = 0.125  # of the fingers' travel, that one hull of their swept volume stands for


class Piece(NamedTuple):
    source: Hull | int  # its hull, or else which rod or edge it is, or is cut from
    joint: int  # of the chain, that it moves with
    vertices: Array  # (k, 3), in that joint's frame
    skin: float
    start: Array  # the capsule's ends, as weights of the model's points
    end: Array
    radius: float
    lever_arms: Array  # for each joint of the chain, the most that any point of it moves for a unit of that
    span: tuple[float, float] = (0.0, 0.0)  # how far along the arm from its base a rod lies
    floor_radius: float = -math.inf  # of a rod's end, which is all that can meet a floor; −inf if none will
    mount: Point | None = None  # the fixed point that a rod's link starts from
    held: bool = False

    @property
    def hull(self) -> Hull | None:
        return self.source if isinstance(self.source, Hull) else None

    @property
    def name(self) -> str:
        """Of its link in the URDF."""
        return self.hull.link if self.hull else ""


class CollisionModel(Shared):
    """With more `cuts` to a rod, a link that lies flat on something touches it in several places."""

    def __init__(self, environment: Environment, cuts: int = 1) -> None:
        self.environment, self.arm = environment, environment.arm
        arm, rng = self.arm, random.Random(0)
        self.samples = np.array([[rng.uniform(*span) for span in arm.spans] for _ in range(_SAMPLES)])
        self.core: Box | None = None  # a planar arm's held part, less its skin
        self.skin = 0.0
        placed = [(hull, vertices) for hull in environment.hulls for vertices in self._placements(hull)]
        if environment.held is not None:
            box, (turn, shift) = environment.boxes[environment.held], arm.chain.tip
            if arm.dimensions == 3:
                corners = box.corners @ np.transpose(turn) + shift
                placed.append((Hull(arm.chain.last, "", corners), corners))
            else:
                self.skin = min(2 * environment.touch, min(box.half) / 2)
                self.core = box._replace(half=tuple(side - self.skin for side in box.half))
        self._corners = self.core.corners if self.core else np.empty((0, arm.dimensions))
        self._weights = np.eye(len(arm.chain.path) + 1 + len(self._corners) + 2 * len(placed))
        self._hull_joints = [hull.joint for hull, _ in placed]
        self._hull_ends = np.ones((len(placed), 4, 2))
        self.wholes = [*self._rods(), *self._edges()]
        self.wholes += [self._hull(index, *each) for index, each in enumerate(placed)]
        self.pieces = [piece for whole in self.wholes for piece in _cut(whole, cuts)]
        self._ends = np.array([[p.start for p in self.pieces], [p.end for p in self.pieces]])

    @property
    def has_hulls(self) -> bool:
        return bool(self._hull_joints)

    @property
    def length(self) -> float:
        """Of the arm, from its base to its tip along the links."""
        return self._marks[-1]

    def ends(self, poses: Array, frames: Array | None = None) -> tuple[Array, Array]:
        """(N, n) -> each capsule's start and end, both (dimensions, N, pieces). `frames` are the joints'."""
        points = self.arm.points(poses)
        if self.core:
            rotation, tip = self.environment.tip_frame(poses)
            points = np.concatenate([points, tip[:, None] + self._corners @ rotation.swapaxes(1, 2)], axis=1)
        if self.has_hulls:
            frames = self.arm.joint_frames(poses) if frames is None else frames
            ends = (frames[:, self._hull_joints, :3] @ self._hull_ends).swapaxes(2, 3)
            points = np.concatenate([points, ends.reshape(len(poses), 2 * len(self._hull_joints), 3)], axis=1)
        flat = np.ascontiguousarray(points.transpose(2, 0, 1))
        return flat @ self._ends[0].T, flat @ self._ends[1].T

    def motion_bounds(self, lever_arms: Array) -> Array:
        """(k, joints of the chain) -> (n, k): the most that each moves for a unit of each driven joint."""
        factors = np.zeros((self.arm.joint_count, len(self.arm.chain.joints)))
        for index, joint in enumerate(self.arm.chain.joints):
            for driven, factor in joint.follows:
                factors[driven, index] += abs(factor)
        return np.asarray(factors @ lever_arms.reshape(-1, factors.shape[1]).T)

    def _placements(self, hull: Hull) -> list[Array]:
        """A finger that is on its way takes up all the room that it sweeps."""
        first, last = self.environment.sweeps_from, self.environment.opening
        if not hull.fingers:
            return [hull.vertices]
        if first is None:
            return [hull.at(last)]
        openings = np.linspace(first, last, 2 + int(abs(last - first) / _SWEEP)).tolist()
        return [np.vstack(pair) for pair in pairwise(map(hull.at, openings))]

    def _travel(self, index: int) -> float:
        joint, spans = self.arm.chain.joints[index], self.arm.spans
        if not joint.slides:
            return 0.0
        return abs(joint.offset) + sum(abs(factor) * max(map(abs, spans[j])) for j, factor in joint.follows)

    @cached_property
    def _marks(self) -> list[float]:
        """How far along the arm each of its points is, with every slide right out."""
        arm = self.arm
        return [
            0.0,
            *accumulate(math.hypot(*arm.rods[index]) + self._travel(index) for index in arm.chain.path),
        ]

    def _rod_lever_arms(self, place: int, mark: float) -> Array:
        chain = self.arm.chain
        lever_arms = np.zeros(len(chain.joints))
        for before, index in enumerate(chain.path[: place + 1]):
            lever_arms[index] = 1.0 if chain.joints[index].slides else mark - self._marks[before]
        return lever_arms

    def _bare_share(self, index: int) -> float:
        """The share of a link's rod, at its far end, that the URDF's shapes do not stand in for."""
        rod, hulls = np.array(self.arm.rods[index]), [h for h in self.environment.hulls if h.joint == index]
        if not hulls:
            return 1.0
        vertices, skin = np.vstack([hull.at(0.0) for hull in hulls]), max(hull.skin for hull in hulls)
        length = float(np.linalg.norm(rod))
        if index != self.arm.chain.last:
            return float(np.linalg.norm(np.ptp(vertices, axis=0)) + 2 * skin < _COVERING * length)
        if not length:
            return 0.0
        beyond = min(length - (vertices @ rod).max() / length - skin, length)  # a tool that has no shape
        least = self.environment.radii[index] if self.environment.hand else self.environment.touch
        return float(beyond / length) if beyond > least else 0.0

    def _rods(self) -> list[Piece]:
        arm, marks, weights, found = self.arm, self._marks, self._weights, list[Piece]()
        points = arm.points(self.samples)
        moves = np.ptp(points, axis=0) > 1e-6 * arm.reach
        for place, index in enumerate(arm.chain.path):
            low, high = marks[place : place + 2]
            is_needed = not found and not self.has_hulls and index == arm.chain.last
            if (high - low < 1e-9 * arm.reach and not is_needed) or not (share := self._bare_share(index)):
                continue
            radius, rod = max(self.environment.radii[index], _THINNEST * arm.reach), np.array(arm.rods[index])
            # Against the floor the arm tapers to its tip, so that it can draw there.
            tapered = min(radius, (marks[-1] - high) / 2) or -arm.tolerance
            whole = Piece(
                len(found),
                index,
                np.array([(1 - share) * rod, rod]),
                radius,
                share * weights[place] + (1 - share) * weights[place + 1],
                weights[place + 1],
                radius,
                self._rod_lever_arms(place, high),
                (low, high),
                tapered if moves[place + 1, -1] else -math.inf,
                mount=None if moves[place].any() else tuple(points[0, place].tolist()),
            )
            if whole.mount and moves[place + 1].any():  # only its inner half is excused, as the mount
                inner, outer = _cut(whole, 2)
                found += [inner, outer._replace(source=len(found) + 1, mount=None)]
            else:
                found.append(whole)
        return found

    def _edges(self) -> list[Piece]:
        """Of a planar arm's held part, so ordered that every corner is the end of one."""
        first, unused = len(self.arm.chain.path) + 1, np.zeros((2, 3))
        far = self._marks[-1] + float(np.linalg.norm(self._corners, axis=1).max(initial=0.0))
        lever_arms, span = self._rod_lever_arms(first - 2, far), (self._marks[-1], far)
        weights, skin, last = self._weights[first:], self.skin, self.arm.chain.last
        return [
            Piece(
                -1 - edge, last, unused, skin, weights[a], weights[b], skin, lever_arms, span, skin, held=True
            )
            for edge, (a, b) in enumerate([(1, 0), (0, 2), (1, 3), (2, 3)] if self.core else [])
        ]

    def _hull(self, number: int, hull: Hull, vertices: Array) -> Piece:
        joints, (start, end, radius) = self.arm.chain.joints, bounding_capsule(vertices)
        self._hull_ends[number, :3] = np.column_stack([start, end])
        lever_arms, index = np.zeros(len(joints)), hull.joint
        far = float(np.linalg.norm(vertices, axis=1).max()) + hull.skin
        while index != GROUND:
            lever_arms[index] = 1.0 if joints[index].slides else far
            far += math.hypot(*joints[index].origin.translation) + self._travel(index)
            index = joints[index].parent
        if hull.joint != GROUND and not joints[hull.joint].slides:
            off_axis = np.linalg.norm(np.cross(vertices, joints[hull.joint].axis), axis=1).max()
            lever_arms[hull.joint] = off_axis + 1e-12
        ends = self._weights[len(self._weights) - 2 * (len(self._hull_joints) - number) :]
        return Piece(
            hull,
            hull.joint,
            vertices,
            hull.skin,
            ends[0],
            ends[1],
            radius + hull.skin,
            lever_arms,
            held=not hull.link,
        )


def _cut(whole: Piece, cuts: int) -> list[Piece]:
    """Only rods are cut. A held part's corners touch in several places already."""
    if whole.held or whole.hull:
        return [whole]
    along, (low, high) = (whole.end - whole.start) / cuts, whole.span
    vertices = np.linspace(whole.vertices[0], whole.vertices[1], cuts + 1)
    return [
        whole._replace(
            vertices=vertices[cut : cut + 2],
            start=whole.start + along * cut,
            end=whole.start + along * (cut + 1),
            floor_radius=whole.floor_radius if cut == cuts - 1 else -math.inf,
            span=(low + (high - low) * cut / cuts, low + (high - low) * (cut + 1) / cuts),
        )
        for cut in range(cuts)
    ]
