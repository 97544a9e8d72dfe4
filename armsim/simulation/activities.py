"""What the simulation is waiting for: a time to pass, or the arm to settle."""

import math
from typing import NamedTuple

import numpy as np

from armsim.arrays import Pose
from armsim.control.metrics import Effort, JointMetrics, ResponseMeter
from armsim.dynamics.integrator import DT, RUNAWAY_SPEED, ticks_in
from armsim.kinematics.arm import Arm
from armsim.planning.stages import Motion
from armsim.scene import commands as c
from armsim.scene.commands import Command
from armsim.simulation.diagnosis import Symptoms, diagnose, weak_motor
from armsim.simulation.loop import ControlLoop, Signals
from armsim.simulation.monitors import Deviation, PathMonitor, TiltMonitor
from armsim.simulation.resting import CHECK_TICKS, RealRest, Rest
from armsim.units import significant

WINDOW_TICKS = 2000  # a move is given up when its error has hardly shrunk over one of these
MOST_SETTLING_TICKS = 30_000
_MOST_HITS = 3  # that one report names

_RUNAWAY = (
    f"a joint spun faster than {RUNAWAY_SPEED:.0f} rad/s, which 1 ms steps cannot follow, so the arm was "
    "stopped. Use less torque or lower gains, or add damping."
)
_ASTRAY = "on these motors the arm strays from its plan. Raise clearance, slow down, or use stiffer motors."
_NO_ELBOW = "elbow was ignored: this arm has no one elbow. Choose its posture with a joints step first."


class StepReport(NamedTuple):
    kind: str
    start: float = 0.0
    duration: float = 0.0
    message: str | None = None  # why it failed
    warning: str | None = None
    metrics: tuple[JointMetrics, ...] = ()
    deviation: Deviation | None = None
    tip_error: float | None = None  # m from where it was sent, at the end, on real motors or sensors

    @property
    def ok(self) -> bool:
        return self.message is None

    def miss(self, arm: Arm) -> str:
        """How far off a real arm has come to rest."""
        errors = np.abs([joint.steady_state_error for joint in self.metrics])
        joint = int((errors / arm.levers).argmax())
        size = arm.joint_text(joint, float(errors[joint]), 2)
        tip = arm.unit.length(significant(self.tip_error or 0.0, 2))
        return f"the tip {tip} off, and joint {joint + 1} {size} off"


def _sentences(texts: list[str]) -> str | None:
    return " ".join(text[0].upper() + text[1:] for text in texts) or None


class Activity:
    """Lasts until a given tick. `until` is when the simulation next asks whether it is over."""

    def __init__(
        self,
        command: Command,
        loop: ControlLoop,
        ticks: int,
        problem: str | None = None,
        warning: str | None = None,
    ) -> None:
        self.command, self.began, self.until = command, loop.tick, loop.tick + ticks
        self.problems, self.warning = [problem] if problem else [], warning
        self._runaways, self._collisions = loop.runaways, len(loop.collisions)
        self._effort: Effort | None = None  # of the stages so far
        self._tilt: TiltMonitor | None = None
        level = getattr(command, "level", False)
        if level or (level is None and loop.environment.falls):
            self._tilt = TiltMonitor(loop, loop.setpoints)

    def go_on_from(self, earlier: "Activity") -> None:
        """Both are stages of one command."""
        self.began, self._collisions = earlier.began, earlier._collisions
        self._effort, self._tilt = earlier._effort or self._effort, earlier._tilt
        self.warning = self.warning or earlier.warning

    def start_watching(self, loop: ControlLoop) -> None:
        """Upright is as the arm is once it has stopped for its command, or been found to be elsewhere."""
        self._tilt = self._tilt and TiltMonitor(loop, loop.setpoints)

    def _hits(self, loop: ControlLoop) -> list[str]:
        firsts = {hit.pair: hit.time for hit in loop.collisions[self._collisions :][::-1]}
        hits = sorted(firsts.items(), key=lambda hit: hit[1])
        return [f"{pair.describe('hit')} at {time:.3f} s." for pair, time in hits[:_MOST_HITS]]

    def is_over(self, loop: ControlLoop) -> bool:
        return True

    def observe(self, first_tick: int, signals: Signals, loop: ControlLoop) -> None:
        """Take in the rows that have run since the last call."""
        if self._tilt and (loop.environment.held is not None or not isinstance(self.command, c.Place)):
            self._tilt.observe(first_tick, signals.angles)

    def _problems(self, loop: ControlLoop) -> list[str]:
        return [*self.problems, _RUNAWAY] if loop.runaways > self._runaways else list(self.problems)

    def report(self, loop: ControlLoop) -> StepReport:
        problems, warnings, hits = self._problems(loop), [], self._hits(loop)
        if loop.limp:  # it is meant to fall
            warnings = hits
        else:
            is_planned = not isinstance(self.command, c.Torques | c.Push)
            is_astray = hits and is_planned and not loop.is_ideal and getattr(self.command, "avoid", True)
            problems = [*hits, _ASTRAY, *problems] if is_astray else hits + problems
        if getattr(self.command, "elbow", None) and not loop.body.arm.closed_form:
            warnings = [_NO_ELBOW, *warnings]
        if tilt := self._tilt and self._tilt.tilt:
            if getattr(self.command, "level", False):
                problems.append(
                    f"the tool tipped by {tilt} on the way. Raise the gains, or use stiffer motors."
                )
            else:
                warnings = [f"the part tipped by {tilt} on the way.", *warnings]
        warning = _sentences([*filter(None, [self.warning]), *warnings]) if warnings else self.warning
        duration = (loop.tick - self.began) * DT
        return StepReport(self.command.kind, self.began * DT, duration, _sentences(problems), warning)


