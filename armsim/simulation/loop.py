"""The inner loop: setpoint, PID, physics, once every millisecond."""

import struct
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Point, Pose, Shared
from armsim.control.pid import JointPID
from armsim.dynamics.contacts import Collision, Contacts
from armsim.dynamics.integrator import DT, Runaway, State, Stepper, stepper
from armsim.motion.profiles import Hold, Trajectory
from armsim.scene.commands import Feedforward
from armsim.scene.scene import Scene
from armsim.unroll import Scalar, Unrolled, call
from armsim.world.surroundings import Surroundings

BLOCK = 500  # ticks of setpoints and feedforward that numpy works out at a time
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
    """Rows of setpoints and then feedforward torques, from the tick `first` of a trajectory."""

    def __init__(self, first: int, rows: list[list[float]]) -> None:
        self.first, self.rows = first, rows


@lru_cache(maxsize=16)
def _controllers(count: int) -> Unrolled:
    """Calls each joint's controller, and returns one row of Signals. A loop would double a tick's time."""

    def control(state: list[Scalar], row: list[Scalar], *updates: Scalar) -> list[Scalar]:
        setpoints, forwards = row[:count], row[count:]
        terms = [call(update, [state[j], setpoints[j], forwards[j]], 4) for j, update in enumerate(updates)]
        return [*state, *setpoints, *(term for kind in zip(*terms, strict=True) for term in kind), *forwards]

    return Unrolled(control, [2 * count] * 2, settings=count)


class ControlLoop:
    def __init__(self, scene: Scene) -> None:
        self.body, self.count = scene.body, scene.arm.joint_count
        pairs = zip(scene.gains, self.body.links, strict=True)
        self.pids = [JointPID(gains, link.max_torque, scene.anti_windup) for gains, link in pairs]
        self.feedforward: Feedforward = scene.feedforward
        self.tick = self.began = 0  # `began` is the tick at which the trajectory did
        self.state: State = (*scene.start, *scene.arm.zero_pose)
        self.trajectory: Trajectory = Hold(scene.start)
        self.open_loop: Pose | None = None  # torques that stand in for the controllers
        self.force: Point | None = None
        self.runaways = 0
        self.payload, self.around = scene.payload, scene.surroundings  # the body carries a held part too
        self.contacts = Contacts(self.around) if scene.world.is_solid else None
        self.torques: Pose = scene.arm.zero_pose
        self.rows: list[bytes] = []
        self._layout = f"{len(Signals._fields) * self.count}d"
        self._block: _Block | None = None

    @property
    def angles(self) -> Pose:
        return self.state[: self.count]

    @property
    def speeds(self) -> Pose:
        return self.state[self.count :]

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
            self.payload, self.body = payload, replace(self.body, payload=payload + self.around.load)
        if gravity is not None:
            self.body = replace(self.body, gravity=gravity)
        self.feedforward, self._block = feedforward or self.feedforward, None

    def surround(self, around: Surroundings) -> None:
        before, self.around = self.around, around
        if self.contacts and around != before:
            self.contacts.surround(around)
        if around.load != before.load:
            self.change(payload=self.payload)

    @property
    def collisions(self) -> list[Collision]:
        return self.contacts.collisions if self.contacts else []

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
        rows = np.zeros((BLOCK, 2 * self.count))
        before, now, after, later = path[:-3], path[1:-2], path[2:-1], path[3:]
        rows[:, : self.count] = now
        # A torque acts for a whole tick, so it is worked out for that tick's middle.
        middle = (now + after) / 2
        if self.feedforward == "gravity":
            rows[:, self.count :] = self.body.torques(middle)
        elif self.feedforward == "model":
            accelerations = ((later - after) - (now - before)) / (2 * DT * DT)
            rows[:, self.count :] = self.body.torques(middle, (after - now) / DT, accelerations)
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
                    self._run_open(end - self.tick, self.open_loop)
            except Runaway:
                self.state = (*self.angles, *self.body.arm.zero_pose)
                self.runaways += 1
            self.tick += len(self.rows) - before
        self.torques = (
            struct.unpack_from(f"{self.count}d", self.rows[-1], 24 * self.count) if ticks else self.torques
        )

    def _stepper(self) -> Stepper:
        step, arm, force = _stepper(self.body), self.body.arm, np.array(self.force or ())
        if self.contacts:
            self.contacts.tick, step = self.tick, self.contacts.guarding(self.body, step)

        def pushed(state: State, torques: Sequence[float]) -> State:
            felt = force @ arm.jacobian(state[: self.count])[: arm.dimensions]  # τ = Jᵀ·F
            return step(state, (felt + torques).tolist())

        return step if self.force is None else pushed

    def _run_closed(self, upcoming: list[list[float]]) -> None:
        control = _controllers(self.count).for_floats(*[pid.update for pid in self.pids])
        step, keep, pack, state = (
            self._stepper(),
            self.rows.append,
            struct.Struct(self._layout).pack,
            self.state,
        )
        torques = slice(3 * self.count, 4 * self.count)
        try:
            for row in upcoming:
                signals = control(*state, *row)
                keep(pack(*signals))
                state = step(state, signals[torques])
        finally:
            self.state = state

    def _run_open(self, ticks: int, torques: Pose) -> None:
        step, unused = self._stepper(), (0.0,) * (4 * self.count)
        for _ in range(ticks):
            self.rows.append(struct.pack(self._layout, *self.state, *self.angles, *torques, *unused))
            self.state = step(self.state, torques)

    def take_rows(self) -> Signals:
        table = np.frombuffer(b"".join(self.rows)).reshape(-1, len(Signals._fields), self.count)
        self.rows = []
        return Signals(*table.transpose(1, 0, 2))

    def present(self) -> Signals:
        """One row for this tick, which has not run yet: it repeats the last torques."""
        table = np.zeros((len(Signals._fields), 1, self.count))
        table[:4, 0] = self.angles, self.speeds, self.setpoints, self.torques
        return Signals(*table)
