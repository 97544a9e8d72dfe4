"""Scenes against mechanics worked out elsewhere."""

import numpy as np
import pytest

import armsim
from armsim.analysis.sizing import motor_needs
from armsim.scene.commands import Gravity, Motors, Pull
from armsim.simulation.runner import play
from tests.kinematics.arms import reference
from tests.simulation.random_arms import measure
from tests.simulation.scenes import ROD, ROD_INERTIA, ROD_WEIGHT, G, during, finish, rod, scene_of

OPEN_LOOP = reference("open-loop.json")


@pytest.mark.parametrize("case", OPEN_LOOP)
def test_open_loop_scenes_match_mujoco(case):
    links = [{"length": length} for length in case["lengths"]]
    if case["shape"] == "turntable":
        d1, a2, a3 = case["lengths"]
        links = [{"dh": {"alpha": 90, "d": d1}}, {"dh": {"a": a2}}, {"dh": {"a": a3}}]
    for link, *row in zip(links, case["masses"], case["damping"], case["rotor_inertia"], strict=True):
        link.update(zip(("mass", "damping", "rotor_inertia"), row, strict=True))
    step = {"torques": case["torques"], "duration": 1}
    result = armsim.run(scene_of(links, step, start=case["start"], payload=case["payload"]))
    assert result.ok
    for time, angles in case["angles"].items():
        assert np.degrees(result.joints[round(100 * float(time))]) == pytest.approx(angles, abs=0.001)


def test_with_no_gains_and_no_feedforward_it_falls():
    result = armsim.run(scene_of(rod(0, 0, 0, damping=0), {"wait": 0.05}, feedforward="none"))
    assert not result.torques.any()
    assert result.joints[-1, 0] == pytest.approx(-ROD_WEIGHT / ROD_INERTIA * 0.05**2 / 2, rel=1e-3)


@pytest.mark.parametrize("mode", ["none", "gravity", "model"])
def test_feedforward_is_the_torque_that_its_name_says(mode):
    scene = scene_of(rod(0, 0, 0), {"joints": [60], "watch": 1}, feedforward=mode)
    result = armsim.run(scene, rate=1000)
    q = result.setpoints[:, 0]
    speed = np.gradient(q, 0.001)
    weight = ROD_WEIGHT * np.cos(q)
    motion = ROD_INERTIA * np.gradient(speed, 0.001) + ROD["damping"] * speed
    expected = {"none": 0 * q, "gravity": weight, "model": weight + motion}[mode]
    assert result.torques[:, 0] == pytest.approx(expected, abs=0.02)
    assert (np.abs(result.joints - result.setpoints).max() < 1e-3) == (mode == "model")


def test_a_push_bends_the_arm_by_its_torque_over_kp():
    links = [{"length": length, "pid": {"kp": kp, "kd": kp / 8}} for length, kp in ((1, 400), (0.6, 90))]
    (fx, fy), start = (3.0, -4.0), [30, 70]
    result = armsim.run(
        scene_of(links, {"push": [fx, fy], "duration": 2}, {"wait": 2}, start=start, gravity=0)
    )
    bent = result.joints[during(result, 0)][-1]
    fore = 0.6 * (fy * np.cos(bent.sum()) - fx * np.sin(bent.sum()))
    upper = fy * np.cos(bent[0]) - fx * np.sin(bent[0])
    assert bent - np.radians(start) == pytest.approx([(upper + fore) / 400, fore / 90], rel=1e-4)
    assert np.degrees(result.joints[-1]) == pytest.approx(start, abs=1e-4)


def test_the_motor_takes_on_a_payload_a_pull_and_other_gravity():
    simulation = armsim.Simulation(scene_of(rod(200, 2000, 8, max_torque=30), feedforward="none"))
    for command, torque in [
        (armsim.Payload(1), ROD_WEIGHT + G * 0.5),
        (Gravity(0), 0),
        (Pull((0, 6)), -3),
        (Pull(None), 0),
    ]:
        simulation.send(command)
        simulation.step(3000)
        assert simulation.torques[0] == pytest.approx(torque, abs=1e-4)


@pytest.mark.parametrize("profile", ["smooth", "step"])
def test_with_motors_off_it_hangs_and_with_them_on_it_returns(profile):
    simulation = armsim.Simulation(scene_of([ROD | {"damping": 0.8}], start=[40], profile=profile))
    simulation.send(Motors(False))
    simulation.step(5000)
    assert not simulation.motors_on
    assert simulation.torques == (0,)
    assert np.degrees(simulation.joints) == pytest.approx([-90], abs=0.01)
    assert finish(simulation, Motors(True)).ok
    assert np.degrees(simulation.joints) == pytest.approx([40], abs=0.01)


def test_open_loop_torques_are_cut_to_the_motor_and_then_the_controller_returns():
    steps = {"torques": [5], "duration": 0.1}, {"wait": 3}
    result = armsim.run(scene_of([ROD | {"max_torque": 2, "damping": 0}], *steps, gravity=0))
    assert "max_torque" in result.steps[0].warning
    assert result.joints[[10, -1], 0] == pytest.approx(2 / ROD_INERTIA * 0.1**2 / 2, abs=1e-4)


def test_motor_sizing_matches_the_hand_formula():
    links = [{"length": 1, "mass": 2, "max_torque": 20}, {"length": 0.5, "mass": 1}]
    shoulder, elbow = motor_needs(play(scene_of(links, {"payload": 0.3}, {"wait": 0.1}, start=[90, 0])))
    assert shoulder.holding_torque == pytest.approx(G * (2 * 0.5 + 1.25 + 0.3 * 1.5))
    assert elbow.holding_torque == pytest.approx(G * (0.25 + 0.3 * 0.5))
    assert (shoulder.verdict, elbow.verdict) == ("too weak in some poses", "ok")


def test_motor_sizing_keeps_to_the_limits_and_finds_the_peaks():
    link = ROD | {"limits": [60, 120], "damping": 0, "max_speed": 45}
    (motor,) = motor_needs(play(scene_of([link], {"joints": [120]}, start=[60])))
    assert motor.holding_torque == pytest.approx(ROD_WEIGHT / 2)
    (motor,) = motor_needs(
        play(scene_of([link], {"joints": [120]}, start=[60], gravity=0, feedforward="model"))
    )
    # A quintic peaks at 15/8 of its mean speed, and at 10/√3 × distance / T² of acceleration.
    seconds = 1.875 * 60 / 45
    assert motor.peak_speed == pytest.approx(np.radians(45), rel=1e-3)
    assert motor.peak_torque == pytest.approx(ROD_INERTIA * 10 / 3**0.5 * np.pi / 3 / seconds**2, rel=1e-3)


def test_the_defaults_suit_random_arms():
    overshoot, seconds, moves, failing = measure(12)
    assert (moves, failing) == (48, 0)
    assert overshoot < 1
    assert seconds <= 0.5
