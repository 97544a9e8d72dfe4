"""The inner loop: setpoint, PID, physics, once every millisecond."""

import struct
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Point, Pose, Shared
from armsim.control.pid import JointPID
from armsim.dynamics.integrator import DT, Runaway, State, stepper
from armsim.motion.profiles import Hold, Trajectory
from armsim.scene.commands import Feedforward
from armsim.scene.scene import Scene

BLOCK = 500  # ticks of setpoints and feedforward that numpy works out at a time
_pack = struct.Struct("24d").pack
_stepper = lru_cache(maxsize=8)(stepper)


class Signals(NamedTuple):
    """(ticks, n) arrays. A row holds the state at its tick, and the torques that act until the next."""

    angles: Array
    speeds: Array
    setpoints: Array
    torques: Array
    p: Array
    i: Array
    d: Array
    feedforward: Array


class _Block(Shared):
    """Rows of three setpoints and three feedforward torques, from the tick `first` of a trajectory."""

    def __init__(self, first: int, rows: list[list[float]]) -> None:
        self.first, self.rows = first, rows


def _no_joint(angle: float, setpoint: float, feedforward: float) -> tuple[float, float, float, float]:
    return 0.0, 0.0, 0.0, 0.0


def _padded(values: Pose) -> tuple[float, float, float]:
    first, second, third = (*values, 0.0, 0.0)[:3]
    return first, second, third


