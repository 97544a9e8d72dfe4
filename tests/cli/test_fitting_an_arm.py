"""Fitting an arm of servos, to logs that scipy's integrator makes from Lagrange's equations."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

LENGTH, MASS, ROTOR, STALL, FREE_SPEED = 0.12, 0.1, 0.01, 1.5, np.radians(300)
LINK = f"""[[arm.links]]
length = {LENGTH}
mass = {MASS}
centre = {LENGTH}
inertia = 0
damping = 0
rotor_inertia = {ROTOR}
motor = {{ stall_torque = {STALL}, free_speed = 300, full_drive_at = 20 }}
"""


def write_log(name, full_drives, payload=0.0):
    """Of links with their mass at their far ends. A setpoint holds for 20 ms."""
    count, times = len(full_drives), np.arange(0, 5, 0.02)
    setpoints = np.sin(np.outer(times, 1.1 + 0.7 * np.arange(count))) + 0.2 * (times[:, None] % 2 > 1)
    beyond = (MASS * np.arange(count, 0, -1) + payload)[np.maximum.outer(*[np.arange(count)] * 2)]
    sums = np.tril(np.ones((count, count)))  # from the joints' angles to the links' headings

    def slope(_, state, setpoint):
        q, speeds = state[:count], state[count:]
        drive = np.clip((setpoint - q) / np.radians(full_drives), -1, 1) - speeds / FREE_SPEED
        apart = np.subtract.outer(sums @ q, sums @ q)
        bias = LENGTH**2 * beyond * np.sin(apart) @ (sums @ speeds) ** 2
        bias += 9.81 * LENGTH * beyond.diagonal() * np.cos(sums @ q)
        mass = sums.T @ (LENGTH**2 * beyond * np.cos(apart)) @ sums + ROTOR * np.eye(count)
        return [*speeds, *np.linalg.solve(mass, STALL * drive - sums.T @ bias)]

    states = [np.zeros(2 * count)]
    for setpoint in setpoints[:-1]:
        states.append(
            solve_ivp(slope, (0, 0.02), states[-1], args=(setpoint,), rtol=1e-5, atol=1e-8).y[:, -1]
        )
    names = [f"{kind}{joint + 1}_rad" for kind in ("setpoint", "q") for joint in range(count)]
    rows = np.column_stack([times, setpoints, np.array(states)[:, :count]])
    np.savetxt(name, rows, delimiter=",", header=",".join(["t_s", *names]), comments="")


def fitted(armsim, scene):
    assert armsim("fit s.toml log.csv --output fitted.toml", scene=scene).status == 0
    arm = tomllib.loads(Path("fitted.toml").read_text())["arm"]
    return arm, [link["motor"]["full_drive_at"] for link in arm["links"]]


def test_the_true_arm_replays_its_log(armsim):
    write_log("log.csv", [20, 20, 20])
    # The log's loop is continuous, and ours half a tick late: 0.05° at 100°/s.
    assert armsim("compare s.toml log.csv --json", scene=3 * LINK).json["mean_error"] < 0.05


@pytest.mark.slow
def test_servos_of_one_kind_share_their_values_and_the_missing_mass_is_found(armsim):
    write_log("log.csv", [10, 10, 10], payload=0.08)
    arm, full_drives = fitted(armsim, 3 * LINK)
    assert len(set(full_drives)) == 1 and full_drives[0] == approx(10, rel=0.1)
    assert arm["payload"] == approx(0.08, rel=0.25)
    assert all(link["mass"] == MASS and "sensor" not in link for link in arm["links"])


@pytest.mark.slow
def test_a_servo_that_is_unlike_the_others_gets_its_own(armsim):
    write_log("log.csv", [12, 30, 12])
    assert fitted(armsim, 3 * LINK)[1] == approx([12, 30, 12], rel=0.15)


@pytest.mark.slow
def test_with_no_gravity_no_offset_is_invented(armsim, monkeypatch):
    monkeypatch.setattr("armsim.analysis.fitting._BUDGET", 500_000)
    times = np.arange(0, 3, 0.02)
    rows = np.column_stack([times, 30 * np.sin(2 * times), 30 * np.sin(2 * np.maximum(times - 0.2, 0))])
    np.savetxt("log.csv", rows, delimiter=",", header="t_s,setpoint1_deg,q1_deg", comments="")
    scene = 'gravity = 0\n[[arm.links]]\nlength = 0.1\nmotor = "sts3215-12v"\n'
    compared = armsim("compare s.toml log.csv --json", scene=scene).json
    assert compared["baseline_error"] == approx(0, abs=1e-6) and compared["mean_error"] > 1
    assert "200 ms late" in armsim("compare s.toml log.csv").out
    assert armsim("fit s.toml log.csv --output fitted.toml").status == 0
    assert "offset" not in Path("fitted.toml").read_text()


@pytest.mark.parametrize(("output", "replaced"), [("old.toml", True), ("s.toml", False)])
def test_force_replaces_a_scene_but_never_an_input(armsim, output, replaced):
    Path("log.csv").write_text("t_s,q1_deg,q2_deg,setpoint1_deg,setpoint2_deg\n0,0,0,0,0\n0.2,1,1,1,1\n")
    Path("old.toml").write_text("arm.links = [5]\n")
    armsim("fit s.toml log.csv --output old.toml", scene=2 * LINK).assert_refused("--force")
    assert (armsim(f"fit s.toml log.csv --output {output} --force").status == 0) == replaced
    assert ("[5]" in Path("old.toml").read_text()) != replaced and Path("s.toml").read_text() == 2 * LINK
