"""The inner loop: setpoint, PID, physics, once every millisecond."""

import struct
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Point, Pose, Shared
from armsim.control.pid import JointPID
from armsim.control.sampled import SampledPID
from armsim.control.user_controller import UserController
from armsim.dynamics.contacts import Collision, Contacts
from armsim.dynamics.gearing import beyond_backlash, geared_stepper, state_of
from armsim.dynamics.integrator import DT, Runaway, StateVector, Stepper, stepper
from armsim.dynamics.public_model import DynamicsModel
from armsim.motion.profiles import Hold, Trajectory
from armsim.scene.commands import Feedforward
from armsim.scene.scene import Scene
from armsim.simulation import drives
from armsim.usercode.functions import UserFunction
from armsim.world.contact_pairs import ContactPair
from armsim.world.environment import Environment

BLOCK = 500  # ticks of setpoints and feedforward that numpy works out at a time
_stepper, _geared_stepper = lru_cache(maxsize=8)(stepper), lru_cache(maxsize=8)(geared_stepper)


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
    """Rows of setpoints and then feedforward torques, from the tick `first` of a trajectory.

    For a user's controller, the setpoints' speeds and accelerations take the torques' place.
    """

    def __init__(self, first: int, rows: list[list[float]]) -> None:
        self.first, self.rows = first, rows