class ControlLoop:
    def __init__(self, scene: Scene) -> None:
        self.body, self.count = scene.body, scene.arm.joint_count
        pairs = zip(scene.gains, self.body.links, strict=True)
        self.pids = [JointPID(gains, link.max_torque, scene.anti_windup) for gains, link in pairs]
        self.feedforward: Feedforward = scene.feedforward
        self.tick = self.began = 0  # `began` is the tick at which the trajectory did
        self.state: State = (*_padded(scene.start), 0.0, 0.0, 0.0)
        self.trajectory: Trajectory = Hold(scene.start)
        self.open_loop: Pose | None = None  # torques that stand in for the controllers
        self.force: Point | None = None
        self.runaways = 0
        self.torques: Pose = (0.0,) * self.count
        self.rows: list[bytes] = []
        self._block: _Block | None = None

    @property
    def angles(self) -> Pose:
        return self.state[: self.count]

    @property
    def speeds(self) -> Pose:
        return self.state[3 : 3 + self.count]

    @property
    def elapsed(self) -> float:
        return (self.tick - self.began) * DT

    @property
    def arrival(self) -> int:
        """The tick at which the setpoint reaches its goal."""
        return self.began + int(np.ceil(self.trajectory.duration / DT))

    @property
    def setpoints(self) -> Pose:
        if self.open_loop is not None:
            return self.angles
        return tuple(self._upcoming(1)[0][: self.count])

    def setpoint_state(self) -> Array:
        """(3, n): the angles, speeds and accelerations that a new move goes on from."""
        if self.open_loop is None:
            return self.trajectory.state(self.elapsed)
        return np.array([self.angles, self.speeds, np.zeros(self.count)])

    def follow(self, trajectory: Trajectory) -> None:
        for pid in self.pids:
            pid.follow(moving=not isinstance(trajectory, Hold))
            if self.open_loop is not None:
                pid.reset()
        self.trajectory, self.began, self.open_loop, self._block = trajectory, self.tick, None, None

    def change(
        self,
        payload: float | None = None,
        gravity: float | None = None,
        feedforward: Feedforward | None = None,
    ) -> None:
        if payload is not None:
            self.body = replace(self.body, payload=payload)
        if gravity is not None:
            self.body = replace(self.body, gravity=gravity)
        self.feedforward, self._block = feedforward or self.feedforward, None

    def _upcoming(self, ticks: int) -> list[list[float]]:
        """Up to `ticks` rows. Blocks count from the trajectory's start, so no frame rate shows in them."""
        index = self.tick - self.began
        first = index - index % BLOCK
        at_rest = (first - 2) * DT > self.trajectory.duration
        if self._block is None or self._block.first != (-1 if at_rest else first):
            self._block = _Block(-1 if at_rest else first, self._work_out(first))
        return self._block.rows[index - first : index - first + ticks]

    def _work_out(self, first: int) -> list[list[float]]:
        path = self.trajectory.at(np.arange(first - 1, first + BLOCK + 2, dtype=np.float64) * DT)
        rows = np.zeros((BLOCK, 6))
        before, now, after, later = path[:-3], path[1:-2], path[2:-1], path[3:]
        rows[:, : self.count] = now
        # A torque acts for a whole tick, so it is worked out for that tick's middle.
        middle = (now + after) / 2
        if self.feedforward == "gravity":
            rows[:, 3 : 3 + self.count] = self.body.torques(middle)
        elif self.feedforward == "model":
            accelerations = ((later - after) - (now - before)) / (2 * DT * DT)
            rows[:, 3 : 3 + self.count] = self.body.torques(middle, (after - now) / DT, accelerations)
        listed: list[list[float]] = rows.tolist()
        return listed

    def run(self, ticks: int) -> None:
        """Advance by `ticks`, and add a packed row for each to `rows`."""
        end = self.tick + ticks
        while self.tick < end:
            before = len(self.rows)
            try:
                if self.open_loop is None:
                    self._run_closed(self._upcoming(end - self.tick))
                else:
                    self._run_open(end - self.tick, *_padded(self.open_loop))
            except Runaway:
                self.state = (*_padded(self.angles), 0.0, 0.0, 0.0)
                self.runaways += 1
            self.tick += len(self.rows) - before
        self.torques = struct.unpack_from(f"{self.count}d", self.rows[-1], 72) if ticks else self.torques

    def _run_closed(self, upcoming: list[list[float]]) -> None:
        # Written out for three joints: an inner loop over them would double the time of a tick.
        pid1, pid2, pid3 = (*[pid.update for pid in self.pids], _no_joint, _no_joint)[:3]
        step, keep, state = _stepper(self.body), self.rows.append, self.state
        if self.force is not None:
            step = self._pushed_step
        try:
            for s1, s2, s3, f1, f2, f3 in upcoming:
                q1, q2, q3, v1, v2, v3 = state
                t1, p1, i1, d1 = pid1(q1, s1, f1)
                t2, p2, i2, d2 = pid2(q2, s2, f2)
                t3, p3, i3, d3 = pid3(q3, s3, f3)
                keep(_pack(q1, q2, q3, v1, v2, v3, s1, s2, s3, t1, t2, t3,
                           p1, p2, p3, i1, i2, i3, d1, d2, d3, f1, f2, f3))  # fmt: skip
                state = step(state, t1, t2, t3)
        finally:
            self.state = state

    def _run_open(self, ticks: int, t1: float, t2: float, t3: float) -> None:
        step = _stepper(self.body) if self.force is None else self._pushed_step
        unused = (0.0,) * 12
        for _ in range(ticks):
            self.rows.append(_pack(*self.state, *self.state[:3], t1, t2, t3, *unused))
            self.state = step(self.state, t1, t2, t3)

    def _pushed_step(self, state: State, t1: float, t2: float, t3: float) -> State:
        arm = self.body.arm
        felt = np.array(self.force) @ arm.jacobian(state[: self.count])[: arm.dimensions]  # τ = Jᵀ·F
        e1, e2, e3 = _padded(tuple(felt.tolist()))
        return _stepper(self.body)(state, t1 + e1, t2 + e2, t3 + e3)

    def take_rows(self) -> Signals:
        table = np.frombuffer(b"".join(self.rows)).reshape(-1, 8, 3)[:, :, : self.count]
        self.rows = []
        return Signals(*table.transpose(1, 0, 2))

    def present(self) -> Signals:
        """One row for this tick, which has not run yet: it repeats the last torques."""
        table = np.zeros((8, 1, self.count))
        table[:4, 0] = self.angles, self.speeds, self.setpoints, self.torques
        return Signals(*table)
