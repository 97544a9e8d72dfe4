"""The simulation that the window, the command line and users' programs all drive. It plays stages."""

from copy import copy
from enum import Enum, auto
from typing import assert_never

import numpy as np

from armsim.arrays import Point, Pose
from armsim.dynamics.integrator import DT, TICKS_PER_SECOND
from armsim.errors import CodeError, InputError
from armsim.kinematics.ik.targets import Elbow
from armsim.motion.path_ik import PathDoesNotFit
from armsim.motion.profiles import Hold, smooth_move
from armsim.motion.time_parameterisation import PathTrajectory
from armsim.planning.incremental import Incremental
from armsim.planning.planner import plan
from armsim.planning.stages import (
    GRIP_TICKS,
    Dwell,
    Gripping,
    Motion,
    Plan,
    PowerOff,
    Refusal,
    Reset,
    Stage,
    Stages,
    Stop,
)
from armsim.planning.state import ArmState, Moving
from armsim.planning.user_ik import solved_by
from armsim.scene import commands as c
from armsim.scene.defaults import given
from armsim.scene.scene import Scene
from armsim.scene.validation import validated
from armsim.simulation.activities import Activity, Settling, StepReport
from armsim.simulation.gripping import GripperState
from armsim.simulation.jaws import Fall, Jaws
from armsim.simulation.loop import ControlLoop, Signals
from armsim.simulation.resting import is_held_back
from armsim.simulation.samples import Listener, Samples
from armsim.usercode.functions import Function, guarded

_MOST_ROWS = 2000  # held before they are handed on


class Phase(Enum):
    """A command goes from PLANNING to EXECUTING, by way of STOPPING and PLANNING again if it needs rest."""

    IDLE = auto()
    PLANNING = auto()  # simulated time waits
    STOPPING = auto()
    EXECUTING = auto()


