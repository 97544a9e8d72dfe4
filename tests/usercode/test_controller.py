"""A user's controller and IK, in the simulation."""

import json
import math
import textwrap
import traceback

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import armsim
from armsim.cli.main import main
from armsim.formats.urdf.scenes import urdf_of
from armsim.simulation.timeline import Timeline
from armsim.usercode import loading
from tests.simulation.scenes import ROD, ROD_INERTIA, ROD_WEIGHT, finish, scene_of


@pytest.fixture
def code(tmp_path):
    def written(text):
        (tmp_path / "mine.py").write_text(textwrap.dedent(text).lstrip(), encoding="utf-8")
        return tmp_path / "mine.py"

    return written


def test_a_sampled_pd_moves_a_rod_as_scipy_says():
    calls = []

    def pd(state):
        calls.append((state.time, state.dt, state.target))
        return 6 * (state.setpoints - state.joints) - 0.5 * state.speeds

    scene = scene_of([ROD | {"max_torque": 4}], {"joints": [60], "watch": 1}, profile="step", rate=50)
    result, state, expected = armsim.run(scene, 50, controller=pd), [0.0, 0.0], []
    for _ in range(50):
        torque = min(6 * (math.pi / 3 - state[0]) - 0.5 * state[1], 4)

        def slope(_, y, torque=torque):
            return y[1], (torque - ROD_WEIGHT * math.cos(y[0]) - 0.05 * y[1]) / ROD_INERTIA

        expected.append(state[0])
        state = solve_ivp(slope, (0, 0.02), state, rtol=1e-10, atol=1e-12).y[:, -1]
    assert result.joints[:50, 0] == approx(expected, abs=1e-7)
    assert calls == [(approx(0.02 * n), approx(0.02), None) for n in range(50)]


def test_it_sees_the_sensors_readings_and_the_plan():
    seen, link = [], ROD | {"sensor": {"steps": 360, "delay": 0.01, "offset": 5}, "max_torque": 9}
    scene = scene_of([link], {"move_to": [0, 0.5], "watch": 0.5}, gravity=0)
    result = armsim.run(scene, 1000, controller=lambda state: seen.append(state) or 0.3)
    readings, setpoints = (np.array([getattr(s, name)[0] for s in seen]) for name in ("joints", "setpoints"))
    assert np.degrees(readings[10:]) == approx(np.round(np.degrees(result.joints[:490, 0]) + 5))
    assert [s.speeds[0] for s in seen[1:]] == approx(np.diff(readings) / 0.001)
    assert [s.setpoint_speeds[0] for s in seen[1:-1]] == approx(np.gradient(setpoints, 0.001)[1:-1])
    assert [s.setpoint_accelerations[0] for s in seen[1:-1]] == approx(np.diff(setpoints, 2) * 1e6, abs=1e-6)
    assert seen[0].target == (0, 0.5)


@pytest.mark.parametrize("name", ["six-joint", "three-link", "scara"])
def test_the_model_agrees_with_pinocchio(name):
    pinocchio = pytest.importorskip("pinocchio")
    scene = armsim.load_scene(name)
    text = urdf_of(scene)[0].replace('"continuous"', '"revolute"')
    theirs = pinocchio.buildModelFromXML(text)
    theirs.gravity.linear = -scene.gravity * np.eye(3)[scene.arm.dimensions - 1]
    theirs.armature = scene.body.rotors
    data = theirs.createData()
    for q, speeds, accelerations in np.random.default_rng(0).normal(size=(5, 3, theirs.nq)):
        needed = pinocchio.rnea(theirs, data, q, speeds, accelerations) + theirs.damping * speeds
        assert scene.model.inverse_dynamics(q, speeds, accelerations) == approx(needed, abs=1e-6)
        assert scene.model.gravity(q) == approx(
            pinocchio.computeGeneralizedGravity(theirs, data, q), abs=1e-6
        )
        assert scene.model.mass_matrix(q) == approx(pinocchio.crba(theirs, data, q), abs=1e-6)


def test_with_linked_servos_the_mass_matrix_still_gives_the_torques():
    model, (q, accelerations) = (
        armsim.load_scene("mearm-kit").model,
        np.random.default_rng(0).normal(size=(2, 3)),
    )
    needed = model.inverse_dynamics(q, np.zeros(3), accelerations)
    assert model.mass_matrix(q) @ accelerations + model.gravity(q) == approx(needed)


