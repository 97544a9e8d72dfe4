"""An arm among solid things. Each gap that is about to close becomes a wall for the integrator."""

import math
from collections.abc import Sequence
from operator import mul, sub
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Pose
from armsim.dynamics.body import Body
from armsim.dynamics.gauss_seidel import dot
from armsim.dynamics.integrator import DT, StateVector, Stepper, Wall, stopped
from armsim.world.distances import ContactPair, distance_table
from armsim.world.environment import Environment

_PIECES = 4
_NUDGE = 1e-7  # rad, for the slope of each gap
_LEAST_SLOPE = 1e-3  # reaches a radian. No joint can open a gap with less.
_EASING = 0.002  # rad: the most that an overlap is pushed out by in one look
_HORIZON = 0.25  # of the reach


class Collision(NamedTuple):
    time: float
    pair: ContactPair


class Contacts:
    """Walls are taken before a step, where the arm is still outside, so nothing is too thin to stop it."""

    def __init__(self, environment: Environment) -> None:
        self.tick = 0
        self.collisions: list[Collision] = []
        self.allowed: frozenset[ContactPair] = frozenset()  # touches that are part of the plan
        self.landings: frozenset[ContactPair] = frozenset()  # those of them that may end a move early
        self.pressed: dict[ContactPair, int] = {}  # what is being touched, and the tick of the last push
        self.set_environment(environment)

    def set_environment(self, environment: Environment) -> None:
        self.distances = distance_table(environment, _PIECES)
        self._motion_bounds: list[float] = self.distances.motion_bounds.max(axis=1).tolist()
        self._near = min(environment.touch, float(self.distances.radii.min()) / 2)
        self._anchor: Pose = environment.arm.zero_pose
        self._allowance = -1.0  # how far the arm may move from the anchor before the next look
        self._walls: dict[Wall, ContactPair] = {}

    @property
    def pressing(self) -> ContactPair | None:
        return next((pair for pair, tick in self.pressed.items() if self.tick - tick < 20), None)

    def guarding(self, body: Body, free_step: Stepper) -> Stepper:
        count = len(body.links)

        def step(state: StateVector, torques: Sequence[float]) -> StateVector:
            after = free_step(state, torques)
            self.tick += 1
            if self._motion(after, self._anchor) > self._allowance:
                self._look(state[:count], self._motion(after, state))
            if any(dot(wall.row, after) < wall.floor for wall in self._walls):
                after, hit = stopped(body, after, list(self._walls), state[:count])
                for pair in filter(None, map(self._walls.get, hit)):
                    if pair not in self.pressed:
                        self._allowance = -1.0  # look again, for its friction
                        if pair not in self.allowed:
                            self.collisions.append(Collision(self.tick * DT, pair))
                    self.pressed[pair] = self.tick
            return after

        return step

    def _motion(self, pose: Sequence[float], other: Sequence[float]) -> float:
        """The most that any point of the arm can move between them."""
        total: float = sum(map(mul, self._motion_bounds, map(abs, map(sub, pose, other))))
        return total

    def _look(self, pose: Pose, motion: float) -> None:
        distances, arm, at = self.distances, self.distances.arm, np.array(pose)
        within = 2 * (motion + self._near)
        poses = np.vstack([at, at + np.diag(_NUDGE * arm.levers)])
        tables = distances.table(poses, max(2 * within, 0.0 if self._walls else _HORIZON * arm.reach))
        near = tables[0] < within
        self._anchor, self._walls = pose, {}
        self._allowance = self._near if near.any() else min(float(tables[0].min()), math.pi * arm.reach) / 2
        touched = set()
        for capsule, thing in np.argwhere(near).tolist():
            gap, pair = float(tables[0, capsule, thing]), distances.pair(capsule, thing)
            row = (tables[1:, capsule, thing] - gap) / (_NUDGE * arm.levers)
            slope = float(np.linalg.norm(row * arm.levers))
            if gap < distances.environment.touch:
                touched.add(pair)
            if slope > _LEAST_SLOPE * arm.reach:
                along = self._tangents(poses, capsule, row) if pair in self.pressed else ()
                floor = float(row @ at) - max(gap, -_EASING * slope)
                self._walls[Wall(tuple(row.tolist()), floor, along)] = pair
        self.pressed = {pair: tick for pair, tick in self.pressed.items() if pair in touched}

    def _tangents(self, poses: Array, capsule: int, row: Array) -> tuple[Pose, ...]:
        """For each direction along the surface, how fast the joints slide that capsule's end."""
        ends = self.distances.model.ends(poses)[1][:, :, capsule]
        jacobian = (ends[:, 1:] - ends[:, :1]) / (_NUDGE * self.distances.arm.levers)
        normal = np.linalg.lstsq(jacobian.T, row, rcond=1e-4)[0]
        return tuple(map(tuple, (np.linalg.svd(normal[None])[2][1:] @ jacobian).tolist()))
