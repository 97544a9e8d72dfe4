"""Moves, their profiles, and the ways in which they fail."""

import numpy as np
import pytest

import armsim
from armsim.scene.commands import Motors
from tests.kinematics.arms import rad, tip_of
from tests.simulation.scenes import MEARM, ROD, during, finish, is_finite, rod, scene_of, watched


def test_the_smooth_profile_arrives_together_within_speed_and_torque():
    links = [{"length": 1, "max_speed": 60, "max_torque": 14}, {"length": 0.7, "max_speed": 200}]
    result = armsim.run(scene_of(links, {"joints": [100, -40]}), rate=1000)
    shares = result.setpoints / rad(100, -40)
    assert result.ok
    assert shares[:, 0] == pytest.approx(shares[:, 1], abs=1e-9)
    assert np.degrees(np.diff(result.setpoints[:, 0])).max() * 1000 <= 60 + 1e-6
    assert np.abs(result.torques[:, 0]).max() < 14


@pytest.mark.parametrize("links", [[1], [2, 1], [2, 1, 0.5], MEARM])
def test_the_step_profile_jumps_and_the_defaults_still_settle(links):
    goal = [70, -50, 40][: len(links)]
    result = armsim.run(scene_of(links, {"joints": goal}, profile="step"))
    assert result.ok
    assert np.degrees(result.setpoints[0]) == pytest.approx(goal)
    assert np.degrees(result.joints[-1]) == pytest.approx(goal, abs=0.01)


@pytest.mark.parametrize(
    ("start", "goal"),
    [([0, 0, 0], [170, 0, 0]), ([90, 60, 0], [-80, 70, -20]), ([0, 90, 90], [175, -80, 80])],
)
def test_a_long_jump_does_not_fling_the_outer_links(start, goal):
    result = armsim.run(scene_of([2, 1, 0.5], {"joints": goal}, start=start, payload=3.0, profile="step"))
    past = (np.degrees(result.joints) - goal) * np.sign(np.subtract(goal, start))
    assert result.ok and past.max() < 2


@pytest.mark.parametrize("ticks", [1, 150, 500, 900])
def test_a_new_target_keeps_the_setpoints_speed_continuous(ticks):
    simulation, log = watched(scene_of([2, 1, 0.5], start=[90, -90, 0]))
    simulation.send(armsim.MoveTo((-2, 1)))
    simulation.step(ticks)
    assert finish(simulation, armsim.MoveTo((1, -2))).ok
    # Setpoints reach 3 rad/s here, so a break in speed would stand far above this.
    assert np.abs(np.diff(log.rows().setpoints, 2, axis=0)).max() * 1000 < 0.03
    assert tip_of(simulation.arm, simulation.joints) == pytest.approx([1, -2], abs=1e-3)


@pytest.mark.parametrize("step", [{"joints": [-170]}, {"move_to": [-0.984808, -0.173648]}])
@pytest.mark.parametrize(("limits", "end"), [({}, 190), ({"limits": [-175, 175]}, -170)])
def test_a_free_joint_goes_the_short_way_and_a_limited_one_the_allowed_way(step, limits, end):
    result = armsim.run(scene_of([{"length": 1} | limits], step, start=[170]))
    angles = np.degrees(result.joints[:, 0])
    assert result.ok
    assert angles[-1] == pytest.approx(end, abs=0.01)
    assert min(170, end) - 1 < angles.min() < angles.max() < max(170, end) + 1


def test_the_short_way_is_from_the_arm_when_its_setpoint_has_jumped_ahead():
    simulation = armsim.Simulation(scene_of([1], profile="step"))
    simulation.send(armsim.MoveJoints(rad(170)))
    simulation.step(20)
    finish(simulation, armsim.MoveJoints(rad(-90)))
    assert np.degrees(simulation.joints) == pytest.approx([-90], abs=0.01)


def test_an_unreachable_target_goes_to_the_nearest_point_fails_and_carries_on():
    result = armsim.run(scene_of([2, 1], {"move_to": [3, 4]}, {"move_to": [-2, 1], "elbow": "down"}))
    assert [result.ok, *(step.ok for step in result.steps)] == [False, False, True]
    assert "too far" in result.steps[0].message
    assert result.tip[during(result, 0)][-1] == pytest.approx([1.8, 2.4], abs=1e-3)
    assert np.degrees(result.joints[-1]) == pytest.approx([126.8699, 90], abs=0.01)


def test_joints_outside_the_limits_stop_at_the_limit():
    result = armsim.run(scene_of([{"length": 1, "limits": [-30, 80]}], {"joints": [100]}))
    assert "limit" in result.steps[0].message
    assert "settle" not in result.steps[0].message
    assert 79.99 < np.degrees(result.joints[-1, 0]) <= np.degrees(result.joints.max()) <= 80 + 1e-9


def test_an_old_failure_is_not_blamed_on_switching_the_motors_on():
    simulation = armsim.Simulation(scene_of([2, 1]))
    assert not finish(simulation, armsim.MoveTo((9, 0))).ok
    simulation.send(Motors(False))
    assert finish(simulation, Motors(True)).ok


HUGE = {"pid": {"kp": 1e12, "ki": 1e12, "kd": 1e12}}
FAULTS = {
    "weak": ([ROD | {"max_torque": 1}], "motor is too weak"),
    "hopeless": ([ROD | {"max_torque": 1e-6}], "motor is too weak"),
    "undamped": (rod(30, 0, 0, damping=0), "oscillates"),
    "too much ki": (rod(10, 400, 0.5), "oscillates"),
    "absurd": ([ROD | HUGE], "too high"),
    "absurd kp": (rod(1e12, 0, 0), "oscillates"),
    "absurd, three links": ([ROD | HUGE] * 3, "too high"),
    "absurd and strong": ([ROD | HUGE | {"max_torque": 1e9}] * 2, "spun faster"),
    "no gains": (rod(0, 0, 0, damping=1), "no gains"),
    "no ki": (rod(10, 0, 2), "steady-state error"),
    "slow ki": (rod(10, 0.01, 2), "creeps"),
}


@pytest.mark.parametrize(("links", "cause"), FAULTS.values(), ids=FAULTS)
def test_a_move_that_cannot_settle_names_its_cause(links, cause):
    step = {"joints": [10] * len(links)}
    result = armsim.run(scene_of(links, step, start=[-60] * len(links), feedforward="none"))
    assert not result.ok
    assert cause in result.steps[0].message
    assert result.duration < 60
    assert is_finite(result)


@pytest.mark.parametrize("torque", [300, 1e9])
def test_runaway_torques_fail_and_the_scene_goes_on(torque):
    steps = {"torques": [torque, -torque], "duration": 0.5}, {"wait": 0.2}
    result = armsim.run(scene_of([0.5, 0.5], *steps))
    assert "spun faster" in result.steps[0].message
    assert len(result.steps) == 2
    assert is_finite(result)
