"""URDFs, gears, wrists and slides on the command line. Figures are by hand, or by scipy on another FK."""

import csv
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from armsim import MoveTo, Simulation, load_arm, load_scene
from tests.formats.test_urdf import inertial, part, robot
from tests.kinematics.tables import UR5, screw

STRONG = '<limit lower="-2" upper="2" effort="20" velocity="3"/>'
CRANE = robot(
    part("pan", "base", xyz="0 0 0.1", joint=STRONG),
    part("lift", "pan", xyz="0 0 0.1", axis="0 -1 0", joint=STRONG, link=inertial(xyz="0.1 0 0")),
    part(
        "boom",
        "lift",
        "prismatic",
        "0.2 0 0",
        axis="1 0 0",
        joint=STRONG.replace("-2", "0").replace('"2"', '"0.3"'),
    ),
    part("tool0", "boom", "fixed", "0.1 0 0", link=""),
)
GEARED = """units = "mm"
[arm]
start = [0, 90, -90]
links = [
  { dh = { alpha = 90, d = 80 }, servo = { zero = 90, direction = -2 } },
  { dh = { a = 120 }, servo = { zero = 180, direction = -1 } },
  { dh = { a = 140 }, servo = { zero = 135, linked = true } },
]"""


def rows(*written):
    return f'units = "mm"\n[arm]\nlinks = [{", ".join(f"{{ dh = {{ {row} }} }}" for row in written)}]'


@pytest.fixture(autouse=True)
def crane(tmp_path):
    (tmp_path / "crane.urdf").write_text(CRANE)


def test_fk_and_ik_take_a_urdf_and_a_tip(armsim):
    found = armsim("fk crane.urdf 90 0 0.05 --json")
    assert found.json["joint_names"] == ["PAN", "LIFT", "BOOM"]
    assert found.json["tip"] == approx([0, 0.35, 0.2])
    assert found.err.count("tool0") == 1
    assert armsim("fk crane.urdf --tip boom 90 0 0.05 --json").json["tip"] == approx([0, 0.25, 0.2])
    (solution,) = armsim("ik crane.urdf 0.4 0 0.5 --json").json["solutions"]
    assert solution["joints"] == approx([0, 36.8699, 0.2], abs=1e-4)
    armsim("fk crane.urdf --tip tool 0 0 0").assert_refused("tool0")


def test_a_urdf_reaches_its_target_and_a_slide_is_logged_in_its_own_units(armsim):
    scene = 'units = "mm"\n[arm]\nurdf = "crane.urdf"\n[[steps]]\nmove_to = [400, 0, 500]'
    assert armsim("run s.toml --csv log.csv --json", scene=scene).json["joint_names"][2] == "BOOM"
    *_, last = csv.DictReader(Path("log.csv").read_text().splitlines())
    ends = [float(last[name]) for name in ("q2_deg", "q3_mm", "setpoint3_mm", "force3_N")]
    assert ends == approx([36.87, 200, 200, 9.81 * 0.6], abs=0.2)


def test_a_urdfs_weak_motor_is_named(armsim):
    scene = '[arm]\nurdf = "crane.urdf"\nlinks = [{ joint = "LIFT", max_torque = 1 }]'
    outcome = armsim("run s.toml", scene=f"{scene}\n[[steps]]\njoints = [0, 10, 0.1]")
    assert outcome.status == 1 and "too weak" in outcome.out + outcome.err


@pytest.mark.parametrize("name", ["scara", "six-joint", "hobby-arm", "crane.urdf"])
def test_a_written_urdf_is_the_same_arm_to_pinocchio(armsim, name):
    pin = pytest.importorskip("pinocchio")
    model, scene = pin.buildModelFromXML(armsim(f"urdf {name}").out), load_scene(name)
    data, q = model.createData(), np.linspace(0.3, 0.1, model.nv)
    placed = pin.integrate(model, pin.neutral(model), q)
    pin.framesForwardKinematics(model, data, placed)
    assert data.oMf[model.getFrameId("tip")].homogeneous == approx(load_arm(name).fk(q), abs=1e-9)
    assert pin.computeGeneralizedGravity(model, data, placed) == approx(scene.body.torques(q), abs=1e-7)


def test_a_geared_servo(armsim):
    (solution,) = armsim("ik s.toml 160 60 150 --json", scene=GEARED).json["solutions"]
    assert solution["joints"] == approx([20.556, 71.577, -89.829], abs=1e-3)
    assert solution["servo"] == approx([48.888, 108.423, 116.747], abs=1e-3)
    assert armsim("fk s.toml --servo 48.888 108.423 116.747 --json").json["tip"] == approx(
        [160, 60, 150], abs=0.01
    )
    assert not armsim("ik s.toml 60 160 150 --json").json["reachable"]  # the gear halves the base's travel


def test_a_turntable_with_a_wrist_has_four_branches(armsim):
    scene = rows("alpha = 90, d = 70", "a = 120", "a = 120", "a = 60")
    found = armsim("ik s.toml 150 80 40 --phi -90 --json", scene=scene).json["solutions"]
    assert len({(solution["facing"], solution["elbow"]) for solution in found}) == 4
    assert approx([28.072, 54.013, -88.010, -56.003], abs=1e-3) in [solution["joints"] for solution in found]


def test_a_search_lists_all_eight_postures_of_a_ur5(armsim):
    written = (f"a = {1000 * a}, alpha = {np.degrees(alpha)}, d = {1000 * d}" for a, alpha, d, _ in UR5.rows)
    found = armsim("ik s.toml 400 200 300 --rpy 170 20 30 --json", scene=rows(*written)).json["solutions"]
    target = screw(2, np.radians(30), 0) @ screw(1, np.radians(20), 0) @ screw(0, np.radians(170), 0)
    target[:3, 3] = 0.4, 0.2, 0.3
    poses = np.radians([solution["joints"] for solution in found])
    assert len(np.unique(poses.round(2), axis=0)) == 8
    assert all(UR5.fk(q) == approx(target, abs=1e-5) for q in poses)


@pytest.mark.parametrize(("alpha", "warned"), [(1.5708, True), (-3.14, True), (90, False), (1, False)])
def test_dh_angles_that_look_like_radians_get_a_warning(armsim, alpha, warned):
    outcome = armsim("fk s.toml 30 60 -90", scene=rows(f"alpha = {alpha}, d = 60", "a = 100", "a = 110"))
    assert (outcome.status, "looks like radians" in outcome.err) == (0, warned)


def test_an_elbow_that_cannot_be_chosen_is_not_ignored_in_silence():
    simulation = Simulation(load_scene("six-joint"))
    simulation.send(MoveTo(simulation.tip, elbow="up"))
    simulation.step(500)
    assert "elbow was ignored" in simulation.last_report.warning.lower()
