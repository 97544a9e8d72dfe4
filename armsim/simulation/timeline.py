"""Jumping to any time in a scene, with the very state that playing it straight through gives."""

import bisect
import copy

from armsim.dynamics.integrator import TICKS_PER_SECOND, ticks_in
from armsim.scene.scene import MOST_SECONDS, Scene
from armsim.simulation.samples import Listener
from armsim.simulation.simulation import Simulation
from armsim.usercode.loading import UserCode

_MOST_CHECKPOINTS = 200


def _copied(simulation: Simulation) -> Simulation:
    # Reports and plans never change once made, so a copy shares them.
    shared = (simulation.last_report, simulation.plan, simulation._ik)
    memo: dict[int, object] = {id(part): part for part in shared}
    memo[id(simulation.reports)] = list(simulation.reports)
    memo[id(simulation.listeners)] = []
    return copy.deepcopy(simulation, memo)


class Timeline:
    """Plays the scene ahead, a little at a time, and keeps copies of the simulation along the way."""

    def __init__(self, scene: Scene, *listeners: Listener, code: UserCode | None = None) -> None:
        """It runs on a copy of the `code`'s controller. Raises CodeError if none can be made."""
        _, ik, control = code or UserCode()
        self.scout = Simulation(scene, copy.deepcopy(control), ik=ik, paced=True)
        self._checkpoints = [_copied(self.scout)]
        self._spacing = 250  # ticks
        self.scout.subscribe(*listeners)

    @property
    def complete(self) -> bool:
        return not self.scout.busy or self.scout.time > MOST_SECONDS

    @property
    def duration(self) -> float:
        """As far as it is known."""
        return self.scout.time

    def survey(self, ticks: int) -> None:
        due = self._checkpoints[-1].loop.tick + self._spacing
        self.scout.advance(min(ticks, due - self.scout.loop.tick), until_idle=True)
        if self.scout.loop.tick >= due:
            self.scout.report_so_far()  # hands on its rows, which a copy need not hold
            self._checkpoints.append(_copied(self.scout))
        if len(self._checkpoints) > _MOST_CHECKPOINTS:
            self._checkpoints, self._spacing = self._checkpoints[::2], 2 * self._spacing

    def has_reached(self, step: int) -> bool:
        return len(self.scout.reports) >= step or self.complete

    def start_of(self, step: int) -> float:
        """When the step with this index begins."""
        while not self.has_reached(step):
            self.survey(TICKS_PER_SECOND)
        return sum(report.duration for report in self.scout.reports[:step])

    def at(self, time: float, lead_in: float = 0.0) -> tuple[Simulation, int]:
        """A paced simulation at least `lead_in` seconds before `time`, and the ticks from there to it."""
        tick = ticks_in(max(time, 0))
        ticks = [checkpoint.loop.tick for checkpoint in self._checkpoints]
        index = max(bisect.bisect_right(ticks, tick - ticks_in(lead_in)) - 1, 0)
        simulation = _copied(self._checkpoints[index])
        return simulation, tick - ticks[index]
