"""Gains in volts or duty, and per degree or turn, against the loop that a robot's own program runs."""

import tomllib
from math import cos, degrees, inf, pi, radians
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import armsim
from armsim.cli.main import main

FROZEN = Path(__file__).parents[1] / "scene" / "format-1-gains.toml"
NEO = """
control = {{ rate = 50, profile = "step", feedforward = "none", anti_windup = false }}
steps = [{{ joints = [60], watch = 3 }}]
[[arm.links]]
length = 0.6
mass = 5
damping = 0
rotor_inertia = 0
motor = {{ name = "neo", gear = 150 }}
pid = {{ {} }}
"""


def scene_of(tmp_path, text):
    (tmp_path / "s.toml").write_text(text, encoding="utf-8")
    return armsim.load_scene(tmp_path / "s.toml")


def real_loop(kp, ki=0.0, limit=inf):
    """Degrees at 50 Hz, for gains in V/rad on a NEO: 2.6 N·m and 5676 rpm at 12 V."""

    def motion(_, state, volts):
        torque = 150 * 2.6 * (volts / 12 - 150 * state[1] / (5676 * pi / 30))
        return state[1], (torque - 5 * 9.81 * 0.3 * cos(state[0])) / (5 * 0.6**2 / 3)

    state, integral, angles = (0.0, 0.0), 0.0, []
    for _ in range(150):
        angles.append(degrees(state[0]))
        error = radians(60) - state[0]
        integral = np.clip(integral + ki * error * 0.02, -limit, limit)
        volts = np.clip(kp * error + integral, -12, 12)
        state = solve_ivp(motion, (0, 0.02), state, args=(volts,), rtol=1e-7, atol=1e-9).y[:, -1]
    return angles


@pytest.mark.parametrize(
    ("pid", "in_volts"),
    [
        ('kp = 40, output = "V"', (40,)),
        (f'kp = {40 * 2 * pi / 12}, output = "duty", per = "turn"', (40,)),
        ('kp = 0.2, ki = 1, output = "v", per = "deg", integral_limit = 0.1', (36 / pi, 180 / pi, 0.1)),
    ],
)
def test_it_moves_as_the_real_loop_does(tmp_path, pid, in_volts):
    result = armsim.run(scene_of(tmp_path, NEO.format(pid)), rate=50)
    expected = real_loop(*in_volts)
    assert np.degrees(result.joints[:150, 0]) == approx(expected, abs=0.15)
    assert degrees(result.joints[149, 0]) == approx(expected[-1], abs=0.002)


def test_a_limit_that_leaves_a_sag_is_named(tmp_path):
    text = NEO.format('kp = 5, ki = 20, output = "V", integral_limit = 0.05').replace(", watch = 3", "")
    assert "integral_limit" in armsim.run(scene_of(tmp_path, text)).steps[0].message


def test_the_frozen_scene_opens_whole():
    scene = armsim.load_scene(FROZEN)
    volt = 2.6 * 100 / 12
    assert scene.gains[0] == approx(np.array([0.5, 0.25, 0.02]) * volt * 180 / pi)
    assert scene.gains[1] == approx((6 * 20 / (2 * pi), 0, 0))  # a current limit does not change a duty
    assert scene.gains[2] == approx((0.3 * 1000 * 120 / 6, 0, 0))
    assert scene.gains[3] == (3, 0, 0.01)
    assert scene.integral_limits == approx((2 * volt, 2, inf, 0.5))


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ('length = 1\npid = { kp = 1, output = "duty" }', "needs a motor"),
        ('length = 1\nmotor = { stall_torque = 9 }\npid = { output = "V" }', "voltage = 12"),
        ('length = 1\npid = { per = "mm" }', "this joint turns"),
        ('dh = { a = 1 }\nslides = true\nlimits = [0, 1]\npid = { per = "deg" }', "this joint slides"),
        ('length = 1\npid = { output = "amps" }', '"V", "duty"'),
        ("length = 1\npid = { integral_limit = -1 }", "0 or more"),
    ],
)
def test_units_that_do_not_suit_the_joint_are_refused(tmp_path, link, words):
    with pytest.raises(armsim.SceneError, match=words):
        scene_of(tmp_path, f"[[arm.links]]\n{link}")


def test_tune_prints_the_scenes_units_or_those_asked_for(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("armsim.analysis.tuning.BUDGET", 1e-9)
    monkeypatch.setattr("armsim.analysis.tuning.PATIENCE", 0.1)
    monkeypatch.setattr("armsim.analysis.tuning.Score.is_no_worse_than", lambda *_: False)
    scene_of(tmp_path, NEO.format('kp = 0.6, output = "V", per = "deg", integral_limit = 3'))

    def printed(*options):
        main(["tune", str(tmp_path / "s.toml"), *options])
        return tomllib.loads(capsys.readouterr().out)["arm"]["links"][0]["pid"]

    rest = {"ki": 0, "kd": 0}
    assert printed() == {"kp": 0.6, "output": "V", "per": "deg", "integral_limit": 3} | rest
    duty = {"kp": 18, "output": "duty", "per": "turn", "integral_limit": 0.25} | rest
    assert printed("--output", "duty", "--per", "turn") == duty
    assert printed("--integral-limit", "1")["integral_limit"] == 1
    assert main(["tune", "2,1", "--output", "V"]) == 2
    assert "joint 1" in capsys.readouterr().err
