import pickle
from dataclasses import replace

import numpy as np
import pytest

import armsim
from armsim.planning.forecast import forecast
from armsim.planning.planner import _remembered
from armsim.scene.commands import Jog, Motors
from armsim.simulation.timeline import Timeline
from tests.simulation.scenes import finish, scene_of, watched
from tests.world.mazes import CLEARANCE, gaps, joints_of, maze
from tests.world.workshops import workshop

SHELF = {"obstacles": [{"name": "shelf", "box": [0.3, 0.1, 0.7, 0.15]}]}


@pytest.mark.parametrize("seed", range(8))
def test_a_route_that_a_flood_fill_proves_is_found_and_keeps_its_clearance(seed):
    assert maze(seed).least_simulated_gap() > 0.8 * CLEARANCE


def test_a_route_keeps_to_speeds_and_torques():
    scene = maze(3).scene()
    result = armsim.run(scene, rate=1000)
    assert (np.abs(np.diff(result.setpoints, axis=0)) * 1000 <= scene.body.max_speeds * 1.001).all()
    assert (np.abs(result.torques) < scene.body.max_torques).all()


def test_a_scene_repeats_exactly_and_so_does_its_timeline():
    scene = maze(1).scene()
    first = armsim.run(scene, rate=1000)
    _remembered.cache_clear()
    assert np.array_equal(armsim.run(scene, rate=1000).joints, first.joints)
    timeline = Timeline(scene)
    timeline.start_of(1)
    simulation, ticks = timeline.at(0.8)
    simulation = pickle.loads(pickle.dumps(simulation))
    simulation.paced = False
    simulation.step(ticks)
    assert simulation.joints == tuple(first.joints[800])


def test_six_joints_go_round_boxes():
    result = armsim.run(scene := workshop(0))
    assert result.ok
    joints = scene.arm.points(result.joints)
    along = np.linspace(joints[:, :-1], joints[:, 1:], 20)
    for obstacle in scene.world.obstacles:
        outside = np.maximum(np.maximum(obstacle.box[:3] - along, along - obstacle.box[3:]), 0)
        assert np.linalg.norm(outside, axis=-1).min() > 0.04


def test_the_branch_that_is_free_is_taken():
    post = {"obstacles": [{"circle": [0.2, 0.2], "radius": 0.06}]}
    result = armsim.run(scene_of([0.3, 0.3], {"move_to": [0.45, 0]}, start=[-20, -40], world=post))
    assert result.ok and result.tip[-1] == pytest.approx([0.45, 0], abs=1e-3)
    assert joints_of([0.3, 0.3], result.joints[-1])[1, 1] < 0


@pytest.mark.parametrize(
    ("step", "reason"),
    [
        ({"move_to": [0.4, 0.12]}, 'inside "shelf"'),
        ({"joints": [15, 0]}, 'link 2 is in "shelf"'),
        ({"line_to": [0.35, 0.3]}, "path is blocked"),
    ],
)
def test_with_no_route_the_arm_stays_put_and_check_knows_it(step, reason):
    scene = scene_of([0.3, 0.3], step, start=[-60, 80], world=SHELF)
    result = armsim.run(scene)
    assert reason in result.steps[0].message and reason in next(forecast(scene)).plan.problem
    assert np.ptp(result.setpoints, axis=0).max() == 0


def test_a_search_that_cannot_succeed_gives_up_in_slices():
    posts = [{"circle": [0, y], "radius": 0.05} for y in (0.2, -0.2)]
    simulation = armsim.Simulation(scene_of([0.3, 0.2], world={"obstacles": posts}))
    simulation.paced, slices = True, 0
    simulation.send(armsim.MoveTo((-0.4, 0.1)))
    while simulation.thinking:
        simulation.think()
        slices += 1
    assert slices > 50 and simulation.time == 0
    assert "No way round" in finish(simulation).message


@pytest.mark.parametrize("seed", range(4))
def test_clicks_in_mid_move_touch_nothing(seed):
    found, chance = maze(seed), np.random.default_rng(seed)
    simulation, log = watched(replace(found.scene(), steps=()))
    for _ in range(8):
        pose = found.start if chance.random() < 0.5 else found.goal
        simulation.send(armsim.MoveTo(tuple(joints_of(found.lengths, pose)[-1].tolist())))
        simulation.step(int(chance.integers(50, 900)))
    assert finish(simulation).ok
    assert found.gaps(log.rows().joints).min() > 0


def test_a_clearance_that_is_asked_for_is_kept():
    post = [{"circle": [0.5, 0], "radius": 0.05}]
    links = [{"length": 0.3, "radius": 0.01, "limits": [-170, 170]}] * 2
    scene = scene_of(links, {"joints": [50, 0]}, start=[-50, 0], world={"obstacles": post, "clearance": 0.06})
    result = armsim.run(scene, rate=1000)
    assert result.ok and gaps([0.3, 0.3], post, result.setpoints).min() >= 0.07


@pytest.mark.parametrize("link", [{}, {"max_speed": 1e-9}, {"motor": {"free_speed": 1e-6}}])
def test_commands_may_cut_into_one_another_however_slow_the_arm(link):
    world = {"obstacles": [{"circle": [0, 1.5], "radius": 0.2}]}
    simulation = armsim.Simulation(scene_of([{"length": 1} | link, 0.8], start=[20, 20], world=world))
    simulation.step(200)
    for command in (
        Motors(True),
        armsim.MoveTo((-1, 1)),
        armsim.MoveTo((1, 1)),
        Jog(0, 0.1),
        Motors(False),
        Motors(True),
    ):
        simulation.send(command)
        simulation.step(50)
    assert simulation.time == 0.5 and not simulation.loop.collisions