class Simulation:
    """Plays the scene's steps as it is stepped. A move that is sent to it takes over from them.

    If it is `paced`, each call plans for only a few milliseconds, so that a window stays alive.
    A `controller` replaces the PIDs, and an `ik` solves each move to a point. If either fails, so does
    the step: the PIDs hold the arm, and CodeError is raised.
    """

    def __init__(
        self,
        scene: Scene,
        controller: Function | None = None,
        *,
        ik: Function | None = None,
        paced: bool = False,
    ) -> None:
        if not isinstance(scene, Scene):
            raise InputError(
                f"a Simulation plays a scene, and {scene!r} is not one. Make it with armsim.load_scene, from "
                "a file, a bundled scene's name or lengths such as [2, 1]."
            )
        self.scene, self.arm, self.paced = scene, scene.arm, paced
        self.loop = ControlLoop(scene, guarded(controller, "control"))
        self._ik = guarded(ik, "ik")
        self.profile = scene.profile
        self.plan = Plan.at(self.arm, scene.start)
        self.activity: Activity | None = None
        self.caption, self.pen_down = "", False
        self.reports: list[StepReport] = []  # one for each of the scene's steps that has ended
        self.last_report: StepReport | None = None  # of any command that takes time
        self.misfit: PathDoesNotFit | None = None  # the last path that did not fit, for the views to show
        self.playing = bool(scene.steps)
        self.listeners: list[Listener] = []
        self._gripper = GripperState.at_first(scene.environment)
        self._elbow: Elbow = self.arm.elbow(scene.start)
        self._planning: Incremental[Stages] | None = None
        self._stage: Stage | None = None  # that is being played
        self._stages: Stages = ()  # to come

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
    def jaws(self) -> Jaws:
        return self._gripper.jaws

    @property
    def fall(self) -> Fall | None:
        """The part that was last let go, for pictures to show on its way down."""
        return self._gripper.fall

    @property
    def busy(self) -> bool:
        """Whether a command or one of the scene's steps is still to finish."""
        return self.playing or self.activity is not None

    @property
    def motors_on(self) -> bool:
        return not self.loop.limp

    @property
    def phase(self) -> Phase:
        """What it is doing with the present command."""
        if self._planning:
            return Phase.PLANNING
        if self.activity is None:
            return Phase.IDLE
        return Phase.STOPPING if isinstance(self._stage, Stop) else Phase.EXECUTING

    def subscribe(self, *listeners: Listener) -> None:
        """Have each called with the samples of every tick from now on, a batch at a time."""
        self.listeners += listeners

    def plan_ahead(self) -> None:
        """Plan for a few milliseconds, or to the end unless it is paced."""
        while planning := self._planning:
            planning.advance()
            if planning.done:
                self._planning, self._stages = None, planning.result()
                self._next_stage()
            elif self.paced:
                return

    # Released names.
    think = plan_ahead

    @property
    def thinking(self) -> bool:
        return self.phase is Phase.PLANNING

    def send(self, command: c.Command) -> None:
        """Start on `command` now. Raises InputError if it does not suit this arm."""
        command = validated(command, self.arm)
        self._hand_on()
        if isinstance(command, c.Setting):
            self._apply(command)
            return
        self._release()
        if isinstance(command, c.Jog | c.JogTip) and (self.playing or self.plan.path or self.plan.route):
            self._aim(Plan(self.setpoints, self.tip))  # it takes over here, not where the step was heading
        self.playing, self.caption, self.misfit = False, "", None
        self.activity, self._planning, self._stage, self._stages = None, None, None, ()
        self._begin(command)
        self.plan_ahead()

    def step(self, ticks: int = 1) -> None:
        """Advance by that many milliseconds."""
        if not isinstance(ticks, int | np.integer) or ticks < 0:
            raise InputError(f"cannot step by {ticks!r}. Give a whole number of milliseconds, 0 or more.")
        self.advance(int(ticks), until_idle=False)

    def advance(self, ticks: int, until_idle: bool) -> None:
        """As `step`, but with `until_idle` it ends early once there is nothing left to do."""
        loop = self.loop
        end = loop.tick + ticks
        while True:
            self._catch_up()
            if loop.tick >= end or self._planning or (until_idle and not self.busy):
                break
            due = self.activity.until if self.activity else end
            try:
                loop.run(min(end, due, loop.tick + _MOST_ROWS) - loop.tick)
            except CodeError as error:
                self._hold_by_pid(error)
                raise
            if len(loop.rows) >= _MOST_ROWS:
                self._hand_on()
        if self.listeners:
            self._hand_on()

    def present(self) -> Samples:
        """The state now, as one row."""
        return self._samples(self.loop.tick, self.loop.present())

    def _snapshot(self) -> "Simulation":
        """A light copy that can be drawn and pickled, but not played on. It holds none of a user's code."""
        still, loop = copy(self), copy(self.loop)
        loop.drop_controller()
        loop.pids, loop.rows, loop.contacts = [], [], None
        still.loop, still.listeners, still._ik, still._planning, still._stages = loop, [], None, None, ()
        still.activity = self.activity and Activity(self.activity.command, loop, 0)
        return still

    def report_so_far(self) -> StepReport:
        """On the running command, or else on the last one."""
        self._hand_on()
        return self.activity.report(self.loop) if self.activity else self.last_report or StepReport("")

    def _catch_up(self) -> None:
        """End what is over, and begin what comes next, until something needs time."""
        while True:
            self.plan_ahead()
            if activity := self.activity:
                if self._planning or self.loop.tick < activity.until or not activity.is_over(self.loop):
                    return
                self._end_stage(activity)
                continue
            self.playing = self.playing and len(self.reports) < len(self.scene.steps)
            if not self.playing:
                return
            self._begin(self.scene.steps[len(self.reports)])

    def _state(self) -> ArmState:
        loop = self.loop
        left = loop.arrival - loop.tick
        return ArmState(
            loop.body,
            loop.payload,
            loop.environment,
            self.profile,
            self.plan,
            self.setpoints,
            self.joints,
            self._elbow,
            Moving(loop.trajectory, loop.elapsed, left) if left > 0 else None,
            limp=loop.limp,
            held_back=is_held_back(loop),
            scripted=self.playing,
        )

    def _begin(self, command: c.Command) -> None:
        state = self._state()
        if self._ik and isinstance(command, c.MoveTo | c.Steer):
            try:
                command = solved_by(self._ik, command, state)
            except CodeError as error:
                self._fail(StepReport(command.kind, self.time, 0.0, str(error)))
                raise
        self._planning = plan(command, state)
        self.loop.allow()
        self._play(Activity(command, self.loop, 0))

    def _fail(self, report: StepReport) -> None:
        """No more of the scene's steps are played."""
        if self.playing:
            self.reports.append(report)
        self.last_report, self.playing = report, False
        self.activity, self._planning, self._stage, self._stages = None, None, None, ()

    def _hold_by_pid(self, error: CodeError) -> None:
        report = self.report_so_far() if self.activity else StepReport("control", self.time)
        self._release()
        self._fail(report._replace(message=str(error)))
        self.loop.drop_controller()
        self.loop.drive(None)
        self._go(Plan.at(self.arm, self.arm.limits.clamp(self.joints)))

    def _play(self, activity: Activity) -> None:
        if self.activity:
            activity.go_on_from(self.activity)
        self.activity = activity

    def _next_stage(self) -> None:
        assert self.activity
        loop, command = self.loop, self.activity.command
        self._stage, self._stages = stage, _ = self._stages[0], self._stages[1:]
        if isinstance(stage, Motion | Gripping | Refusal):
            loop.set_environment(loop.environment.straddling(stage.straddled))
        match stage:
            case Motion():
                loop.allow(stage.allowed, stage.landings)
                self._gripper = self._gripper.moving_to(0.0, loop.tick) if stage.opens else self._gripper
                self._go(stage.plan)
                is_to_point = isinstance(command, c.MoveTo | c.Steer | c.JogTip | c.Solved)
                loop.target = stage.plan.target if is_to_point else None
                self._play(Settling(command, loop, stage))
            case Gripping():
                loop.allow(stage.allowed, stage.landings)
                self._play(Activity(command, loop, GRIP_TICKS))
                self._gripper = self._gripper.beginning(stage, loop, self.activity)
            case Refusal(refused):
                self.plan, self.misfit = refused, refused.misfit or self.misfit
                self._play(Activity(command, loop, 0, refused.problem, stage.warning))
            case Dwell(ticks, force, torques, warning):
                loop.force = force or loop.force
                if torques:
                    loop.drive(torques)
                self._play(Activity(command, loop, ticks, warning=warning))
            case Stop(there, braking):
                if there and braking:
                    self._aim(there)
                    loop.follow(braking)
                elif there:
                    self._go(there)
                self._play(Activity(command, loop, loop.arrival - loop.tick))
            case Reset(there):
                self._aim(there)
                loop.drive(None)
                loop.follow(Hold(there.goal))
                self.activity.start_watching(loop)
                self._next_stage()
            case PowerOff():
                loop.drive(None)
                self.activity = None
            case c.Setting():
                self._apply(stage)
            case _:
                assert_never(stage)

    def _end_stage(self, activity: Activity) -> None:
        self._hand_on()
        self._release(is_whole=True)
        stage, self._stage = self._stage, None
        report = activity.report(self.loop)
        if isinstance(stage, Stop):
            activity.start_watching(self.loop)
            self._begin(activity.command)
        elif self._stages and report.ok:
            self._next_stage()
        else:
            self.activity, self._stages = None, ()
            self.last_report = self.last_report if isinstance(stage, c.Setting) else report
            if self.playing:
                self.reports.append(report)

    def _release(self, is_whole: bool = False) -> None:
        """Undo what lasts only as long as the present stage."""
        if isinstance(self._stage, Gripping) and self.activity:
            self._gripper = self._gripper.ending(self._stage, self.loop, self.activity, is_whole)
        if isinstance(self._stage, Dwell):
            if self._stage.force:
                self.loop.force = None
            if self._stage.torques:
                self._go(Plan(self.arm.limits.clamp(self.joints), self.tip))

    def _aim(self, plan: Plan) -> None:
        self.plan = plan
        if plan.path or plan.route or self.arm.is_bent(plan.goal):
            self._elbow = self.arm.elbow(plan.goal)

    def _go(self, plan: Plan) -> None:
        self._aim(plan)
        loop, curve = self.loop, plan.path or plan.route
        if curve is None and self.profile == "smooth":
            loop.follow(smooth_move(loop.body, loop.setpoint_state(), plan.goal))
        else:
            loop.follow(curve or Hold(plan.goal))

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
            case c.Retune(gains, integral_limits):
                for pid, limit in zip(loop.pids, integral_limits, strict=False):
                    pid.limit_integral(limit)
                for pid, channel, new in zip(loop.pids, loop.channels, gains, strict=True):
                    pid.retune(pid.gains if channel.motor.is_servo else new)
            case c.Control(feedforward, profile, anti_windup):
                loop.change(feedforward=feedforward)
                self.profile = profile or self.profile
                for pid in loop.pids:
                    pid.anti_windup = given(anti_windup, pid.anti_windup)
            case c.LeaveScript():
                self.playing = False
            case c.ShowMisfit(misfit):
                self.misfit = misfit
            case _:
                raise InputError(f"the simulation does not know the setting {type(setting).__name__}.")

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
