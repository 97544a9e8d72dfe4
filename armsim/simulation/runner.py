"""Playing a whole scene, as fast as it will go."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from armsim.control.metrics import Effort
from armsim.dynamics.integrator import TICKS_PER_SECOND
from armsim.planning.forecast import forecast
from armsim.planning.time_limit import too_long
from armsim.scene.scene import MOST_SECONDS, Scene
from armsim.simulation.film import Film
from armsim.simulation.log import DEFAULT_RATE, Log, Rows
from armsim.simulation.samples import Listener, Samples
from armsim.simulation.simulation import Simulation
from armsim.usercode.loading import UserCode

Progress = Callable[[float], None]  # called with the share that is done
_SLICE = 2000  # ticks between reports of progress


@dataclass(frozen=True)
class Played:
    simulation: Simulation
    rows: Rows
    effort: Effort
    film: Film
    by_user_code: bool = False  # if so, the forecast does not speak for it

    @property
    def ok(self) -> bool:
        return all(report.ok for report in self.simulation.reports)


def play(
    scene: Scene,
    rate: float = DEFAULT_RATE,
    listeners: Sequence[Listener] = (),
    progress: Progress | None = None,
    code: UserCode | None = None,
) -> Played:
    log, effort, film = Log(scene.arm, rate), Effort(scene.arm.joint_count), Film()
    weights = [step.duration + 0.2 for step in forecast(scene)]
    total, counted, behind = sum(weights), 0, 0.0
    simulation = Simulation(scene, code and code.control, ik=code and code.ik)

    def count_effort(samples: Samples) -> None:
        speeds, torques = samples.signals.speeds, samples.signals.torques
        effort.add(scene.body.shafts(speeds).T, torques.T, scene.body.saturated(speeds, torques).T)

    simulation.listeners += [log, count_effort, partial(film.add, simulation), *listeners]
    while simulation.busy:
        simulation.advance(_SLICE, until_idle=True)
        ended = len(simulation.reports)
        if simulation.busy and simulation.time > MOST_SECONDS:
            raise too_long(scene, ended + 1, simulation.time)
        if progress and simulation.activity:
            behind, counted = behind + sum(weights[counted:ended]), ended
            within = (simulation.loop.tick - simulation.activity.began) / TICKS_PER_SECOND
            progress((behind + min(within, weights[ended])) / total)
    last = simulation.present()
    for listener in simulation.listeners:
        listener(last)
    simulation.listeners.clear()
    return Played(simulation, log.rows(), effort, film, bool(code and (code.ik or code.control)))
