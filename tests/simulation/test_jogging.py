"""Jogs and drags, sent once a frame as the window sends them."""

import numpy as np
import pytest

import armsim
from armsim.scene.commands import Jog, JogTip, Motors, Steer
from tests.kinematics.arms import inside, rad, tip_of
from tests.simulation.scenes import MEARM, finish, scene_of, watched


def jog(scene, direction, frames=25, size=0.005):
    """The tip's way, in reaches. Fails if the arm jumps, or its goal strays from the line."""
    simulation, log = watched(scene)
    arm, goals = scene.arm, [scene.start]
    for _ in range(frames):
        simulation.send(JogTip(np.multiply(direction, size * arm.reach)))
        simulation.step(20)
        goals.append(simulation.plan.goal)
    finish(simulation)
    assert inside(arm, goals).all()
    assert np.abs(np.diff(goals, axis=0)).max() < np.radians(21)
    assert np.linalg.norm(np.diff(tip_of(arm, goals), axis=0), axis=1).max() < 2.5 * size * arm.reach
    assert np.abs(np.diff(log.rows().setpoints, axis=0)).max() * 1000 < 1.01 * np.pi
    return (tip_of(arm, simulation.joints) - tip_of(arm, scene.start)) / arm.reach


def test_a_joint_jogs_by_the_sum_of_its_nudges_and_stops_at_its_limit():
    simulation = armsim.Simulation(scene_of([1, {"length": 1, "limits": [-20, 30]}]))
    for expected in (20, 30):
        for _ in range(10):
            simulation.send(Jog(1, np.radians(2)))
            simulation.step(16)
        report = finish(simulation)
        assert np.degrees(simulation.joints) == pytest.approx([0, expected], abs=0.01)
    assert "limit" in report.message


@pytest.mark.parametrize(
    ("links", "start", "direction"),
    [
        ([2, 1], [30, 80], (0, -1)),
        ([2, 1], [0, 0], (-1, 0)),
        ([2, 1], [0, 180], (1, 0)),
        ([2, 1, 0.5], [0, 0, 0], (-1, 0)),
        ([2, {"length": 1, "limits": [-150, 0]}], [0, 0], (-1, 0)),
        (MEARM, [0, 0, 0], (-1, 0, 0)),
    ],
)
def test_the_tip_jogs_straight_even_out_of_a_stretched_or_folded_pose(links, start, direction):
    assert jog(scene_of(links, start=start), direction) == pytest.approx(
        np.multiply(direction, 0.125), abs=5e-3
    )


def test_a_long_frame_still_leaves_a_nearly_stretched_pose():
    assert jog(scene_of([2, 1, 0.5], start=[0, 0.1, 0]), (-1, 0), 10, 0.02)[0] < -0.17


ON_AXIS = [45, 30, np.degrees(np.arccos(-0.08 * np.cos(np.pi / 6) / 0.12)) - 30]


@pytest.mark.parametrize("direction", [(1, 0), (-1, 0), (0, 1), (0, -1)])
@pytest.mark.parametrize(("links", "start"), [([1, 1], [20, 180]), (MEARM, ON_AXIS)])
def test_the_tip_leaves_the_base_or_the_axis_in_any_direction(links, start, direction):
    direction = (*direction, 0)[: len(links)]
    way = jog(scene_of(links, start=start), direction)
    assert way @ direction > 0.07
    assert way == pytest.approx((way @ direction) * np.array(direction), abs=0.01)


@pytest.mark.parametrize(("links", "start"), [([2, 1], [-10, 30]), ([2, 1, 0.5], [-10, 20, 10])])
def test_the_tip_stops_at_the_rim(links, start):
    scene = scene_of(links, start=start)
    end = jog(scene, (1, 0)) + tip_of(scene.arm, scene.start) / sum(links)
    assert np.hypot(*end) == pytest.approx(1, abs=1e-4)


def test_the_tip_stops_at_a_limit_rather_than_swing_round():
    scene = scene_of([{"length": 2, "limits": [-179, 179]}, 1], start=[175, 60])
    assert 0 < -jog(scene, (0, -1), 40)[1] < 0.2


def test_a_jog_goes_on_from_where_a_limp_arm_fell():
    simulation = armsim.Simulation(scene_of([1, 0.6], start=[60, -20]))
    simulation.send(Motors(False))
    for _ in range(300):
        if simulation.joints[1] < 0.5:
            simulation.step(10)
    fallen = simulation.joints
    assert fallen[1] >= 0.5
    simulation.send(JogTip((0, 0.01)))
    assert tip_of(simulation.arm, simulation.plan.goal) == pytest.approx(
        tip_of(simulation.arm, fallen) + np.array([0, 0.01])
    )


@pytest.mark.parametrize("step", [{"joints": [170, 90]}, {"line_to": [-1, 2]}])
def test_a_jog_takes_over_from_a_scene_where_the_arm_is(step):
    simulation = armsim.Simulation(scene_of([2, 1], step, {"wait": 9}, start=[0, 90]))
    simulation.step(300)
    here = simulation.setpoints
    finish(simulation, Jog(1, 0.01))
    assert simulation.joints == pytest.approx((here[0], here[1] + 0.01), abs=2e-4)


@pytest.mark.parametrize("bend", [60, -60])
def test_a_drag_keeps_the_elbow_even_out_past_the_rim_and_back(bend):
    simulation = armsim.Simulation(scene_of([2, 1], start=[0, bend]))
    for angle in np.linspace(0, 7, 40):
        radius = 2.5 + np.sin(2 * angle)
        simulation.send(Steer((radius * np.cos(angle), radius * np.sin(angle))))
        simulation.step(30)
        assert simulation.plan.goal[1] * bend >= 0
    assert finish(simulation, Steer((2, 1))).ok
    assert simulation.joints[1] == pytest.approx(rad(90 * np.sign(bend))[0], abs=2e-4)
