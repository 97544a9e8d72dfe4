"""`check`, `run` and the test before driving all go by the same stages."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

import armsim
from armsim.hardware.dry_run import first_problem
from armsim.planning.forecast import forecast
from armsim.scene import commands as c
from armsim.simulation.simulation import Phase
from tests.simulation.scenes import scene_of


def random_job(seed):
    """Any kind of step, to places in reach or not, among a shelf, a post and two parts."""
    chance = np.random.default_rng(seed)

    def point():
        return chance.uniform([-0.7, -0.1], [0.7, 0.7]).round(3).tolist()

    makers = [
        lambda: {"move_to": point()},
        lambda: {"joints": chance.uniform([10, -120, -90], [170, 120, 90]).tolist()},
        lambda: {"line_to": point(), "speed": 1},
        lambda: {"arc_to": point(), "via": point(), "speed": 1},
        lambda: {"circle": point(), "radius": 0.05, "speed": 1},
        lambda: {"pick": f"part {chance.integers(1, 3)}"},
        lambda: {"place": [point()[0], -0.1]},
        lambda: {"grip": "open"},
        lambda: {"payload": 0.0},
        lambda: {"wait": 0.05},
    ]
    x, y = point()
    world = {
        "floor": -0.1,
        "obstacles": [{"box": [-0.6, 0.3, -0.4, 0.33]}, {"circle": [x, y + 0.3], "radius": 0.03}],
        "parts": [{"box": [left, -0.1, left + 0.04, -0.06], "mass": 0.05} for left in (0.3, 0.45)],
    }
    steps = [makers[index]() for index in chance.integers(len(makers), size=5)]
    return scene_of([0.3, 0.25, 0.1], *steps, start=[60, -60, -60], world=world if seed % 4 else None)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 17))
def test_check_and_run_agree_on_random_jobs(seed):
    try:
        scene = random_job(seed)
    except armsim.SceneError:  # it picks a part, and has no world
        scene = random_job(seed + 101)
    foreseen, result = list(forecast(scene)), armsim.run(scene)
    for step, report in zip(foreseen, result.steps, strict=True):
        problem = step.plan and step.plan.problem
        assert (problem or "").lower() == (report.message or "").lower()
        assert step.duration <= report.duration + 1e-3
    assert result.joints[-1] == pytest.approx(foreseen[-1].end.plan.goal, abs=0.02)
    failures = [number for number, report in enumerate(result.steps, 1) if not report.ok]
    assert (first_problem(scene) or [None])[0] == next(iter(failures), None)


@dataclass(frozen=True)
class Home(c.Command):
    kind = "home"


def test_a_step_that_the_planner_does_not_know_is_never_skipped():
    scene = replace(armsim.load_scene("2,1"), steps=(Home(),))
    for attempt in (
        lambda: list(forecast(scene)),
        armsim.Simulation(scene).step,
        lambda: first_problem(scene),
    ):
        with pytest.raises(armsim.ArmsimError, match="does not know the command Home"):
            attempt()


def test_a_path_that_interrupts_a_move_stops_it_first():
    simulation, phases = armsim.Simulation(scene_of([2, 1], start=[0, 90])), []
    simulation.send(armsim.MoveTo((1, 2)))
    simulation.step(100)
    simulation.send(armsim.LineTo((1, 1.9)))
    while Phase.IDLE not in phases:
        phases.append(simulation.phase)
        simulation.step(10)
    assert list(dict.fromkeys(phases)) == [Phase.STOPPING, Phase.EXECUTING, Phase.IDLE]
