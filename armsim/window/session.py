"""The scene that is open, and its simulation as the wall clock drives it."""

from dataclasses import replace
from typing import Any, NamedTuple

from armsim.analysis.tuning import TrialMove, trial_moves
from armsim.dynamics.integrator import TICKS_PER_SECOND, ticks_in
from armsim.render.history import MOST_SECONDS, History
from armsim.render.trails import Ink, Traces
from armsim.scene import commands as c
from armsim.scene.scene import Scene
from armsim.simulation.activities import StepReport
from armsim.simulation.simulation import Listener, Simulation
from armsim.simulation.timeline import Timeline

SPEEDS = (0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0)
LONGEST_FRAME = 0.1  # s. After a stall the simulation falls behind the clock, and does not race after it.
PLOT_SECONDS, TEST_SECONDS = 6.0, 3.0
_LEAD_IN = 2.0  # s replayed before a jump's landing, to fill the traces


class Notice(NamedTuple):
    text: str
    warning: bool = False


class Session:
    def __init__(self, scene: Scene, log: Listener | None = None) -> None:
        self.paused, self.speed = False, 1.0
        self._log = log
        self.load(scene)

    def load(self, scene: Scene) -> None:
        self.move: TrialMove | None = None  # the one that a step test repeats
        self._set_scene(scene)
        self.restart()

    def swap_arm(self, scene: Scene) -> None:
        """Go on in about the same pose. Raises InputError, and changes nothing, for an arm that cannot be."""
        pose = self.simulation.plan.goal
        self._adopt(
            Simulation(replace(scene, given_start=scene.arm.limits.fit(pose, pose) or pose, steps=()))
        )
        self.move = None
        self._set_scene(scene)

    def _set_scene(self, scene: Scene) -> None:
        self.scene, self._scouted_ink = scene, Ink(scene.arm)
        self._scouted_history = History(scene.arm.joint_count)
        self.timeline = Timeline(scene, self._scouted_ink, self._scouted_history) if scene.steps else None

    def restart(self, ghost: History | None = None) -> None:
        self._adopt(Simulation(self.scene))
        self.ghost = ghost

    def _adopt(self, simulation: Simulation) -> None:
        arm = simulation.arm
        self.simulation, self.traces, self.ink = simulation, Traces(arm), Ink(arm)
        self.history = History(arm.joint_count)
        self.ghost = None
        self.notice: Notice | None = None
        self.measured: StepReport | None = None  # the last move that ended
        self.on_script, self.testing = bool(simulation.scene.steps), False
        self._owed, self._seen = 0.0, simulation.last_report
        simulation.listeners += [self.traces, self.ink, self.history, *([self._log] if self._log else [])]

    def tell(self, text: str, warning: bool = False) -> None:
        self.notice = Notice(text, warning)

    def send(self, command: c.Command) -> None:
        """A command from the user, which takes over from playback."""
        simulation = self.simulation
        before = simulation.plan.goal
        simulation.send(command)
        if isinstance(command, c.Setting):
            return
        self.on_script = self.testing = self.paused = False
        self.notice = self.ghost = None
        if isinstance(command, c.MoveTo | c.MoveJoints) and simulation.plan.goal != before:
            self.move = TrialMove(before, simulation.plan.goal, self.scene.payload)

    def adjust(self, setting: c.Setting, **changes: Any) -> None:
        """Change a setting now, and in the scene, so that it outlasts a restart and is saved."""
        self.simulation.send(setting)
        self._set_scene(replace(self.scene, **changes))

    def set_steps(self, steps: tuple[c.Command, ...], **changes: Any) -> None:
        """The arm stays as it is, so it is no longer playing them."""
        self._set_scene(replace(self.scene, steps=steps, **changes))
        self.on_script = self.simulation.playing = False

    def step_test(self) -> None:
        """Repeat one move from rest. The ghost is the last try, or at first the scene's own gains."""
        move = self.move = self.move or trial_moves(self.scene)[0]
        scene, ghost = (
            replace(self.scene, given_start=move.start, steps=()),
            self.history if self.testing else None,
        )
        if ghost is None and scene.gains != scene.given_gains:
            original, ghost = Simulation(replace(scene, tuned=None)), History(scene.arm.joint_count)
            original.listeners.append(ghost)
            original.send(c.MoveJoints(move.goal))
            original.step(ticks_in(TEST_SECONDS))
        self._adopt(Simulation(scene))
        self.simulation.send(c.MoveJoints(move.goal))
        self.ghost, self.testing, self.paused = ghost, True, False

    def seek(self, time: float) -> None:
        if self.timeline is None:
            return
        simulation, ticks = self.timeline.at(time, _LEAD_IN)
        self._adopt(simulation)
        self.ink.keep(self._scouted_ink, simulation.loop.tick)
        self.history.begin_with(self._scouted_history, simulation.time)
        simulation.listeners = [self.traces, self.ink, self.history]  # the lead-in is not logged
        simulation.step(ticks)
        simulation.listeners += [self._log] if self._log else []
        self._note_report()

    def seek_step(self, index: int) -> None:
        if self.timeline:
            self.seek(self.timeline.start_of(index))

    def change_speed(self, notches: int) -> None:
        self.speed = SPEEDS[min(max(SPEEDS.index(self.speed) + notches, 0), len(SPEEDS) - 1)]

    def advance(self, seconds: float) -> None:
        """By this much wall-clock time."""
        if self.paused:
            return
        self._owed += min(seconds, LONGEST_FRAME) * self.speed * TICKS_PER_SECOND
        ticks, self._owed = divmod(self._owed, 1)
        self.step(int(ticks))

    def step(self, ticks: int) -> None:
        simulation = self.simulation
        simulation.step(ticks)
        self._note_report()
        if self.on_script and self.scene.loop and not simulation.busy and simulation.time > 1:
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
