"""An arm among solid things. Each gap that is about to close becomes a wall for the integrator."""

import math
from collections.abc import Callable, Sequence
from operator import mul, sub
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Pose
from armsim.dynamics.body import Body
from armsim.dynamics.gauss_seidel import dot
from armsim.dynamics.integrator import DT, StateVector, Stepper, Wall, stopped
from armsim.world.contact_pairs import ContactPair
from armsim.world.distances import Indices, distance_table
from armsim.world.environment import Environment
from armsim.world.gjk import Separation

_CUTS = 4
_NUDGE = 1e-7  # rad, for the slope of each gap
_LEAST_SLOPE = 1e-3  # reaches a radian. No joint can open a gap with less.
_EASING = 0.002  # rad: the most that an overlap is pushed out by in one look
_HORIZON = 0.25  # of the reach
_SHRINK = 0.1  # of two hulls that overlap, to find which way is out


class Collision(NamedTuple):
    time: float
    pair: ContactPair


class _Gap(NamedTuple):
    """Of one pair."""

    size: float
    row: Array  # (n,): how fast each joint opens it
    jacobian: Array  # (dimensions, n): of the point that touches


class Contacts:
    """Walls are taken before a step, where the arm is still outside, so nothing is too thin to stop it."""

    def __init__(self, environment: Environment) -> None:
        self.tick = 0
        self.collisions: list[Collision] = []
        self.allowed: frozenset[ContactPair] = frozenset()  # where the setpoint is all but touching too
        self.landings: frozenset[ContactPair] = frozenset()  # allowed anywhere, and may end a move early
        self.pressed: dict[ContactPair, int] = {}  # what is being touched, and the tick of the last push
        self.set_environment(environment)

    def set_environment(self, environment: Environment) -> None:
        self.distances = distance_table(environment, _CUTS)
        self._motion_bounds: list[float] = self.distances.motion_bounds.max(axis=1).tolist()
        self._near = min(environment.touch, float(self.distances.radii.min()) / 2)
        self._anchor = self._looked = environment.arm.zero_pose
        self._allowance = -1.0  # how far any point may move from the anchor before the allowances are checked
        self._allowances = np.array([-1.0])  # how far each pair may move from where it was last looked at
        self._is_near = np.array([False])
        self._walls: dict[Wall, ContactPair] = {}

    @property
    def pressing(self) -> ContactPair | None:
        return next((pair for pair, tick in self.pressed.items() if self.tick - tick < 20), None)

    def guarding(self, body: Body, free_step: Stepper, setpoint: Callable[[int], Array]) -> Stepper:
        """`free_step`, stopped by what it meets. `setpoint` gives the planned pose at a tick."""
        count = len(body.links)

        def step(state: StateVector, torques: Sequence[float]) -> StateVector:
            after = free_step(state, torques)
            self.tick += 1
            if self._motion(after, self._anchor) > self._allowance:
                self._keep_up(state[:count], after[:count])
            if any(dot(wall.row, after) < wall.floor for wall in self._walls):
                after, hit = stopped(body, after, list(self._walls), state[:count])
                for pair in filter(None, map(self._walls.get, hit)):
                    if pair not in self.pressed:
                        self._allowance, self._allowances = (
                            -1.0,
                            np.array([-1.0]),
                        )  # look again, for its friction
                        if not self._is_planned(pair, setpoint):
                            self.collisions.append(Collision(self.tick * DT, pair))
                    self.pressed[pair] = self.tick
            return after

        return step

    def _is_planned(self, pair: ContactPair, setpoint: Callable[[int], Array]) -> bool:
        if pair in self.landings or pair not in self.allowed:
            return pair in self.landings
        environment = self.distances.environment
        return pair in self.distances.touching(
            setpoint(self.tick), max(environment.clearance, 2 * environment.touch)
        )

    def _motion(self, pose: Sequence[float], other: Sequence[float]) -> float:
        """The most that any point of the arm can move between them."""
        total: float = sum(map(mul, self._motion_bounds, map(abs, map(sub, pose, other))))
        return total

    def _keep_up(self, pose: Pose, after: Pose) -> None:
        bounds = self.distances.pair_bounds
        now, soon = (
            self._allowances - np.abs(np.subtract(each, self._looked)) @ bounds for each in (pose, after)
        )
        # An arm that presses hard would move far in every tick, but for its wall.
        if np.where(self._is_near, now, soon).min() >= 0:
            self._anchor, self._allowance = after, float(soon.min())
        else:
            self._look(pose, 2 * (np.abs(np.subtract(after, pose)) @ bounds + self._near))

    def _look(self, pose: Pose, within: Array) -> None:
        """Make a wall of each pair that is nearer than its entry in `within`."""
        distances, arm, at = self.distances, self.distances.arm, np.array(pose)
        widest = float(within.max())
        table = distances.table(at[None], max(2 * widest, _HORIZON * arm.reach), widest)[0]
        self._is_near = near = table < within
        self._anchor = self._looked = pose
        self._allowances = np.where(near, self._near, np.minimum(table, math.pi * arm.reach) - self._near)
        self._allowance, self._walls, touched = float(self._allowances.min()), {}, set()
        for index, gap in self._gaps(at, np.flatnonzero(near), table).items():
            pair, slope = distances.pair(index), float(np.linalg.norm(gap.row * arm.levers))
            if gap.size < distances.environment.touch:
                touched.add(pair)
            if slope > _LEAST_SLOPE * arm.reach:
                if gap.size < -_EASING * slope:  # it takes more looks to ease it out
                    self._allowance, self._allowances = -1.0, np.array([-1.0])
                floor = float(gap.row @ at) - max(gap.size, -_EASING * slope)
                self._walls[
                    Wall(tuple(gap.row.tolist()), floor, _tangents(gap) if pair in self.pressed else ())
                ] = pair
        self.pressed = {pair: tick for pair, tick in self.pressed.items() if pair in touched}

    def _gaps(self, at: Array, pairs: Indices, table: Array) -> dict[int, _Gap]:
        distances, found = self.distances, dict[int, _Gap]()
        nudges = _NUDGE * distances.arm.levers
        poses = np.vstack([at, at + np.diag(nudges)])
        if len(rods := pairs[~distances.by_gjk[pairs]]):
            tables, ends = (
                distances.table(poses, 2 * float(table[rods].max()) + 2 * self._near),
                distances.model.ends(poses)[1],
            )
            for index in rods.tolist():
                gaps, points = tables[:, index], ends[:, :, distances.movers[index]]
                found[index] = _Gap(
                    float(gaps[0]), (gaps[1:] - gaps[0]) / nudges, (points[:, 1:] - points[:, :1]) / nudges
                )
        if len(hulls := pairs[distances.by_gjk[pairs]]):
            frames = distances.arm.joint_frames(poses)
            where = (
                frames,
                np.mean(distances.model.ends(poses[:1], frames[:1]), axis=0),
                np.zeros_like(hulls),
                hulls,
            )
            apart = distances.separation(*where, witnesses=True)
            if (apart.distances < self._near / 10).any():
                shrunk = distances.separation(*where, witnesses=True, shrink=_SHRINK)
                better = shrunk.distances > apart.distances
                apart = Separation(
                    *(np.where(better, new, old) for new, old in zip(shrunk, apart, strict=True))
                )
            # How each point would move if it were fixed to the one side, less how it would to the other.
            first, second = (
                frames[1:, side] @ np.linalg.inv(frames[0, side]) for side in distances.carriers(hulls)
            )
            points = np.vstack([apart.points, np.ones(len(hulls))])
            jacobians = np.einsum("npij,jp->pin", (first - second)[:, :, :3], points) / nudges
            for index, size, normal, jacobian in zip(
                hulls.tolist(), apart.distances.tolist(), apart.normals.T, jacobians, strict=True
            ):
                found[index] = _Gap(size, normal @ jacobian, jacobian)
        return found


def _tangents(gap: _Gap) -> tuple[Pose, ...]:
    """For each direction along the surface, how fast the joints slide the point that touches."""
    normal = np.linalg.lstsq(gap.jacobian.T, gap.row, rcond=1e-4)[0]
    return tuple(map(tuple, (np.linalg.svd(normal[None])[2][1:] @ gap.jacobian).tolist()))