class Settling(Activity):
    """A move or a path. It is over when the arm rests at its goal, or when it plainly never will."""

    def __init__(self, command: Command, loop: ControlLoop, motion: Motion) -> None:
        plan, watch = motion.plan, motion.watch
        warning = weak_motor(plan.goal, loop.body) if watch else motion.warning
        super().__init__(command, loop, ticks_in(watch or 0), plan.problem, warning)
        self.goal: Pose = plan.goal
        self._watched = watch is not None
        starts_here = isinstance(command, c.LineTo | c.Through | c.ArcTo) and command.elbow is None
        self._path = plan.path and PathMonitor(plan.path, loop, travels=not starts_here)
        if not self._watched:
            self.until = (max(loop.arrival, loop.tick) // CHECK_TICKS + 1) * CHECK_TICKS
        self._arrival, self._rest = self.until, (Rest if loop.is_ideal else RealRest)(loop, plan.goal)
        is_step = plan.path is None and plan.route is None
        self._meter = ResponseMeter(loop.angles, plan.goal, is_step, loop.body.arm.levers)
        self._effort = self._meter.effort
        self._symptoms, self._last_worst = Symptoms(loop.count), math.inf

    def go_on_from(self, earlier: Activity) -> None:
        super().go_on_from(earlier)
        self._meter.effort = self._effort or self._meter.effort

    def is_over(self, loop: ControlLoop) -> bool:
        if self._watched or loop.runaways > self._runaways:
            return True
        errors = [goal - angle for goal, angle in zip(self.goal, loop.angles, strict=True)]
        if self._rest.is_reached(loop):
            return True
        self._symptoms.add(errors, loop)
        waited = loop.tick - self._arrival
        if waited and waited % WINDOW_TICKS == 0:
            worst = self._symptoms.worst
            if worst > 0.9 * self._last_worst or waited >= MOST_SETTLING_TICKS:
                self.problems.append(f"the arm did not settle: {diagnose(self._symptoms, self.goal, loop)}")
                return True
            self._symptoms, self._last_worst = Symptoms(loop.count), worst
        self.until += CHECK_TICKS
        return False

    def observe(self, first_tick: int, signals: Signals, loop: ControlLoop) -> None:
        saturated = loop.body.saturated(signals.speeds, signals.torques)
        self._meter.add(signals.angles.T, signals.speeds.T, signals.torques.T, saturated.T)
        super().observe(first_tick, signals, loop)
        if self._path:
            self._path.observe(first_tick, signals.angles)

    def _problems(self, loop: ControlLoop) -> list[str]:
        strayed = self._path and isinstance(self.command, c.PathCommand) and self._path.problem(loop)
        return [*super()._problems(loop), strayed] if strayed else super()._problems(loop)

    def report(self, loop: ControlLoop) -> StepReport:
        deviation = self._path.deviation if self._path else None
        off = None if loop.is_ideal else math.dist(*map(loop.body.arm.tip_point, (loop.angles, self.goal)))
        return (
            super()
            .report(loop)
            ._replace(metrics=self._meter.result(loop.angles), deviation=deviation, tip_error=off)
        )