class ControlLoop:
    def __init__(self, scene: Scene, controller: UserFunction | None = None) -> None:
        self.body, self.count = scene.body, scene.arm.joint_count
        self.channels = scene.channels
        self.is_ideal = self.body.is_ideal and all(channel.is_ideal for channel in self.channels)
        self.pids = [
            JointPID(gains, channel.motor.stall, scene.anti_windup)
            if channel.is_ideal
            else SampledPID(gains, channel, scene.anti_windup, seed=joint)
            for joint, (gains, channel) in enumerate(zip(scene.gains, self.channels, strict=True))
        ]
        self.controller = controller and UserController(controller, self.channels)  # in place of the PIDs
        self.target: Point | None = None  # for it to see
        for pid, limit in zip(self.pids, scene.integral_limits, strict=True):
            pid.limit_integral(limit)
        self.feedforward: Feedforward = scene.feedforward
        self.tick = self.began = 0  # `began` is the tick at which the trajectory did
        self.state: StateVector = state_of(self.body, scene.start)
        self.trajectory: Trajectory = Hold(scene.start)
        self.open_loop: Pose | None = None  # demands that stand in for the controllers'
        self.limp = False  # the motors are off, and so is their back-EMF
        self.force: Point | None = None
        self.free_step: Callable[..., StateVector] | None = (
            None  # stands in for the usual one while the motors are on
        )
        self.runaways = 0
        self.payload, self.environment = scene.payload, scene.environment  # the body carries a held part too
        self.body = self.body.carrying(self.environment.load)
        self.contacts = Contacts(self.environment) if scene.is_solid else None
        self.torques: Pose = scene.arm.zero_pose
        self.rows: list[bytes] = []
        self._layout = f"{len(Signals._fields) * self.count}d"
        first = Signals._fields.index("torques") * self.count
        self._torque_columns = slice(first, first + self.count)
        self._no_terms = (0.0,) * (len(Signals._fields) * self.count - self._torque_columns.stop)
        self._block: _Block | None = None

    @property
    def angles(self) -> Pose:
        return self.state[: self.count]

    @property
    def speeds(self) -> Pose:
        return self.state[self.count : 2 * self.count]

    @property
    def shafts(self) -> Pose:
        """The motors' own angles."""
        return tuple(drives.shaft_of(self.body, self.state, joint)[0] for joint in range(self.count))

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
        if (
            self._block is None and self.tick == self.began
        ):  # a block would be wasted on `Torques` at each tick
            return tuple(self._planned(self.tick)[0].tolist())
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
        if self.controller and self.open_loop is not None:
            self.controller.reset()
        self.trajectory, self.began, self.open_loop, self._block = trajectory, self.tick, None, None
        self.limp = False

    def drive(self, demands: Pose | None) -> None:
        """Open the loop, and ask the motors for these torques. None turns them off."""
        self.open_loop, self.limp = demands or self.body.arm.zero_pose, demands is None

    def change(
        self,
        payload: float | None = None,
        gravity: float | None = None,
        feedforward: Feedforward | None = None,
    ) -> None:
        if payload is not None:
            self.payload, self.body = payload, replace(self.body, payload=payload + self.environment.load)
        if gravity is not None:
            self.body = replace(self.body, gravity=gravity)
        self.feedforward, self._block = feedforward or self.feedforward, None

    def set_environment(self, environment: Environment) -> None:
        before, self.environment = self.environment, environment
        if self.contacts and environment != before:
            self.contacts.set_environment(environment)
        if environment.load != before.load:
            self.change(payload=self.payload)

    def allow(
        self, contacts: frozenset[ContactPair] = frozenset(), landings: frozenset[ContactPair] = frozenset()
    ) -> None:
        """Which contacts are no collision from now on, and which of those may end a move early."""
        if self.contacts:
            self.contacts.allowed, self.contacts.landings = contacts, landings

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
        accelerations = ((later - after) - (now - before)) / (2 * DT * DT)
        if self.controller:
            rows = np.hstack([now, (after - before) / (2 * DT), (after - 2 * now + before) / DT**2])
        else:
            rows[:, self.count :] = self.fed_forward(middle, (after - now) / DT, accelerations)
        listed: list[list[float]] = rows.tolist()
        return listed

    def fed_forward(self, q: Array, speeds: Array, accelerations: Array) -> Array:
        """The torques that are added to the controllers', for a setpoint that moves so."""
        if self.feedforward == "none":
            return np.zeros_like(q)
        body = self.body
        torques = body.torques(q) if self.feedforward == "gravity" else body.torques(q, speeds, accelerations)
        return torques if body.is_ideal else self._through_motors(torques, speeds)

    def _through_motors(self, torques: Array, speeds: Array) -> Array:
        """What to ask for, with the back-EMF; and in the full model, friction. A servo takes none."""
        body, motors, speeds = self.body, self.body.motors, self.body.shafts(speeds)
        if self.feedforward == "model":
            way = np.where(np.abs(speeds) > 1e-9, np.sign(speeds), 0.0)
            torques = torques + way * body.frictions
            torques = torques / (1 - motors.load_friction * way * np.sign(torques))
        return np.where(motors.is_servo, 0.0, torques + motors.back_emf * speeds)

    def run(self, ticks: int) -> None:
        """Advance by `ticks`, and add a packed row for each to `rows`."""
        end = self.tick + ticks
        while self.tick < end:
            left = end - self.tick
            self.obey(self._upcoming(left) if self.open_loop is None else [self.open_loop] * left)
        if ticks:
            self.torques = struct.unpack(self._layout, self.rows[-1])[self._torque_columns]

    def obey(self, commands: Sequence[Sequence[float]]) -> None:
        """A tick for each: setpoints and then feedforward torques, or demands if the loop is open."""
        while commands:
            before = len(self.rows)
            closed = self._run_user if self.controller else self._run_closed
            try:
                (closed if self.open_loop is None else self._run_open)(commands)
            except Runaway:
                self.state = state_of(self.body, self.angles)
                self.runaways += 1
            finally:  # a user's controller may raise
                done = len(self.rows) - before
                self.tick, commands = self.tick + done, commands[done:]

    def _planned(self, tick: int) -> Array:
        return self.trajectory.at(np.array([(tick - self.began) * DT]))

    def _stepper(self) -> Stepper:
        body, arm, force = self.body, self.body.arm, np.array(self.force or ())
        free: Callable[..., StateVector] = (
            _stepper(body) if body.is_ideal else _geared_stepper(body, not self.limp)
        )

        free = free if self.limp or self.free_step is None else self.free_step

        def pushed(state: StateVector, torques: Sequence[float]) -> StateVector:
            felt = force @ arm.jacobian(state[: self.count])[: arm.dimensions]  # τ = Jᵀ·F
            return (
                free(state, (felt + torques).tolist())
                if body.is_ideal
                else free(state, torques, felt.tolist())
            )

        step = free if self.force is None else pushed
        if self.contacts:
            self.contacts.tick, step = (
                self.tick,
                self.contacts.guarding(beyond_backlash(body), step, self._planned),
            )
        return step

    def _run_closed(self, upcoming: Sequence[Sequence[float]]) -> None:
        control = drives.closed_loop(self.body).for_floats(*[pid.update for pid in self.pids])
        step, keep, pack, state = (
            self._stepper(),
            self.rows.append,
            struct.Struct(self._layout).pack,
            self.state,
        )
        torques = self._torque_columns
        try:
            for row in upcoming:
                signals = control(*state, *row)
                keep(pack(*signals))
                state = step(state, signals[torques])
        finally:
            self.state = state

    def _run_user(self, upcoming: Sequence[Sequence[float]]) -> None:
        assert self.controller
        body, count, target, update = self.body, self.count, self.target, self.controller.update
        step, model, unused = self._stepper(), DynamicsModel(body), self._no_terms
        give, sense = drives.open_loop(body).for_floats(), drives.shafts(body).for_floats()
        plans, pack = np.reshape(upcoming, (-1, 3, count)), struct.Struct(self._layout).pack
        for tick, (row, plan) in enumerate(zip(upcoming, plans, strict=True), self.tick):
            state = self.state
            torques = give(*state, *update(tick, sense(*state), plan, target, body, model))
            self.rows.append(pack(*state[: 2 * count], *row[:count], *torques, *unused))
            self.state = step(state, torques)

    def drop_controller(self) -> None:
        """The PIDs take over."""
        self.controller = self._block = None

    def _run_open(self, upcoming: Sequence[Sequence[float]]) -> None:
        step, unused, count = self._stepper(), self._no_terms, self.count
        give, pack = drives.open_loop(self.body).for_floats(), struct.Struct(self._layout).pack
        for demands in upcoming:
            state = self.state
            torques = demands if self.limp else give(*state, *demands)
            self.rows.append(pack(*state[: 2 * count], *state[:count], *torques, *unused))
            self.state = step(state, torques)

    def take_rows(self) -> Signals:
        table = np.frombuffer(b"".join(self.rows)).reshape(-1, len(Signals._fields), self.count)
        self.rows = []
        # Stored joint by joint, since metrics reduce along time.
        return Signals(*np.ascontiguousarray(table.transpose(1, 2, 0)).transpose(0, 2, 1))

    def present(self) -> Signals:
        """One row for this tick, which has not run yet: it repeats the last torques."""
        table = np.zeros((len(Signals._fields), 1, self.count))
        table[:4, 0] = self.angles, self.speeds, self.setpoints, self.torques
        return Signals(*table)
