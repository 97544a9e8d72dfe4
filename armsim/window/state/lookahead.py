"""The scene's steps, played ahead of the window's own simulation, for jumping and for a lesson's goal."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from armsim.analysis.goals import Check, GoalMeter
from armsim.dynamics.integrator import TICKS_PER_SECOND
from armsim.errors import CodeError
from armsim.render.history import History
from armsim.render.trails import Ink
from armsim.scene.scene import Scene
from armsim.simulation.samples import Listener
from armsim.simulation.timeline import Timeline
from armsim.window.state.code import LiveCode

JUMP_BUDGET = 0.05  # s that a jump may take with a user's code before the window goes on
_AT_ONCE = 20.0  # s that a click on a step may play ahead before the window goes on
_SLICE = 125  # ticks


class Lookahead:
    """The timeline, if the scene has steps, and the ink and plots that a jump starts from."""

    def __init__(self, scene: Scene, code: LiveCode) -> None:
        self.ink, self.history = Ink(scene.arm), History(scene.arm.joint_count)
        self._code, self._meter, self._checks = code, GoalMeter(scene), list[Check]()
        listeners: list[Listener] = [self.ink, self.history]
        if scene.lesson:
            listeners.append(self._meter)
        self.timeline: Timeline | None = None
        self.fault = ""  # of the user's code
        with self._running_code():
            self.timeline = Timeline(scene, *listeners, code=code.originals) if scene.steps else None

    @contextmanager
    def _running_code(self) -> Iterator[None]:
        """A fault in the user's code ends the timeline there. If it cannot be copied, there is none."""
        try:
            yield
        except CodeError as error:
            self.fault = self._code.report(error)
            if not (self.timeline and self.timeline.complete):
                self.timeline, self.fault = None, f"The timeline is off. {self.fault}"

    def survey(self, seconds: float) -> None:
        """Play ahead for about this long."""
        timeline, end = self.timeline, perf_counter() + seconds
        with self._running_code():
            while timeline and not timeline.complete and (left := end - perf_counter()) > 0:
                if self._code.functions.control:
                    self._code.run_in_slices(timeline.survey, _SLICE, left)
                else:
                    timeline.survey(_SLICE)

    def survey_towards(self, step: int) -> None:
        """Play ahead to the step with this index, or as far as a click may keep the window waiting."""
        if self._code.functions.control or self._code.functions.ik:
            self.survey(JUMP_BUDGET)
        elif timeline := self.timeline:
            until = timeline.duration + _AT_ONCE
            while not timeline.has_reached(step) and timeline.duration < until:
                timeline.survey(TICKS_PER_SECOND)

    @property
    def wanted(self) -> list[Check]:
        """What a lesson asks of the steps, with nothing measured."""
        return self._meter.checks([])

    @property
    def checks(self) -> list[Check] | None:
        """The same, measured. None while the steps are still being tried."""
        timeline = self.timeline
        if timeline and not timeline.complete and self.wanted:
            return None
        self._checks = self._checks or self._meter.checks(timeline.scout.reports if timeline else [])
        return self._checks
