import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import armsim

REACH_BEHIND = """
format = 1
name = "Reach behind"
units = "m"
gravity = 9.81
loop = false
[arm]
links = [2, 1, 0.5]
start = [90, -90, 0]
payload = 0.0
[control]
feedforward = "gravity"
profile = "smooth"
[[steps]]
move_to = [-2, 1]
phi = 110
elbow = "up"
[[steps]]
joints = [0, 45, 0]
[[steps]]
wait = 0.5
[[steps]]
torques = [0, 0, 0]
duration = 1.0
"""
LINK_TABLE = """
[[arm.links]]
length = 2.0
mass = 1.0
limits = [-170, 170]
max_speed = 180
max_torque = 60
damping = 0.05
rotor_inertia = 0.01
pid = { kp = 300, ki = 900, kd = 40 }
servo = { zero = 180, direction = -1, range = [0, 180] }
"""


def load(folder, text):
    (folder / "scene.toml").write_text(text)
    return armsim.load_scene(folder / "scene.toml")


def test_a_scene_runs_and_gives_arrays(tmp_path):
    result = armsim.run(load(tmp_path, REACH_BEHIND))
    rows = len(result.time)
    assert result.ok and result.time == approx(np.arange(rows) / 100)
    assert result.joints.shape == result.setpoints.shape == result.torques.shape == (rows, 3)
    arrived = round(result.steps[0].duration * 100)
    assert result.tip[arrived] == approx([-2, 1], abs=1e-3)
    assert np.degrees(result.joints[arrived]) == approx([360 - 166.6141, -110.0862, 26.7003], abs=0.011)


def test_a_users_own_loop(tmp_path):
    simulation = armsim.Simulation(load(tmp_path, LINK_TABLE))
    simulation.send(armsim.MoveTo((0, 2)))
    simulation.step(4000)
    assert (simulation.time, *simulation.tip) == approx((4, 0, 2), abs=1e-3)


def test_errors_share_a_base_and_survive_pickling():
    with pytest.raises(armsim.Unreachable) as unreachable:
        armsim.PlanarArm([2, 1]).ik(0.5, 0)
    with pytest.raises(armsim.SceneError) as unknown:
        armsim.load_scene("pick-and-plaice")
    assert "too close" in unreachable.value.reason and unreachable.value.nearest[:2] == approx((1, 0))
    for error in (unreachable.value, unknown.value):
        assert isinstance(error, armsim.ArmsimError) and str(pickle.loads(pickle.dumps(error))) == str(error)


def test_work_without_pictures_imports_no_heavy_library():
    program = (
        "import sys, armsim; from armsim.cli.main import main; main(['run', '2,1']); "
        "print({'pygame', 'matplotlib', 'PIL', 'tinycss2', 'tomlkit', 'scipy', "
        "'collada', 'serial', 'tqdm'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    assert done.stdout.split()[-1] == b"set()"


@pytest.mark.parametrize(
    "name",
    [
        "two-link",
        "mearm",
        "stacking",
        "six-joint",
        "plotter",
        "lesson-8-noise",
        Path(__file__).parent / "scene/format-1-urdf.toml",
    ],
)
def test_a_simulation_that_has_run_goes_on_alike_from_a_pickle(name):
    simulation = armsim.Simulation(armsim.load_scene(name))
    simulation.step(700)
    simulation.arm.ik(*simulation.arm.tip_point(simulation.plan.goal))
    copy = pickle.loads(pickle.dumps(simulation))
    for each in (simulation, copy):
        each.step(400)
    assert copy.joints == simulation.joints


def test_plain_arguments_are_taken_and_wrong_ones_refused_in_words():
    arm = armsim.load_scene([2, 1]).arm
    assert armsim.LineTo((1, 1), 0.5).speed == 0.5 and armsim.run("two-link").ok
    assert arm.ik(np.float32(2), np.float32(1))[0] == approx((0, np.pi / 2))
    for call in (lambda: armsim.Simulation(arm), lambda: arm.ik(np.ones(3), np.ones(3))):
        with pytest.raises(armsim.ArmsimError):
            call()


def test_torques_shorter_than_a_tick_act_for_one():
    simulation = armsim.Simulation(armsim.load_scene([2, 1]))
    simulation.send(armsim.Torques((5.0, 0.0), 1e-4))
    simulation.step(1)
    assert simulation.torques == (5, 0)