@pytest.mark.parametrize(
    ("body", "line", "words"),
    [
        ("return [1 / 0, 0]", 4, "control raised ZeroDivisionError: division by zero"),
        ("return [float('nan'), 0]", 2, "not finite"),
        ("return [1, 2, 3]", 2, "must return 2 real number"),
        ("return ['1', '2']", 2, "must return 2 real number"),
        ("return state.model.gravity([1])", 4, "q must have 2 numbers"),
        ("raise SystemExit", 4, "SystemExit"),
        ("while True: pass", 4, "took too long"),
    ],
)
def test_a_fault_names_their_line_and_the_pids_hold_the_arm(body, line, words, code, monkeypatch):
    monkeypatch.setattr(loading, "CALL_SECONDS", 0.2)
    path = code(f"\n#\ndef control(state):\n    if state.time > 0.1:\n        {body}\n    return 0, 0\n")
    simulation = armsim.Simulation(scene_of([2, 1], {"joints": [90, 0]}), loading.load_code(path).control)
    with pytest.raises(armsim.ArmsimError, match=words) as raised:
        simulation.step(500)
    assert str(raised.value).startswith(f"{path}, line {line}: ")
    frames = traceback.extract_tb(getattr(raised.value.__cause__, "__traceback__", None))
    assert [frame.filename for frame in frames[:1]] in ([], [str(path)])
    fallen = simulation.joints
    assert simulation.time == approx(0.101) and simulation.reports[0].message == str(raised.value)
    simulation.step(3000)
    assert simulation.joints == approx(fallen, abs=1e-3) and fallen[0] < -0.01


def test_the_timeline_is_exact_for_a_controller_with_global_state(code):
    path = code("""
        total = 0.0
        def control(state):
            global total
            error = state.setpoints - state.joints
            total = total + error * state.dt
            return 20 * error + 30 * total - 2 * state.speeds
    """)
    scene = scene_of([ROD], {"joints": [60], "watch": 1.5})
    straight = armsim.run(scene, 1000, controller=loading.load_code(path).control)
    timeline = Timeline(scene, code=loading.load_code(path))
    timeline.start_of(1)
    for time in (1.2, 0.6, 1.2):
        simulation, ticks = timeline.at(time)
        simulation.step(ticks)
        assert simulation.joints == tuple(straight.joints[round(1000 * time)])


IK = """
    from math import *
    def ik(x, y):
        print("solving")
        cosine = (x * x + y * y - 5) / 4
        if abs(cosine) > 1:
            return None
        return [({aim} - atan2(sin(bend), 2 + cos(bend)), bend) for bend in (acos(cosine), -acos(cosine))]
"""


def test_run_moves_by_their_ik_and_reports_its_miss(code, tmp_path, capsys):
    (scene := tmp_path / "scene.toml").write_text(
        "arm.links = [2, 1]\n"
        'steps = [{move_to = [2, 1], elbow = "down"}, {move_to = [-2, 1]}, {move_to = [4, 0]}]'
    )
    assert main(["run", str(scene), "--json", "--code", str(code(IK.format(aim="atan(y / x)")))]) == 1
    right, wrong, far = json.loads(capsys.readouterr().out)["steps"]
    assert right["ok"] and wrong["message"] == "Your ik misses (-2, 1) m by 4.47 m."  # at (2, −1)
    assert "finds no pose" in far["message"] and "too far" in far["message"]


def test_their_ik_is_still_planned_round_obstacles(code):
    ik = loading.load_code(code(IK.format(aim="atan2(y, x)"))).ik
    simulation = armsim.Simulation(
        scene_of([2, 1], world={"obstacles": [{"circle": [0, 2.8], "radius": 0.2}]}), ik=ik
    )
    assert finish(simulation, armsim.MoveTo((-2.9, 0.3))).ok and simulation.tip == approx(
        (-2.9, 0.3), abs=1e-3
    )
    assert "inside obstacle 1" in finish(simulation, armsim.MoveTo((0, 2.8))).message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x = 1\ndef ik(x, y)\n", "mine.py, line 2: SyntaxError"),
        ("import nothing_like_it\n", "mine.py, line 1: loading it raised ModuleNotFoundError"),
        ("x = 1\n", "defines no fk, ik or control"),
        ("class control: pass\n", "control = control()"),
        ("\ndef ik(x): return x\n", "mine.py, line 1: ik is called with 2 argument"),
    ],
)
def test_a_file_that_cannot_be_used_gets_one_message(text, words, code, capsys):
    assert main(["run", "two-link", "--code", str(code(text))]) == 2
    said = capsys.readouterr().err
    assert words in said and said.count("\n") == 1
