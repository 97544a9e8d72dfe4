"""The simulation that the window, the command line and users' programs all drive."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Point, Pose
from armsim.dynamics.integrator import DT, TICKS_PER_SECOND, ticks_in
from armsim.errors import InputError
from armsim.kinematics.aims import Elbow
from armsim.motion.profiles import Hold, smooth_move
from armsim.motion.timing import PathTrajectory
from armsim.motion.tracing import PathDoesNotFit
from armsim.scene import commands as c
from armsim.scene.defaults import given
from armsim.scene.scene import Scene
from armsim.scene.validation import validated
from armsim.simulation.activities import Activity, Settling, StepReport
from armsim.simulation.diagnosis import weak_motor
from armsim.simulation.jaws import GRIP_TICKS, Jaws
from armsim.simulation.loop import ControlLoop, Signals
from armsim.simulation.planner import Move, Plan, plan_move, plan_path
from armsim.units import figures

_MOST_ROWS = 2000  # held before they are handed on
_FAR_BEHIND = 0.5  # rad between the arm and its setpoint


class Samples(NamedTuple):
    """Consecutive ticks from `first` on."""

    first: int
    signals: Signals
    pen: Array  # (ticks,): 1 where it is down
    target: Point | None  # None along a path, where the setpoint is the target
    jaws: Jaws = Jaws()


Listener = Callable[[Samples], None]


def _at_least_a_tick(seconds: float) -> int:
    return max(ticks_in(seconds), 1) if seconds else 0


class Simulation:
    """Plays the scene's steps as it is stepped. A move that is sent to it takes over from them."""

    def __init__(self, scene: Scene) -> None:
        if not isinstance(scene, Scene):
            raise InputError(
                f"a Simulation plays a scene, and {scene!r} is not one. Make it with armsim.load_scene, from "
                "a file, a bundled scene's name or lengths such as [2, 1]."
            )
        self.scene, self.arm = scene, scene.arm
        self.loop = ControlLoop(scene)
        self.profile = scene.profile
        self.plan = Plan(scene.start, self.arm.tip_point(scene.start))
        self.activity: Activity | None = None
        self.caption, self.pen_down, self.jaws = "", False, Jaws()
        self.reports: list[StepReport] = []  # one for each of the scene's steps that has ended
        self.last_report: StepReport | None = None  # of any command that takes time
        self.misfit: PathDoesNotFit | None = None  # the last path that did not fit, for the views to show
        self.playing = bool(scene.steps)
        self.listeners: list[Listener] = []
        self._elbow: Elbow = self.arm.elbow(scene.start)
        self._deferred: c.Command | None = None

    @property
    def time(self) -> float:
        """Seconds since the start."""
        return self.loop.tick / TICKS_PER_SECOND

    @property
    def joints(self) -> Pose:
        return self.loop.angles

    @property
    def speeds(self) -> Pose:
        return self.loop.speeds

    @property
    def setpoints(self) -> Pose:
        return self.loop.setpoints

    @property
    def torques(self) -> Pose:
        """What the motors gave over the last millisecond."""
        return self.loop.torques

    @property
    def tip(self) -> Point:
        return self.arm.tip_point(self.joints)

    @property
    def busy(self) -> bool:
        """Whether a command or one of the scene's steps is still to finish."""
        return self.playing or self.activity is not None

    @property
    def motors_on(self) -> bool:
        return self.loop.open_loop is None or (
            self.activity is not None and self.activity.command.kind == "torques"
        )

    def send(self, command: c.Command) -> None:
        """Start on `command` now. Raises InputError if it does not suit this arm."""
        command = validated(command, self.arm)
        self._hand_on()
        if isinstance(command, c.Setting):
            self._apply(command)
            return
        self._release()
        if isinstance(command, c.Jog | c.JogTip) and (self.playing or self.plan.path):
            self._aim(Plan(self.setpoints, self.tip))  # it takes over here, not where the step was heading
        self.playing, self.activity, self._deferred, self.caption = False, None, None, ""
        self.misfit = None
        self._begin(command)

    def step(self, ticks: int = 1) -> None:
        """Advance by that many milliseconds."""
        if not isinstance(ticks, int | np.integer) or ticks < 0:
            raise InputError(f"cannot step by {ticks!r}. Give a whole number of milliseconds, 0 or more.")
        self.advance(int(ticks), until_idle=False)

    def advance(self, ticks: int, until_idle: bool) -> None:
        loop = self.loop
        end = loop.tick + ticks
        while True:
            self._catch_up()
            if loop.tick >= end or (until_idle and not self.busy):
                break
            due = self.activity.until if self.activity else end
            loop.run(min(end, due, loop.tick + _MOST_ROWS) - loop.tick)
            if len(loop.rows) >= _MOST_ROWS:
                self._hand_on()
        if self.listeners:
            self._hand_on()

    def present(self) -> Samples:
        """The state now, as one row."""
        return self._samples(self.loop.tick, self.loop.present())

    def report_so_far(self) -> StepReport:
        """On the running command, or else on the last one."""
        self._hand_on()
        return self.activity.report(self.loop) if self.activity else self.last_report or StepReport("")

    def _catch_up(self) -> None:
        """End what is over, and begin what comes next, until something needs time."""
        while True:
            if activity := self.activity:
                if self.loop.tick < activity.until or not activity.is_over(self.loop):
                    return
                self._hand_on()
                self._release()
                self.activity = None
                if deferred := self._deferred:
                    self._deferred = None
                    self._begin(deferred)
                    if self.activity:
                        self.activity.began = activity.began  # the wait is part of the step
                    continue
                report = activity.report(self.loop)
                self.last_report = self.last_report if isinstance(activity.command, c.Setting) else report
                if self.playing:
                    self.reports.append(report)
            self.playing = self.playing and len(self.reports) < len(self.scene.steps)
            if not self.playing:
                return
            self._begin(self.scene.steps[len(self.reports)])

    def _release(self) -> None:
        """Undo what lasts only as long as the present activity."""
        command = self.activity.command if self.activity else None
        if isinstance(command, c.Push):
            self.loop.force = None
        elif isinstance(command, c.Torques):
            self._go(Plan(self.arm.limits.clamp(self.joints), self.tip))

    def _begin(self, command: c.Command) -> None:
        loop, ticks, warning = self.loop, 0, None
        if isinstance(command, Move):
            if not self.motors_on:
                self._aim(Plan(self.joints, self.tip))
            # A setpoint that has jumped ahead says little about which way round is the short one.
            ahead = not self.playing and self.arm.distance(self.joints, self.setpoints) > _FAR_BEHIND
            pose = self.joints if ahead else self.setpoints
            self._go(plan_move(self.arm, command, pose, self.plan.goal, self._elbow))
            watch = getattr(command, "watch", None)
            warning = weak_motor(self.plan.goal, loop.body) if watch else None
            self.activity = Settling(command, loop, self.plan, watch, warning)
            return
        match command:
            case c.PathCommand():
                self._begin_path(command)
                return
            case c.Setting():
                self._apply(command)
            case c.Wait(duration):
                ticks = ticks_in(duration)
            case c.Grip(closed):
                self.jaws, ticks = self.jaws.towards(float(closed), loop.tick), GRIP_TICKS
            case c.Push(force, duration):
                loop.force, ticks = force, _at_least_a_tick(duration)
            case c.Torques(torques, duration):
                limits = loop.body.max_torques
                loop.open_loop, ticks = (
                    tuple(np.clip(torques, -limits, limits).tolist()),
                    _at_least_a_tick(duration),
                )
                if loop.open_loop != torques:
                    warning = (
                        f"max_torque cuts these torques to {', '.join(map(figures, loop.open_loop))} N·m."
                    )
            case c.Motors(False):
                loop.open_loop = self.arm.zero_pose
                return
            case c.Motors(True):
                goal = self.arm.limits.fit(self.plan.goal, self.joints) or self.plan.goal
                self._go(self.plan._replace(goal=goal, problem=None))
                self.activity = Settling(command, loop, self.plan)
                return
        self.activity = Activity(command, loop, ticks, warning=warning)

    def _aim(self, plan: Plan) -> None:
        self.plan = plan._replace(path=None, misfit=None)
        if self.arm.is_bent(plan.goal):
            self._elbow = self.arm.elbow(plan.goal)

    def _go(self, plan: Plan) -> None:
        loop = self.loop
        self._aim(plan)
        smooth = self.profile == "smooth"
        loop.follow(smooth_move(loop.body, loop.setpoint_state(), plan.goal) if smooth else Hold(plan.goal))

    def _begin_path(self, command: c.PathCommand) -> None:
        loop = self.loop
        if not self.motors_on:
            self._go(Plan(self.arm.limits.clamp(self.joints), self.tip))
        if loop.tick < loop.arrival:  # a path is planned from rest
            self.activity, self._deferred = Activity(command, loop, loop.arrival - loop.tick), command
            return
        self.plan = plan = plan_path(loop.body, command, self.plan.goal)
        self.misfit = plan.misfit or self.misfit
        warning = command.warning if isinstance(command, c.Draw) else None
        if plan.path is None:
            self.activity = Activity(command, loop, 0, plan.problem, warning)
            return
        loop.follow(plan.path)
        self._elbow = self.arm.elbow(plan.goal)
        self.activity = Settling(command, loop, plan, warning=warning)

    def _apply(self, setting: c.Setting) -> None:
        loop = self.loop
        match setting:
            case c.Payload(mass):
                loop.change(payload=mass)
            case c.Gravity(acceleration):
                loop.change(gravity=acceleration)
            case c.Say(text):
                self.caption = text
            case c.Pen(down):
                self.pen_down = down
            case c.Pull(force):
                loop.force = force
            case c.Retune(gains):
                for pid, new in zip(loop.pids, gains, strict=True):
                    pid.retune(new)
            case c.Control(feedforward, profile, anti_windup):
                loop.change(feedforward=feedforward)
                self.profile = profile or self.profile
                for pid in loop.pids:
                    pid.anti_windup = given(anti_windup, pid.anti_windup)

    def _hand_on(self) -> None:
        """Pass the rows that have run to the activity and the listeners."""
        if not self.loop.rows:
            return
        first = self.loop.tick - len(self.loop.rows)
        signals = self.loop.take_rows()
        if self.activity:
            self.activity.observe(first, signals, self.loop)
        if self.listeners:
            samples = self._samples(first, signals)
            for listener in self.listeners:
                listener(samples)

    def _samples(self, first: int, signals: Signals) -> Samples:
        trajectory, count = self.loop.trajectory, len(signals.angles)
        if isinstance(trajectory, PathTrajectory) and isinstance(self.activity, Settling):
            times = (first - self.loop.began + np.arange(count, dtype=np.float64)) * DT
            return Samples(first, signals, trajectory.pen_at(times, self.pen_down), None, self.jaws)
        return Samples(first, signals, np.full(count, float(self.pen_down)), self.plan.target, self.jaws)
