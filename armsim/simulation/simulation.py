"""The simulation that the window, the command line and users' programs all drive."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Point, Pose
from armsim.dynamics.integrator import DT, TICKS_PER_SECOND, ticks_in
from armsim.errors import InputError
from armsim.kinematics.ik.targets import Elbow
from armsim.motion.blending import BrakeAlongPath
from armsim.motion.path_ik import PathDoesNotFit
from armsim.motion.profiles import Hold, Trajectory, smooth_move
from armsim.motion.time_parameterisation import PathTrajectory
from armsim.planning.avoidance import JOG_GAP, stays_clear, stop_short
from armsim.planning.incremental import Incremental
from armsim.planning.moves import Move, Plan, plan_move
from armsim.planning.planner import Planned, course
from armsim.planning.stages import Stage, Stages, after, moving
from armsim.scene import commands as c
from armsim.scene.defaults import given
from armsim.scene.scene import Scene
from armsim.scene.validation import validated
from armsim.simulation.activities import Activity, Settling, StepReport
from armsim.simulation.diagnosis import weak_motor
from armsim.simulation.jaws import GRIP_TICKS, Fall, Jaws
from armsim.simulation.loop import ControlLoop, Signals
from armsim.simulation.resting import SETTLED_ERROR, shortfall
from armsim.units import figures

_MOST_ROWS = 2000  # held before they are handed on
# Between the arm and its setpoint, in radians:
_FAR_BEHIND, _ASTRAY, _HELD_BACK = 0.5, 0.3, 0.005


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
        self.fall: Fall | None = None
        self.paced = False  # if so, `think` must be called for planning to go on, and time waits for it
        self._deferred: c.Command | None = None  # until the arm is at rest
        self._job: Incremental[Stages] | None = None
        self._stages: Stages = ()  # the one that runs, and those to come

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
        return not self.loop.limp

    @property
    def thinking(self) -> bool:
        """Whether a route is being searched for."""
        return self._job is not None

    def think(self) -> None:
        """Plan for a few milliseconds."""
        if not (job := self._job) or not (waiting := self.activity):
            return
        job.advance()
        if job.done:
            self._job, self._stages = None, job.result()
            self._begin_stage(waiting.command)
            self.activity.go_on_from(waiting)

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
        self.playing, self.activity, self._deferred, self.caption = False, None, None, ""
        self.misfit, self._job, self._stages = None, None, ()
        self._begin(command)
        self._think_ahead()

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
            if loop.tick >= end or self.thinking or (until_idle and not self.busy):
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

    def _think_ahead(self) -> None:
        self.think()
        while self.thinking and not self.paced:
            self.think()

    def _catch_up(self) -> None:
        """End what is over, and begin what comes next, until something needs time."""
        while True:
            self._think_ahead()
            if activity := self.activity:
                if self.thinking or self.loop.tick < activity.until or not activity.is_over(self.loop):
                    return
                self._hand_on()
                self._release()
                self._end_stage(activity)
                report, self.activity = activity.report(self.loop), None
                if deferred := self._deferred:
                    self._deferred = None
                    self._begin(deferred)
                elif self._stages and report.ok:
                    self._begin_stage(activity.command)
                if self.activity:
                    self.activity.go_on_from(activity)
                    continue
                self._stages = ()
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
        if loop.contacts:
            loop.contacts.allowed = loop.contacts.landings = frozenset()
        if isinstance(command, Move | Planned):
            self._begin_planned(command)
            return
        match command:
            case c.Setting():
                self._apply(command)
            case c.Wait(duration):
                ticks = ticks_in(duration)
            case c.Push(force, duration):
                loop.force, ticks = force, _at_least_a_tick(duration)
            case c.Torques(torques, duration):
                limits, ticks = loop.body.motors.stall, _at_least_a_tick(duration)
                loop.drive(cut := tuple(np.clip(torques, -limits, limits).tolist()))
                if cut != torques:
                    warning = f"max_torque cuts these torques to {', '.join(map(figures, cut))} N·m."
            case c.Motors(False):
                loop.drive(None)
                return
            case c.Motors(True):
                goal = self.arm.limits.fit(self.plan.goal, self.joints) or self.plan.goal
                if loop.contacts and not self.motors_on:
                    self._regain()
                    self._await_course(command, c.MoveJoints(goal))
                    return
                if not loop.contacts:
                    self._go(self.plan._replace(goal=goal, problem=None))
                self.activity = Settling(command, loop, self.plan)
                return
        self.activity = Activity(command, loop, ticks, warning=warning)

    def _aim(self, plan: Plan) -> None:
        self.plan = plan._replace(path=None, misfit=None, route=None)
        if self.arm.is_bent(plan.goal):
            self._elbow = self.arm.elbow(plan.goal)

    def _curve_to(self, goal: Pose) -> Trajectory:
        loop = self.loop
        return smooth_move(loop.body, loop.setpoint_state(), goal) if self.profile == "smooth" else Hold(goal)

    def _go(self, plan: Plan) -> None:
        self._aim(plan)
        self.loop.follow(self._curve_to(plan.goal))

    def _begin_planned(self, command: Move | Planned) -> None:
        loop = self.loop
        if loop.contacts:
            self._regain()
        if isinstance(command, Move) and self._begin_move(command):
            return
        if not self.motors_on and not isinstance(command, c.Grip):
            self._go(Plan(self.arm.limits.clamp(self.joints), self.tip))
        if loop.tick < loop.arrival and self.motors_on and (loop.contacts or not isinstance(command, c.Grip)):
            # These are planned from rest. Among obstacles, the way that it was going is known to be clear.
            if (
                loop.contacts
                and isinstance(command, Planned)
                and not isinstance(command, c.PathCommand | c.Grip)
            ):
                braking = BrakeAlongPath(loop.body, loop.trajectory, loop.elapsed)
                if loop.tick + ticks_in(braking.duration) < loop.arrival:
                    self._aim(Plan(braking.goal, getattr(command, "point", self.plan.target)))
                    loop.follow(braking)
            self.activity, self._deferred = Activity(command, loop, loop.arrival - loop.tick), command
            return
        assert isinstance(command, Planned)
        self._await_course(command, command)

    def _await_course(self, command: c.Command, planned: Planned) -> None:
        loop = self.loop
        self.activity = Activity(command, loop, 0)
        self._job = course(loop.body, loop.environment, planned, self.plan.goal)

    def _regain(self) -> None:
        """Among obstacles, plan from where the arm is, if it is limp or held back from its setpoint."""
        loop, off = self.loop, shortfall(self.loop, self.setpoints)
        pressing = loop.contacts and loop.contacts.pressing
        if not self.motors_on or off > (_HELD_BACK if pressing else _ASTRAY):
            self._aim(Plan(self.arm.limits.clamp(self.joints), self.tip))
            loop.drive(None)  # so that the controllers start afresh
            loop.follow(Hold(self.plan.goal))

    def _begin_move(self, command: Move) -> bool:
        """At once, from any speed. False if the move must wait for rest, and be planned round things."""
        loop, careful = self.loop, self.loop.contacts is not None and getattr(command, "avoid", True)
        at_rest = loop.tick >= loop.arrival
        if careful and at_rest and isinstance(command, Planned):
            return False
        if not self.motors_on:
            self._aim(Plan(self.joints, self.tip))
        # A setpoint that has jumped ahead says little about which way round is the short one.
        ahead = not self.playing and self.arm.distance(self.joints, self.setpoints) > _FAR_BEHIND
        pose = self.joints if ahead else self.setpoints
        plan = plan_move(self.arm, command, pose, self.plan.goal, self._elbow)
        stage, nudge = Stage(plan), not isinstance(command, Planned)
        if loop.contacts:
            environment = loop.environment.reaching(
                pose, plan.target if isinstance(command, c.MoveTo) else None
            )
            plan = stop_short(environment, plan, self.plan.goal) if nudge else plan
            gap = JOG_GAP * environment.touch / 2 if nudge else environment.clearance
            if careful and not at_rest and not stays_clear(environment, self._curve_to(plan.goal), gap):
                return False
            stage = moving(environment, plan, [pose, plan.goal] if careful else [pose])
        self._stages = (stage,)
        self._begin_stage(command)
        return True

    def _begin_stage(self, command: c.Command) -> None:
        loop, stage = self.loop, self._stages[0]
        plan, watch = stage.plan, getattr(command, "watch", None)
        loop.set_environment(loop.environment.straddling(stage.straddled))
        if loop.contacts:
            loop.contacts.allowed, loop.contacts.landings = stage.allowed, stage.landings
        if stage.grip is not None or stage.opens:
            self.jaws = self.jaws.towards(float(bool(stage.grip)), loop.tick)
        if stage.grip is not None:
            if not stage.grip:
                self._grip(stage)
            self.activity = Activity(command, loop, GRIP_TICKS)
            return
        warning = command.warning if isinstance(command, c.Draw) else None
        if curve := plan.path or plan.route:
            self.plan, self._elbow = plan, self.arm.elbow(plan.goal)
            loop.follow(curve)
        elif not isinstance(command, Move) and plan.problem:
            self.plan, self.misfit = plan, plan.misfit or self.misfit
            self.activity = Activity(command, loop, 0, plan.problem, warning)
            return
        else:
            self._go(plan)
        self.activity = Settling(
            command, loop, plan, watch, weak_motor(plan.goal, loop.body) if watch else warning
        )

    def _end_stage(self, activity: Activity) -> None:
        if not self._stages:
            return
        stage, self._stages = self._stages[0], self._stages[1:]
        if stage.grip:
            self._grip(stage)
            if stage.part is not None and self.loop.environment.held is None:
                off = self.arm.unit.length(math.dist(self.tip, stage.plan.target))
                activity.problems.append(
                    f"the jaws closed on nothing: the tip is {off} from where it was sent."
                )

    def _grip(self, stage: Stage) -> None:
        """An arm that has settled counts as right at its goal, so that its next plan is the one foreseen."""
        environment, settled = (
            self.loop.environment,
            self.arm.distance(self.joints, stage.plan.goal) < 4 * SETTLED_ERROR,
        )
        pose = stage.plan.goal if settled else self.joints
        if not stage.grip and environment.held is not None:
            self.fall = Fall(
                environment.held, self.time, environment.box_of(environment.held, pose).centre[-1]
            )
        self.loop.set_environment(after(stage, environment, pose))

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
                for pid, channel, new in zip(loop.pids, loop.channels, gains, strict=True):
                    pid.retune(pid.gains if channel.motor.is_servo else new)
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
