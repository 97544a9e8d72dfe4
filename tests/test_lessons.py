"""Each lesson shows its effect, and the cure in its caption works."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import armsim
from armsim.analysis.goals import GoalMeter, has_reached, reach_check
from armsim.resources import bundled_scenes
from armsim.simulation.runner import play
from tests.kinematics.arms import tip_of
from tests.simulation.scenes import ROD_INERTIA, ROD_WEIGHT, G, during, is_finite


def lesson(name, **gains):
    scene = armsim.load_scene(f"lesson-{name}")
    return replace(scene, tuned=(scene.gains[0]._replace(**gains),)) if gains else scene


def angles(result, step):
    return np.degrees(result.joints[during(result, step), 0])


@pytest.mark.parametrize("name", [name for name in bundled_scenes() if "weak-motor" not in name])
def test_every_bundled_scene_runs(name):
    result = armsim.run(armsim.load_scene(name))
    assert [step.message for step in result.steps if not step.ok] == []
    assert is_finite(result)


@pytest.mark.parametrize(("change", "kp"), [({}, 10), ({"kp": 40}, 40)])
def test_p_alone_sags_until_it_carries_the_weight(change, kp):
    sag = 0.0
    for _ in range(30):
        sag = ROD_WEIGHT * math.cos(sag) / kp
    assert armsim.run(lesson("1-sag", **change)).joints[-1, 0] == pytest.approx(-sag, abs=1e-5)


def test_ki_takes_the_sag_away():
    assert np.degrees(armsim.run(lesson("1-sag", ki=15)).joints[-1, 0]) == pytest.approx(0, abs=0.01)


def test_too_little_d_rings_as_a_second_order_system_does():
    swing = angles(armsim.run(lesson("2-ringing")), 2) - 70
    ratio = (0.2 + 0.01) / (2 * math.sqrt(10 * ROD_INERTIA))
    assert swing.max() == pytest.approx(50 * math.exp(-math.pi * ratio / math.sqrt(1 - ratio**2)), rel=0.01)
    assert np.count_nonzero(np.diff(np.sign(swing))) >= 8


def test_more_d_stops_the_ringing_and_far_more_creeps():
    cured, creeping = (angles(armsim.run(lesson("2-ringing", kd=kd)), 2) for kd in (2, 20))
    assert 69.99 < cured[-1] <= cured.max() < 70.01
    assert creeping[-1] == pytest.approx(70 - 50 * math.exp(-3 * 10 / 20), abs=1)


def test_windup_overshoots_and_anti_windup_cures_it():
    result = armsim.run(lesson("3-windup"))
    assert result.steps[2].metrics[0].saturated_time > 0.3
    assert angles(result, 2).max() - 150 > 20
    assert 30 - angles(result, 5).min() < 2.4  # 2% of the jump
    assert angles(result, 5)[-1] == pytest.approx(30, abs=0.1)


def test_a_payload_dips_the_arm_and_i_takes_it_over():
    result = armsim.run(lesson("4-payload"))
    loaded, freed = angles(result, 4), angles(result, 7)
    assert loaded.min() < -4
    assert freed.max() > 4
    assert (loaded[-1], freed[-1]) == pytest.approx((0, 0), abs=0.01)
    # I grows by the load's torque, so the area under the dip is that torque over ki.
    assert -np.radians(loaded).sum() / 100 == pytest.approx(G * 0.5 / 90, rel=0.01)


def test_more_ki_recovers_sooner_and_feedforward_does_not_dip():
    given, more = (angles(armsim.run(lesson("4-payload", ki=ki)), 4) for ki in (90, 150))
    assert np.flatnonzero(np.abs(more) > 0.5)[-1] < np.flatnonzero(np.abs(given) > 0.5)[-1]
    assert more.sum() / given.sum() == pytest.approx(90 / 150, rel=0.01)
    assert np.abs(armsim.run(replace(lesson("4-payload"), feedforward="gravity")).joints).max() < 1e-9


@pytest.mark.parametrize("gains", [{}, {"kp": 600, "ki": 2000, "kd": 30}])
def test_a_weak_motor_stalls_where_its_torque_runs_out(gains):
    result = armsim.run(lesson("5-weak-motor", **gains))
    assert "too weak" in result.steps[1].message
    assert "4.9" in result.steps[1].message
    assert result.joints[-1, 0] == pytest.approx(-math.acos(3.5 / (ROD_WEIGHT + 0.5 * G * 0.5)), abs=0.002)


def test_a_lighter_load_cures_the_weak_motor():
    result = armsim.run(replace(lesson("5-weak-motor"), payload=0.1))
    assert result.ok
    assert np.degrees(result.joints[-1, 0]) == pytest.approx(0, abs=0.01)


def test_the_two_elbows_mirror_each_other_about_the_line_to_the_tip():
    scene = lesson("6-elbow")
    result = armsim.run(scene)
    down, up = (result.joints[during(result, step)][-1] for step in (2, 5))
    bend = math.acos((1.1**2 + 0.6**2 - 1 - 0.8**2) / (2 * 0.8))
    assert (down[1], up[1]) == pytest.approx((bend, -bend), abs=1e-6)
    assert (down[0] + up[0]) / 2 == pytest.approx(math.atan2(0.6, 1.1), abs=1e-6)
    assert tip_of(scene.arm, [down, up]) == pytest.approx(np.array([[1.1, 0.6]] * 2), abs=1e-6)


@pytest.mark.parametrize(
    ("name", "gains", "settings"),
    [
        ("1-sag", {"ki": 15}, {}),
        ("2-ringing", {"kd": 2}, {}),
        ("3-windup", {}, {"anti_windup": True}),
        ("4-payload", {}, {"feedforward": "gravity"}),
        ("5-weak-motor", {}, {"payload": 0.1}),
        ("8-noise", {"kp": 10, "kd": 2}, {}),
        ("9-delay", {"kp": 6, "kd": 1.3}, {}),
        ("10-friction", {"kp": 150, "ki": 0, "kd": 8}, {}),
    ],
)
def test_a_goal_is_met_only_with_the_cure_in_its_caption(name, gains, settings):
    def is_met(scene):
        meter = GoalMeter(scene)
        return all(check.met for check in meter.checks(play(scene, listeners=[meter]).simulation.reports))

    assert not is_met(lesson(name))
    assert is_met(replace(lesson(name, **gains), **settings))


def test_friction_and_i_stick_and_slip_on_both_sides_of_the_goal():
    swing = angles(armsim.run(lesson("10-friction")), 2) - 50
    stuck = swing[1:][np.abs(np.diff(swing)) < 1e-9]
    assert stuck.max() > 3 and stuck.min() < -3


def test_more_d_does_not_cure_a_delay():
    given, more = (angles(armsim.run(lesson("9-delay", kd=kd)), 2)[-100:] for kd in (5, 10))
    assert min(np.ptp(more), np.ptp(given)) > 4


def angles_of(*degrees):
    return armsim.MoveJoints(tuple(np.radians(degrees).tolist()))


@pytest.mark.parametrize(
    ("name", "command", "is_met"),
    [
        ("11-find-the-fk", armsim.MoveTo((-math.sqrt(3) / 2, 0.5 + 0.8)), True),
        ("11-find-the-fk", armsim.MoveTo((0.4 - math.sqrt(3) / 2, 0.5 - 0.4 * math.sqrt(3))), False),
        ("11-find-the-fk", angles_of(150, -60), False),
        ("12-atan2", armsim.MoveJoints((math.atan2(0.6, -0.8),)), True),
        ("12-atan2", armsim.MoveJoints((math.atan(0.6 / -0.8),)), False),
        ("12-atan2", armsim.MoveTo((-0.8, 0.6)), False),
        ("13-wrist-point", angles_of(90, -90, -90), True),
        ("13-wrist-point", angles_of(0, 90, 180), True),
        ("13-wrist-point", angles_of(60, -120, 150), False),  # at the flag, and pointing up
        ("13-wrist-point", armsim.MoveTo((1, 0.5), phi=-math.pi / 2), False),
        ("14-singular", angles_of(90, 180), True),
        ("14-singular", angles_of(90, 0), False),
        ("14-singular", angles_of(73, 168), False),  # near the flag, and not in line
    ],
)
def test_a_kinematics_goal_takes_the_answer_and_no_short_cut(name, command, is_met):
    scene = lesson(name)
    simulation = armsim.Simulation(scene)
    simulation.send(command)
    while simulation.busy:
        simulation.step(500)
    assert has_reached(scene, simulation) == is_met


def test_a_question_hides_its_answer():
    scene = armsim.load_scene(Path(__file__).parent / "scene" / "format-1-lesson.toml")
    assert scene.lesson.flag is None and scene.lesson.reach == pytest.approx((0, 0.6))
    wanted = "stretch straight up, with φ = 90°, in a singular pose, by setting the angles"
    assert [str(check) for check in reach_check(scene, False)] == [wanted]
