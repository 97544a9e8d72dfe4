"""The catalogue, sizing, and comparing and fitting with logs that scipy's integrator makes."""

import math
import tomllib
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from armsim.analysis import fitting

RIG = """# my rig
[[arm.links]]
length = 0.1
mass = 0.2
centre = 0.1  # weighed
inertia = 0
"""
INERTIA, WEIGHT = 0.2 * 0.1**2, 0.2 * 9.81 * 0.1
SERVO = "motor = { stall_torque = 0.8, free_speed = 600, full_drive_at = 30 }\n"
TRUE_SERVO = SERVO + "damping = 0.004\nrotor_inertia = 0.001\nsensor = { offset = 5 }\n"


def write_log(name, heading, command, torque, damping, rotor, offset=0.0, scale=1.0):
    times = np.cumsum(np.random.default_rng(0).uniform(0.004, 0.012, 350)).round(3)
    states = [np.array([-math.pi / 2, 0.0])]
    for start, end in pairwise(times):

        def slope(_, state, start=start):
            spare = torque(command(start), state[0] + offset, state[1]) - WEIGHT * math.cos(state[0])
            return state[1], (spare - damping * state[1]) / (INERTIA + rotor)

        states.append(solve_ivp(slope, (start, end), states[-1], rtol=1e-7, atol=1e-9).y[:, -1])
    rows = [(t, command(t), state[0] + offset) for t, state in zip(times, states, strict=True)]
    np.savetxt(name, np.array(rows) * (1, scale, 1), delimiter=",", header=heading, comments="")


def servo_log(name, pace=1.0):
    def torque(setpoint, reading, speed):
        return 0.8 * (np.clip((setpoint - reading) / math.radians(30), -1, 1) - speed / math.radians(600))

    def setpoint(time):
        return -1.5 + 1.2 * math.sin(pace * time**2) + 0.9 * (time > 1.5)

    write_log(name, "time_s,setpoint1_rad,q1_rad", setpoint, torque, 0.004, 0.001, math.radians(5))


def test_the_catalogue_gives_each_motors_source_and_trust(armsim):
    motors = {motor["name"]: motor for motor in armsim("motors --json").json["motors"]}
    assert (motors["sg90"]["stall_torque"], motors["neo"]["free_speed"]) == (0.177, 5676 * 6)
    assert all(motor["source"] and motor["trust"] for motor in motors.values())
    assert "0.177 (1.8)" in armsim("motors").out


def test_an_unknown_motor_is_refused_with_the_nearest_name(armsim):
    armsim("check s.toml", scene=RIG + 'motor = "sg9"').assert_refused("line 7", "sg90")


def test_sizing_gives_margins_a_payload_and_the_tips_error(armsim):
    motor = (
        "motor = { stall_torque = 1, load_friction = 0.2, full_drive_at = 10, dead_band = 1, backlash = 4 }"
    )
    sizing = armsim("motors s.toml --json", scene=RIG + motor).json
    need = WEIGHT + 5 * INERTIA
    margins = {each["name"]: each["margin"] for each in sizing["joints"][0]["would_do"]}
    assert "sg90" not in margins and margins["mg996r"] == approx(1.08 * 0.6 / need)
    assert sizing["greatest_payload"] == approx((0.8 - WEIGHT) / 0.981)
    degrees = {"droop": 10 * WEIGHT / 0.8, "dead_band": 1, "backlash": 2, "sensor": 0}
    expected = {name: 0.1 * math.radians(angle) for name, angle in degrees.items()}
    assert sizing["tip_error"] == approx(expected | {"total": sum(expected.values())}, rel=1e-5)


def test_the_true_scene_replays_a_log_and_a_wrong_one_does_not(armsim):
    servo_log("log.csv")
    # The log's loop is continuous, and ours half a tick late: 0.1° at 200°/s.
    assert armsim("compare s.toml log.csv --json", scene=RIG + TRUE_SERVO).json["mean_error"] < 0.1
    wrong = RIG + TRUE_SERVO.replace("full_drive_at = 30", "full_drive_at = 60")
    assert armsim("compare s.toml log.csv --json --plot c.svg", scene=wrong).json["mean_error"] > 2
    assert "Simulated" in Path("c.svg").read_text()


def test_with_the_motors_off_the_replay_swings_freely(armsim):
    period = math.tau * math.sqrt(INERTIA / WEIGHT)
    rows = [f"{t:.3f},{-90 + 2 * math.cos(math.tau * t / period):.4f},0,0" for t in np.arange(0, 2, 0.01)]
    Path("log.csv").write_text("\n".join(["t_s,q1_deg,setpoint1_deg,motors_on", *rows]))
    scene = RIG + SERVO + "damping = 0\nrotor_inertia = 0"
    assert armsim("compare s.toml log.csv --json", scene=scene).json["mean_error"] < 0.01


@pytest.fixture
def small_budget(monkeypatch):
    monkeypatch.setattr(fitting, "_BUDGET", 1_000_000)


@pytest.mark.slow
def test_a_fit_predicts_another_log_and_keeps_the_comments(armsim, small_budget):
    servo_log("fit.csv")
    servo_log("test.csv", pace=2)
    guess = RIG + "motor = { stall_torque = 0.5, free_speed = 800, full_drive_at = 24 }\n"
    status, out, _ = armsim("fit s.toml fit.csv --output fitted.toml", scene=guess)
    assert status == 0 and "motor.stall_torque" in out
    assert armsim("compare fitted.toml test.csv --json").json["mean_error"] < 0.3
    text = Path("fitted.toml").read_text()
    assert "# my rig" in text and "# weighed" in text and Path("s.toml").read_text() == guess


@pytest.mark.slow
def test_a_torque_log_tells_the_centre_but_not_link_from_rotor(armsim, small_budget):
    write_log(
        "fit.csv", "t_s,torque1_Nm,q1_rad", lambda t: 0.08 * math.sin(2 * t**2), lambda u, *_: u, 0.004, 0.001
    )
    out = armsim(
        "fit s.toml fit.csv --output fitted.toml", scene=RIG.replace("centre = 0.1", "centre = 0.06")
    ).out
    (link,) = tomllib.loads(Path("fitted.toml").read_text())["arm"]["links"]
    assert (link["centre"], link["damping"]) == approx((0.1, 0.004), rel=0.05)
    # Only their sum shows, so one of them is left as it was.
    assert link["inertia"] == 0 or "rotor_inertia" not in link
    assert link["inertia"] + link.get("rotor_inertia", 0.25 * 0.2 * 0.06**2) == approx(0.001, rel=0.1)
    assert "The logs show no need to change" in out


@pytest.mark.parametrize("output", ["s.toml", "log.csv"])
def test_a_fit_replaces_none_of_its_inputs(armsim, output):
    Path("log.csv").write_text("t_s,q1_deg,setpoint1_deg\n0,0,0\n1,1,1")
    armsim(f"fit s.toml log.csv --output {output}", scene=RIG).assert_refused(output)


def test_an_angle_that_wraps_round_is_followed_through(armsim):
    rows = [
        f"{t:.2f},{(math.degrees(0.01 / INERTIA * t**2 / 2) + 180) % 360 - 180:.4f},0.01"
        for t in np.arange(0, 2, 0.01)
    ]
    Path("log.csv").write_text("\n".join(["t_s,q1_deg,torque1_Nm", *rows]))
    scene = "gravity = 0\n" + RIG + "damping = 0\nrotor_inertia = 0"
    assert armsim("compare s.toml log.csv --json", scene=scene).json["mean_error"] < 0.001
