"""`base`, `tool`, fixed rows, `offset` and pi. Expected values are products of plain 4×4 matrices."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

import armsim
from armsim.formats.urdf.scenes import urdf_of
from tests.formats.test_urdf import BOX, part, robot

FROZEN = Path(__file__).with_name("format-1-mounts.toml")
MEARM = "links = [{ dh = { alpha = 90, d = 0.1 } }, { dh = { a = 0.2 } }, { dh = { a = 0.15 } }]\n"
TOOL_ROW = """convention = "modified"
links = [{ dh = { d = 0.1 } }, { dh = { alpha = 90 } }, { dh = { a = 0.2 } }, { dh = { a = 0.15 } },
         { dh = { a = 0.08 }, %s }]"""
URDF = robot(
    part("plate", "base", "fixed", xyz="0 0 .02", link=BOX + BOX.replace("visual", "collision")),
    part("a", "plate", xyz="0 0 .1"),
    part("b", "a", xyz="0 0 .05", axis="0 1 0"),
    part("c", "b", xyz=".2 0 0", axis="0 1 0"),
    part("tip", "c", "fixed", xyz=".15 0 0"),
)


@pytest.fixture
def load(tmp_path):
    def load(arm):
        (tmp_path / "arm.urdf").write_text(URDF)
        (tmp_path / "s.toml").write_text(f"[arm]\n{arm}", encoding="utf-8")
        return armsim.load_scene(tmp_path / "s.toml")

    return load


def frame(xyz=(0, 0, 0), rpy=(0, 0, 0)):
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = Rotation.from_euler("xyz", rpy, degrees=True).as_matrix(), xyz
    return matrix


def test_the_frozen_scene_keeps_its_meaning():
    scene = armsim.load_scene(FROZEN)
    assert scene.arm.tip([0, 0, 0, 0]) == approx([0.83, -0.1, 0.15]) and scene.arm.closed_form
    assert np.degrees([*scene.start, *scene.specs[1].limits]) == approx([0, 60, -90, 0, -45, 135])
    assert [step.level for step in scene.steps[1:]] == [True, True]
    result = armsim.run(scene)
    assert result.ok and result.tip[-1] == approx([0.6, 0, 0.15], abs=1e-3)
    assert scene.arm.direction(result.joints[-1]) == approx([0, 0, -1], abs=1e-3)


@pytest.mark.parametrize("last", ["fixed = true", "fixed = true, limits = [0, 0]", "limits = [0, 0]"])
@pytest.mark.parametrize(
    ("phi", "pose"), [(-90, (58.614, -95.835, -52.778)), (0, (48.420, -134.263, 85.843))]
)
def test_a_last_row_with_no_joint_is_the_tool(load, last, phi, pose):
    arm, wanted = load(TOOL_ROW % last).arm, np.radians([26.565, *pose, 0])
    found = arm.ik(0.2, 0.1, 0.1, wanted[: arm.joint_count] + 0.05, phi=np.radians(phi))
    assert any(q[:4] == approx(wanted[:4], abs=1e-4) for q in found)


@pytest.mark.parametrize("convention", ["standard", "modified"])
def test_fixed_rows_anywhere_are_joints_held_at_zero(convention):
    rng = np.random.default_rng(1)
    rows, fixed, q = rng.uniform(-1, 1, (6, 4)), np.array([1, 0, 1, 0, 0, 1], bool), rng.uniform(-2, 2, 6)
    expected = np.eye(4)
    for (a, alpha, d, theta), angle in zip(rows, np.where(fixed, 0, q), strict=True):
        x, z = (
            frame((a, 0, 0), np.degrees([alpha, 0, 0])),
            frame((0, 0, d), np.degrees([0, 0, theta + angle])),
        )
        expected = expected @ (z @ x if convention == "standard" else x @ z)
    assert armsim.DHArm(rows, convention=convention, fixed=fixed).fk(q[~fixed]) == approx(expected)


@pytest.mark.parametrize("arm", [MEARM, MEARM + "gripper = 0.05\n", 'urdf = "arm.urdf"\n'])
@pytest.mark.parametrize("rpy", [[0, 0, 130], [180, 0, 40], [20, 90, 0]])
def test_a_mounted_arm_is_the_same_arm_elsewhere(load, arm, rpy):
    xyz, shift, turn, q = [1, -2, 0.5], [0.03, -0.02, 0.01], [10, 20, 30], np.array([0.4, 0.7, -0.9])
    plain = load(arm).arm
    scene = load(f"{arm}base = {{ xyz = {xyz}, rpy = {rpy} }}\ntool = {{ xyz = {shift}, rpy = {turn} }}")
    expected = frame(xyz, rpy) @ plain.fk(q) @ frame(shift, turn)
    assert scene.arm.fk(q) == approx(expected) and scene.arm.frames(q)[0] == approx(frame(xyz, rpy))
    assert scene.arm.reach == approx(plain.reach + 0.03, abs=0.005)
    assert bool(scene.arm.closed_form) == (rpy[1] == 0)
    found = scene.arm.ik(*expected[:3, 3].tolist(), None if scene.arm.closed_form else q + 0.1)
    assert any(pose == approx(q, abs=1e-3) for pose in found)
    assert np.allclose(scene.arm.tip(found), expected[:3, 3], atol=1e-4)
    scene.path.with_name("out.urdf").write_text(urdf_of(scene)[0])
    assert armsim.load_arm(scene.path.with_name("out.urdf")).fk(q) == approx(expected)


@pytest.mark.parametrize(
    ("rpy", "shares"), [("0, 0, 70", (0, 1)), ("180, 0, 0", (0, -1)), ("90, 0, 0", (1, 0))]
)
def test_gravity_stays_along_the_worlds_z(load, rpy, shares):
    links = "links = [{ dh = { alpha = 90 }, mass = 1 }, { dh = { a = 0.4 }, mass = 2 }]"
    body = load(f"{links}\nbase = {{ rpy = [{rpy}] }}").body
    assert body.torques(np.zeros(2)) == approx(np.multiply(shares, 2 * 9.81 * 0.2), abs=1e-9)


def test_the_shapes_of_a_urdfs_base_go_with_it(load):
    robot = load('urdf = "arm.urdf"\nbase = { xyz = [1, 0, 2], rpy = [180, 0, 0] }').design.robot
    for shape in (*robot.visuals, *robot.collisions):
        assert shape.origin.translation == approx((1, 0, 1.98))


def test_a_linked_servo_does_not_care_how_the_arm_is_mounted(load):
    arm, q = MEARM.replace("0.15 } }", "0.15 }, servo = { linked = true, zero = 90 } }"), [0.1, 0.5, -0.8]
    for mount in (
        "base = { rpy = [180, 0, 0] }",
        "base = { rpy = [0, 45, 0] }",
        "tool = { xyz = [0, 0.1, 0] }",
    ):
        assert load(arm + mount).arm.servos.from_joints(q)[2] == approx(np.pi / 2 - 0.3)


def test_a_planar_tool_lengthens_the_last_link(load):
    assert load("links = [2, 1]\ntool = { xyz = [0.5, 0, 0] }").arm.tip([0, np.pi / 2]) == approx([2, 1.5])


@pytest.mark.parametrize(
    ("text", "degrees"),
    {
        "pi/2": 90,
        " - PI / 2": -90,
        "3π/4": 135,
        "2/3*pi": 120,
        "0.5 pi": 90,
        "−np.pi": -180,
        "30*pi/180": 30,
    }.items(),
)
def test_an_angle_with_pi_is_in_radians(load, text, degrees):
    row = load(f'links = [{{ dh = {{ a = 1, offset = "{text}" }} }}]').specs[0].dh
    assert np.degrees(row.theta) == approx(degrees)


@pytest.mark.parametrize(
    ("arm", "words"),
    [
        *(
            (f'links = [{{ dh = {{ a = 1, alpha = "{text}" }} }}]', "multiple of pi")
            for text in ("pi/0", "180/pi", "pi**2", "1 2 pi", "pi/2+1")
        ),
        ('links = [{ dh = { a = "pi" } }]', "finite number"),
        ('links = [{ dh = { a = 1 }, slides = true, limits = [0, "pi"] }]', "two lengths"),
        ("links = [{ dh = { a = 1, theta = 1, offset = 2 } }]", "another name for theta"),
        ("links = [{ dh = { a = 1 }, offset = 2 }]", "link's dh"),
        ("links = [{ dh = { a = 1 }, fixed = true }]", "at least one joint"),
        (TOOL_ROW % "fixed = true, mass = 1", "takes no mass"),
        ("links = [1, { length = 1, fixed = true }]", "only a dh row"),
        ('urdf = "arm.urdf"\nlinks = [{ fixed = true }]', "takes no fixed"),
        ("links = [2, 1]\nbase = { xyz = [1, 0, 0] }", "line 3.*planar"),
        ("links = [2, 1]\ntool = { xyz = [0, 1, 0] }", "along the last link"),
        (MEARM + "base = [0, 0, 1]", "a table, such as"),
        (MEARM + "tool = { xyz = [0, 0, 1e6] }", "1 km"),
    ],
)
def test_refusals(load, arm, words):
    with pytest.raises(armsim.SceneError, match=words):
        load(arm)
