import numpy as np
import pytest

import armsim
from armsim.planning.forecast import forecast
from armsim.simulation.runner import play
from tests.simulation.scenes import MEARM, G, finish, scene_of
from tests.world.workshops import LINKS, UPRIGHT

BLOCKS = [
    {"name": "a", "box": [0.38, 0, 0.42, 0.04], "mass": 0.3},
    {"name": "b", "box": [0.48, 0, 0.52, 0.04], "mass": 0.1},
]
SHELF = {"name": "shelf", "box": [-0.6, 0.28, -0.35, 0.3]}


def bench(*steps, parts=BLOCKS):
    world = {"floor": 0, "obstacles": [SHELF], "parts": parts}
    return scene_of([0.35, 0.3, 0.12], *steps, start=[90, -60, -60], world=world)


def centres(scene):
    played = play(scene)
    simulation = played.simulation
    assert played.ok and not simulation.loop.collisions, simulation.reports
    ended = simulation.loop.environment.centres(simulation.joints)
    *_, last = forecast(scene)
    for name, centre in last.environment.centres(simulation.joints).items():
        assert ended[name] == pytest.approx(centre, abs=1e-4)
    return ended


def test_parts_stack_on_a_shelf():
    ended = centres(bench({"pick": "a"}, {"place": [-0.48, 0.3]}, {"pick": "b"}, {"place": [-0.48, 0.34]}))
    assert ended["a"] == pytest.approx([-0.48, 0.32], abs=1e-4)
    assert ended["b"] == pytest.approx([-0.48, 0.36], abs=1e-4)


def test_a_part_that_is_let_go_drops_on_what_is_beneath():
    ended = centres(bench({"pick": "a"}, {"move_to": [0.5, 0.2], "phi": -90}, {"grip": "open"}))
    assert ended["a"] == pytest.approx([0.5, 0.06], abs=1e-4)


def test_a_held_part_loads_the_arm_by_its_mass():
    simulation = armsim.Simulation(bench())
    there = armsim.MoveTo((0.4, 0.3), phi=-np.pi / 2)
    finish(simulation, there)
    simulation.step(500)
    empty = simulation.torques[0]
    for command in (armsim.Pick("a"), there):
        assert finish(simulation, command).ok
    simulation.step(500)
    assert simulation.torques[0] - empty == pytest.approx(0.3 * G * 0.4, rel=1e-3)


def test_a_held_part_counts_as_part_of_the_arm():
    result = armsim.run(bench({"pick": "a"}, {"move_to": [0.5, 0.055], "phi": -90}))
    assert 'the held "a" is in "b"' in result.steps[1].message


@pytest.mark.parametrize(
    ("steps", "reason"),
    [
        ([{"place": [0.3, 0]}], "holds nothing"),
        ([{"pick": "a"}, {"pick": "b"}], 'holds "a" already'),
        ([{"pick": "a"}, {"place": [0.5, 0.04]}, {"pick": "b"}], '"a" rests on "b"'),
        ([{"pick": "a"}, {"place": [2, 0]}], "too far"),
        ([{"pick": "a"}, {"place": [0.5, 0]}], 'would be in "b"'),
    ],
)
def test_what_cannot_be_done_is_explained(steps, reason):
    *others, last = forecast(bench(*steps))
    assert reason in last.plan.problem and not any(step.plan.problem for step in others)


def test_a_part_can_be_gripped_by_hand():
    steps = [{"move_to": [0.4, 0.12], "phi": -90}, {"line_to": [0.4, 0.025]}, {"grip": "close"}]
    assert centres(bench(*steps, {"line_to": [0.4, 0.125]}))["a"] == pytest.approx([0.4, 0.12], abs=2e-4)


@pytest.mark.parametrize(
    ("links", "start", "size"), [(MEARM, [0, 80, -90], 0.15), (LINKS, UPRIGHT, 0.55)], ids=["meArm", "six"]
)
def test_a_part_is_moved_in_space(links, start, size):
    part = {"name": "a", "box": (size * np.array([0.93, -0.07, 0, 1.07, 0.07, 0.2])).tolist(), "mass": 0.02}
    stand = {"box": (size * np.array([-0.2, 0.8, 0, 0.2, 1.2, 0.2])).tolist()}
    world = {"floor": 0, "parts": [part], "obstacles": [stand]}
    scene = scene_of(links, {"pick": "a"}, {"place": [0, size, 0.2 * size]}, start=start, world=world)
    assert centres(scene)["a"] == pytest.approx([0, size, 0.3 * size], abs=0.01 * size)


def test_the_jaws_move_in_a_scene_with_no_world():
    played = play(scene_of([1, 1], {"grip": "close"}, {"joints": [30, 0]}, {"grip": "open"}))
    assert played.ok and played.rows.grip.max() == 1 and played.rows.grip[-1] == 0
