"""What the simulation is waiting for: a time to pass, or the arm to settle."""

import math
from typing import NamedTuple

import numpy as np

from armsim.arrays import Pose
from armsim.control.metrics import Effort, JointMetrics, ResponseMeter
from armsim.dynamics.integrator import DT, RUNAWAY_SPEED, ticks_in
from armsim.kinematics.arm import Arm
from armsim.planning.stages import Motion
from armsim.scene.commands import Command
from armsim.simulation.diagnosis import Symptoms, diagnose, weak_motor
from armsim.simulation.loop import ControlLoop, Signals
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


class Deviation(NamedTuple):
    """Of the tip from its path, in metres."""

    worst: float
    rms: float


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

    is_planned = False  # so that hitting something is a failure, and not only a remark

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

    def go_on_from(self, earlier: "Activity") -> None:
        """Both are stages of one command."""
        self.began, self._collisions = earlier.began, earlier._collisions
        self._effort = earlier._effort or self._effort

    def _hits(self, loop: ControlLoop) -> list[str]:
        firsts = {hit.pair: hit.time for hit in loop.collisions[self._collisions :][::-1]}
        hits = sorted(firsts.items(), key=lambda hit: hit[1])
        return [f"{pair.describe('hit')} at {time:.3f} s." for pair, time in hits[:_MOST_HITS]]

    def is_over(self, loop: ControlLoop) -> bool:
        return True

    def observe(self, first_tick: int, signals: Signals, loop: ControlLoop) -> None:
        """Take in the rows that have run since the last call."""

    def report(self, loop: ControlLoop) -> StepReport:
        problems = [*self.problems, _RUNAWAY] if loop.runaways > self._runaways else self.problems
        warning, hits = self.warning, self._hits(loop)
        if self.is_planned:
            is_astray = hits and not loop.is_ideal and getattr(self.command, "avoid", True)
            problems = [*hits, _ASTRAY, *problems] if is_astray else hits + problems
        elif hits:
            warning = _sentences([*filter(None, [warning]), *hits])
        duration = (loop.tick - self.began) * DT
        return StepReport(self.command.kind, self.began * DT, duration, _sentences(problems), warning)


class Settling(Activity):
    """A move or a path. It is over when the arm rests at its goal, or when it plainly never will."""

    is_planned = True

    def __init__(self, command: Command, loop: ControlLoop, motion: Motion) -> None:
        plan, watch = motion.plan, motion.watch
        warning = weak_motor(plan.goal, loop.body) if watch else motion.warning
        super().__init__(command, loop, ticks_in(watch or 0), plan.problem, warning)
        self.goal: Pose = plan.goal
        self._path, self._watched = plan.path, watch is not None
        if not self._watched:
            self.until = (max(loop.arrival, loop.tick) // CHECK_TICKS + 1) * CHECK_TICKS
        self._arrival, self._rest = self.until, (Rest if loop.is_ideal else RealRest)(loop, plan.goal)
        is_step = plan.path is None and plan.route is None
        self._meter = ResponseMeter(loop.angles, plan.goal, is_step, loop.body.arm.levers)
        self._effort = self._meter.effort
        self._symptoms, self._last_worst = Symptoms(loop.count), math.inf
        self._worst = self._squares = self._counted = 0.0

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
        if self._path is not None:
            rows = np.arange(-first_tick % 4, len(signals.angles), 4)  # every fourth tick is plenty
            times = (first_tick - loop.began + rows).astype(np.float64) * DT
            tips = loop.body.arm.tip(signals.angles[rows])
            distances = self._path.deviations(times, tips)
            self._worst = max(self._worst, float(distances.max(initial=0.0)))
            self._squares += float(distances @ distances)
            self._counted += len(distances)
            # A swing past the end is a deviation too, but the wait for rest would water the RMS down.
            if (late := times >= self._path.duration).any():
                ends = np.full(late.sum(), self._path.duration - DT)
                self._worst = float(self._path.deviations(ends, tips[late]).max(initial=self._worst))

    def report(self, loop: ControlLoop) -> StepReport:
        rms = math.sqrt(self._squares / max(self._counted, 1))
        deviation = Deviation(self._worst, rms) if self._path else None
        off = None if loop.is_ideal else math.dist(*map(loop.body.arm.tip_point, (loop.angles, self.goal)))
        return (
            super()
            .report(loop)
            ._replace(metrics=self._meter.result(loop.angles), deviation=deviation, tip_error=off)
        )
