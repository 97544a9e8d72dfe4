"""The scene that is open, and its simulation as the wall clock drives it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import perf_counter
from typing import NamedTuple

from armsim.analysis.goals import Check, has_reached, reach_check
from armsim.analysis.tuning import TrialMove, trial_moves
from armsim.arrays import Pose
from armsim.control.pid import Gains
from armsim.dynamics.integrator import TICKS_PER_SECOND, ticks_in
from armsim.errors import CodeError, InputError
from armsim.kinematics.arm import Arm
from armsim.render.history import MOST_SECONDS, History
from armsim.render.measured_arm import MeasuredHistory
from armsim.render.trails import Ink, Traces
from armsim.scene import commands as c
from armsim.scene.scene import Scene
from armsim.simulation.activities import StepReport
from armsim.simulation.samples import Listener
from armsim.simulation.simulation import Phase, Simulation
from armsim.simulation.timeline import Timeline
from armsim.usercode.watchdog import Overdue
from armsim.window.state.code import LiveCode
from armsim.window.state.lookahead import JUMP_BUDGET, Lookahead
from armsim.window.state.revisions import changed_settings, needs_restart, restarted
from armsim.world.environment import Environment

SPEEDS = (0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0)
LONGEST_FRAME = 0.1  # s. After a stall the simulation falls behind the clock, and does not race after it.
PLOT_SECONDS, TEST_SECONDS = 6.0, 3.0
_PLANNING_BUDGET = 0.02  # s of a frame that may go to a route
_CODE_BUDGET = 0.012  # s of a frame that may go to simulating with a user's controller
_LEAD_IN = 2.0  # s replayed before a jump's landing, to fill the traces


class Notice(NamedTuple):
    """A message for the status bar."""

    text: str
    warning: bool = False


class Session:
    """Plays the scene at the chosen speed, and keeps its traces, plots and timeline."""

    def __init__(self, scene: Scene, log: Listener | None = None, code: LiveCode | None = None) -> None:
        self.paused, self.speed = False, 1.0
        self._log, self.code = log, code or LiveCode()
        self.awaited: int | None = None  # the step to jump to
        self.real_pose: Pose | None = None  # of a real arm that can tell it
        self._landing: int | None = None  # the tick that a jump has still to get to
        self.load(scene)
        if self.code.broken:
            self.tell(self.code.broken, warning=True)

    @property
    def arm(self) -> Arm:
        return self.scene.arm

    @property
    def timeline(self) -> Timeline | None:
        return self.lookahead.timeline

    @property
    def goal(self) -> Pose:
        """The pose that the arm is on its way to, or rests in."""
        return self.simulation.plan.goal

    def load(self, scene: Scene) -> None:
        """Play another scene from its start."""
        self.move: TrialMove | None = None  # the one that a step test repeats
        self._reached = False  # the point that a lesson asks for
        self._set_scene(scene)
        self.restart()

    def revise(self, scene: Scene) -> None:
        """Carry an edit into the running simulation. A changed arm starts afresh, in about the same pose."""
        before, simulation = self.scene, self.simulation
        if needs_restart(before, scene):
            self._play(restarted(before, scene, simulation))
            self.move = None
        else:
            for setting in changed_settings(before, scene):
                simulation.send(setting)
            if scene.steps != before.steps:
                self.leave_script()
        self._set_scene(scene)

    def _set_scene(self, scene: Scene) -> None:
        self.scene, self.lookahead, self.awaited = scene, Lookahead(scene, self.code), None

    @contextmanager
    def _running_code(self) -> Iterator[None]:
        """A fault in the user's code is shown, and the window goes on."""
        try:
            yield
        except CodeError as error:
            self.fault, self._seen = self.code.report(error), self.simulation.last_report
            self._landing, self._stalled = None, isinstance(error.__cause__, Overdue)
            self.tell(self.fault, warning=True)

    @property
    def _lost_control(self) -> bool:
        return bool(self.code.functions.control and not self.simulation.loop.controller)

    def reload_code(self) -> bool:
        """Take in a save of the user's file, and try again what was being tried. Returns if there was one."""
        if not self.code.reload():
            return False
        if self.code.broken:
            self.tell(self.code.broken, warning=True)
            return True
        self._reached = False
        self._set_scene(self.scene)
        if self.testing:
            self.step_test(self.scene.gains)
        elif self.on_script:
            self.restart(ghost=self.history if self.simulation.time <= MOST_SECONDS else None)
        else:
            self.restart_from(self.goal, self.simulation.loop.environment)
        self.tell("Reloaded your code.")
        return True

    def refuse_unchecked_code(self) -> None:
        """Raise InputError where what plays is not what the checks for a real arm look at."""
        if self.code.functions.control:
            raise InputError("A real arm cannot follow your own control. Take it out of your code.")
        if self.code.functions.ik and self.scene.steps:
            raise InputError(
                "A real arm cannot play steps that your ik solves. Take it out, or remove the steps."
            )

    @property
    def checks(self) -> list[Check] | None:
        """Of a lesson's goal. None while the steps are still being tried."""
        if self.code.broken or self.lookahead.fault or self._lost_control:
            wanted = self.lookahead.wanted + reach_check(self.scene, False)
            return [Check(check.wanted, "not judged", False) for check in wanted]
        self._reached |= not self.on_script and has_reached(self.scene, self.simulation)
        checks = self.lookahead.checks
        return None if checks is None else checks + reach_check(self.scene, self._reached)

    def restart(self, ghost: History | None = None) -> None:
        """Play the scene from its start. `ghost` is an earlier run, for the plots to show in grey."""
        self._play(self.scene)
        self.ghost = ghost

    def restart_from(self, pose: Pose, environment: Environment) -> None:
        """Start afresh from there, with the parts as `environment` has them."""
        self._play(replace(self.scene, given_start=pose, steps=(), rearranged=environment))

    def _play(self, scene: Scene) -> None:
        self._adopt(Simulation(scene, self.code.controller(), ik=self.code.functions.ik, paced=True))
        self._start_logging()

    def _start_logging(self) -> None:
        if self._log:
            self.simulation.subscribe(self._log)

    def _adopt(self, simulation: Simulation) -> None:
        arm = simulation.arm
        self.simulation, self.traces, self.ink = simulation, Traces(arm), Ink(arm)
        self.history, self.real_history = History(arm.joint_count), MeasuredHistory()
        self.ghost = None
        self._left: Pose | None = None  # where the last move by hand began
        self.queue: list[c.Command] = []
        self.awaited = None
        self.notice: Notice | None = None
        self.measured: StepReport | None = None  # the last move that ended
        self.on_script, self.testing = bool(simulation.scene.steps), False
        self.fault = ""  # of the user's code, in this simulation
        self.slowed = self._stalled = False  # by their controller; by a call that had to be stopped
        self._landing = None
        self._owed, self._seen = 0.0, simulation.last_report
        simulation.subscribe(self.traces, self.ink, self.history)

    def tell(self, text: str, warning: bool = False) -> None:
        """Show this in the status bar."""
        self.notice = Notice(text, warning)

    def send(self, command: c.Command) -> None:
        """A command from the user, which takes over from playback."""
        simulation = self.simulation
        before = simulation.plan.goal
        if self._stalled and isinstance(command, c.Steer):  # or each frame of the drag would hang too
            return
        with self._running_code():
            try:
                simulation.send(command)
            except CodeError:
                self.on_script = self.testing = False
                raise
            if isinstance(command, c.Setting):
                return
            self.on_script = self.testing = self.paused = self._stalled = False
            self.notice, self.ghost, self.queue, self.awaited = None, None, [], None
            self.fault, self._landing = self.fault if self._lost_control else "", None
            self._left = before if isinstance(command, c.MoveTo | c.MoveJoints) else None
            self._note_move()

    def _note_move(self) -> None:
        """Once it has been planned."""
        goal = self.simulation.plan.goal
        if self._left and self._left != goal:
            self.move, self._left = TrialMove(self._left, goal, self.scene.payload), None

    def enqueue(self, command: c.Command) -> None:
        """As `send`, but only once the arm has done what it was sent before."""
        self.queue.append(command)
        self._send_queued()

    def _send_queued(self) -> None:
        while self.queue and not self.simulation.busy:
            command, *rest = self.queue
            self.send(command)
            self.queue = rest

    def leave_script(self) -> None:
        """The arm stays as it is, but no longer plays the scene's steps."""
        self.on_script = False
        self.simulation.send(c.LeaveScript())

    def step_test(self, first_gains: tuple[Gains, ...]) -> None:
        """Repeat one move from rest. The ghost is the last try, or at first one with `first_gains`."""
        move = self.move = self.move or trial_moves(self.scene)[0]
        scene, ghost = (
            replace(self.scene, given_start=move.start, steps=()),
            self.history if self.testing else None,
        )
        retuned = scene.gains != first_gains and len(first_gains) == len(scene.gains)
        if ghost is None and retuned and not self.code.functions.control:
            original, ghost = Simulation(replace(scene, tuned=first_gains)), History(scene.arm.joint_count)
            original.subscribe(ghost)
            original.send(c.MoveJoints(move.goal))
            original.step(ticks_in(TEST_SECONDS))
        self._play(scene)
        self.simulation.send(c.MoveJoints(move.goal))
        self.ghost, self.testing, self.paused = ghost, True, False

    def seek(self, time: float) -> None:
        """Jump to this time in the scene's steps."""
        if self.timeline is None:
            return
        simulation, ticks = self.timeline.at(time, 0.0 if self.code.functions.control else _LEAD_IN)
        self._adopt(simulation)
        self.ink.keep(self.lookahead.ink, simulation.loop.tick)
        self.history.begin_with(self.lookahead.history, simulation.time)
        self._landing = simulation.loop.tick + ticks
        self.land()

    def land(self) -> bool:
        """Go on with a jump, which a slow controller spreads over frames. Returns whether there was one."""
        simulation, end = self.simulation, self._landing
        if end is None:
            return False
        with self._running_code():
            while True:
                if self._simulate(end - simulation.loop.tick, JUMP_BUDGET):
                    self.slowed = True
                    return True
                if simulation.loop.tick >= end and simulation.phase is not Phase.PLANNING:  # it stops to plan
                    break
        self._landing = None
        self._start_logging()  # the lead-in is not logged
        self._note_report()
        return True

    def _simulate(self, ticks: int, seconds: float) -> int:
        """Returns the ticks that a user's controller left no time for."""
        if self.simulation.loop.controller:
            return self.code.run_in_slices(self.simulation.step, ticks, seconds)
        self.simulation.step(ticks)
        return 0

    def seek_step(self, index: int) -> None:
        """One that is far ahead of what has been played is jumped to later, by `seek_awaited`."""
        if self.timeline:
            self.awaited = index
            self.lookahead.survey_towards(index)
            self.tell(f"Playing ahead to step {index + 1}…")
            self.seek_awaited()

    def seek_awaited(self) -> None:
        """Jump to the step that was asked for, if the timeline has reached it by now."""
        if self.timeline and self.awaited is not None and self.timeline.has_reached(self.awaited):
            self.seek(self.timeline.start_of(self.awaited))

    def clear_traces(self) -> None:
        """And the ink."""
        self.traces.clear()
        self.ink.keep()

    def change_speed(self, notches: int) -> None:
        """By this many places in `SPEEDS`."""
        self.speed = SPEEDS[min(max(SPEEDS.index(self.speed) + notches, 0), len(SPEEDS) - 1)]

    def advance(self, seconds: float) -> None:
        """By this much wall-clock time."""
        if self.paused or self._landing is not None:
            return
        self._owed += min(seconds, LONGEST_FRAME) * self.speed * TICKS_PER_SECOND
        ticks, self._owed = divmod(self._owed, 1)
        self.step(int(ticks))

    def step(self, ticks: int) -> None:
        """Plan for part of a frame, and then simulate this many ticks."""
        simulation, end = self.simulation, perf_counter() + _PLANNING_BUDGET
        while simulation.phase is Phase.PLANNING and perf_counter() < end:
            simulation.plan_ahead()
        self.slowed = False
        with self._running_code():
            self.slowed = self._simulate(ticks, _CODE_BUDGET) > ticks / 2
        self._note_move()
        self._note_report()
        self._send_queued()
        if self.on_script and self.scene.loop and not (simulation.busy or self.fault) and simulation.time > 1:
            measured = self.measured
            self.restart(ghost=self.history if simulation.time <= MOST_SECONDS else None)
            self.measured = measured

    def _note_report(self) -> None:
        report = self.simulation.last_report
        if report is not None and report is not self._seen:
            self._seen = report
            self.measured = report if report.metrics else self.measured
            if text := report.message or report.warning:
                self.tell(text, warning=True)

    @property
    def plot_span(self) -> tuple[float, float]:
        """The times at the plots' two edges."""
        span, timeline = PLOT_SECONDS, self.timeline
        latest = float(self.history.times[-1]) if len(self.history.times) else 0.0
        if self.testing:
            span = min(max(TEST_SECONDS, latest), MOST_SECONDS)
        elif self.on_script and self.scene.loop and timeline and timeline.duration <= MOST_SECONDS:
            span = max(timeline.duration, 1.0 if timeline.complete else span)
        return max(latest - span, 0.0), max(latest, span)

    @property
    def lively(self) -> bool:
        """Whether the picture is changing."""
        simulation, times = self.simulation, self.history.times
        scrolling = len(times) > 0 and simulation.time - times[-1] < 0.1
        return not self.paused and (simulation.busy or scrolling)
