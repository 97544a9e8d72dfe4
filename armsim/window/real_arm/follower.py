"""Keeps a real arm in step with the window's simulation, whatever is done to that."""

import numpy as np

from armsim.arrays import Array, Pose
from armsim.dynamics.integrator import TICKS_PER_SECOND
from armsim.errors import HardwareError
from armsim.hardware.board import PERIOD
from armsim.hardware.crossing import Crossing
from armsim.hardware.dry_run import present_angles
from armsim.hardware.real_arm import RealArm
from armsim.simulation.log import Sampler
from armsim.simulation.samples import Samples
from armsim.simulation.simulation import Simulation
from armsim.window.state.session import Session

_MOST_BACKLOG = 0.15  # s by which the real arm may lag before the drawn one waits for it
_HURRY = 0.9  # of a row's time, so that a backlog drains
_NEAR = 1e-3  # rad
_GENTLE = 1.0  # rad/s of a servo, for a nudge


class Follower:
    """In step, the real arm takes the drawn one's setpoints. After a jump it makes its own way there."""

    def __init__(self, arm: RealArm, session: Session) -> None:
        self.arm, self._session = arm, session
        self.trims = np.zeros(len(arm.wiring.channels))  # added to the servos' angles, while calibrating
        self._followed: Simulation | None = None
        self._subscribed: Simulation | None = None  # whose samples are ignored while out of step
        self._crossing: Crossing | None = None  # while it is being planned
        self._crossing_to: Simulation | None = None
        self._last: Array | None = None  # the last row that was queued
        self._goal: Pose | None = None  # of the last crossing
        self._fault = ""

    @property
    def in_step(self) -> bool:
        """Whether the real arm is taking the drawn one's setpoints."""
        return self._followed is self._session.simulation and self._followed.motors_on

    @property
    def keeps_up(self) -> bool:
        """Whether the drawn arm may go on."""
        return not self._session.simulation.motors_on or (self.in_step and self.arm.backlog < _MOST_BACKLOG)

    @property
    def is_crossing(self) -> bool:
        """Whether it is making its own way to the drawn arm."""
        return not self.in_step and (self._crossing or self._goal) is not None

    def let_go(self) -> None:
        """The real arm stops where it is."""
        self.arm.hold()
        self._followed = self._crossing = self._crossing_to = self._last = self._goal = None

    def update(self, scrubbing: bool) -> None:
        """Once a frame. Raises ArmsimError where the real arm cannot follow."""
        simulation = self._session.simulation
        if fault := self._fault:
            self._fault = ""
            raise HardwareError(fault)
        if self.in_step:
            return
        if self._crossing_to is not simulation or not simulation.motors_on:
            self.let_go()
        if scrubbing or not simulation.motors_on:
            return
        if self._crossing and self._crossing.goal == simulation.setpoints:
            self._cross(self._crossing, simulation)
        elif not self.arm.backlog:
            self._join(simulation)

    def _join(self, simulation: Simulation) -> None:
        wiring, arm = self.arm.wiring, simulation.arm
        goal, self._crossing_to = present_angles(wiring, simulation), simulation
        measured, here = self.arm.board.measures, tuple(wiring.joints(self.arm.angles - self.trims).tolist())
        here = here if measured else arm.limits.clamp(here)
        if (
            self._goal == simulation.setpoints
            or np.abs(np.subtract(here, simulation.setpoints) / arm.levers).max() < _NEAR
        ):
            self._followed, self._crossing, self._crossing_to = simulation, None, None
            if self._subscribed is not simulation:
                self._subscribed = simulation
                simulation.subscribe(self._listen)
            self._queue(goal[None], PERIOD)
            return
        self._crossing = Crossing(simulation, here, measured)

    def _cross(self, crossing: Crossing, simulation: Simulation) -> None:
        if (poses := crossing.poses()) is None:
            return
        wiring, self._crossing, self._goal = self.arm.wiring, None, crossing.goal
        if self.arm.board.measures:  # it may start outside its range, which the governor allows for
            self.arm.follow(wiring.crossing(self.arm.angles, poses, present_angles(wiring, simulation)))
        else:
            pen_up, grip = np.zeros(len(poses)), np.full(len(poses), simulation.jaws.at(simulation.loop.tick))
            self._queue(wiring.angles(poses, pen_up, grip), PERIOD)

    def _listen(self, samples: Samples) -> None:
        if not self.in_step:
            return
        speed = self._session.speed
        rate = min(1 / PERIOD / min(speed, 1), TICKS_PER_SECOND)
        rows = Sampler(self.arm.wiring.arm, rate).pick(samples)
        self._queue(self.arm.wiring.angles(rows.setpoints, rows.pen, rows.grip), _HURRY / (rate * speed))

    def _queue(self, angles: Array, seconds: float) -> None:
        if not len(angles) or self._fault or (self._last is not None and (angles == self._last).all()):
            return
        # A nudged servo may be asked past its range, and then just stays at the end.
        if fault := self.arm.wiring.first_fault(angles):
            self._fault = fault[1]
            return
        self._last = angles[-1]
        self.arm.follow(angles + self.trims, seconds)

    def nudge(self, joint: int, width: float) -> None:
        """Send that joint's servo to this pulse, while the drawn arm stays."""
        drawn = present_angles(self.arm.wiring, self._session.simulation)
        angle = float(self.arm.wiring.channels[joint].angle(width))
        self.trims[joint] = self._usable(joint, angle) - drawn[joint]
        self.arm.hold()
        goal = drawn + self.trims
        self.arm.follow(goal[None], float(np.abs(goal - self.arm.angles).max()) / _GENTLE)

    def width(self, joint: int) -> float:
        """The pulse that the joint's servo has, or is on its way to."""
        angle = present_angles(self.arm.wiring, self._session.simulation)[joint] + self.trims[joint]
        return float(self.arm.wiring.channels[joint].command(self._usable(joint, angle)))

    def _usable(self, joint: int, angle: float) -> float:
        return float(np.clip(angle, *self.arm.wiring.channels[joint].usable))
