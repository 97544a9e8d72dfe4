"""What is written is the same arm to MuJoCo, to Pinocchio and to the reader."""

from xml.etree import ElementTree

import numpy as np
import pytest

from armsim.dynamics.inertia import Inertia, rod_tensor
from armsim.formats.urdf.reader import read_robot
from armsim.formats.urdf.writer import urdf_text
from armsim.kinematics import vectors as v
from armsim.kinematics.chain import GROUND, Chain, Joint, joint_frames, tip_frame
from armsim.kinematics.vectors import Transform
from armsim.scene.robot import Ratings

SKEW = Transform(v.from_rpy(0.3, -0.8, 2.0), (0.1, -0.2, 0.3))
UPRIGHT = Transform(v.from_rpy(0.4, np.pi / 2, 0.0), (0.2, 0.0, 0.0))
CHAIN = Chain(
    (
        Joint('θ <&> "1"', GROUND, SKEW, v.Z, ((0, 1.0),), offset=0.4),
        Joint("same", 0, UPRIGHT, (0.6, 0.0, 0.8), ((1, -1.0),)),
        Joint("same", 1, SKEW, v.Y, ((2, 1.0), (1, -1.0))),
        Joint("level", 2, SKEW, v.Y, ((1, -1.0), (2, -0.5)), offset=-0.2),
        Joint("gripper", 3, SKEW, v.X, ((3, 1.0),), slides=True, offset=0.1),
        Joint("geared", 4, SKEW, v.X, ((4, 2.0),)),
    ),
    (0, 1, 2, 4, 5),
    5,
    UPRIGHT,
)
BODIES = [
    Inertia.of(2.0, (0.1, 0.2, 0.0), ((0.02, 0.001, 0.0), (0.001, 0.03, 0.0), (0.0, 0.0, 0.04))),
    Inertia.of(1.0, (0.05, -0.1, 0.15), rod_tensor(1.0, SKEW.translation)),
    Inertia.of(0.5, (0.1, 0.0, 0.0), rod_tensor(0.5, (0.2, 0.0, 0.0))),
    Inertia(),
    Inertia.of(0.25, (0.0, 0.1, 0.0)),
    Inertia(),
]
RATINGS = [
    Ratings((-1.0, 2.0), 3.0, 4.0, 0.5, 0.25),
    Ratings(),
    Ratings(max_torque=2.0),
    Ratings(),
    Ratings(),
]
NAMES = ['θ <&> "1"', "same", "same_2", "gripper", "geared"]
Q = [0.3, -0.7, 1.1, 0.05, 0.6]
TEXT = urdf_text("a & b", CHAIN, BODIES, RATINGS, 0.02)
FRAMES = joint_frames(CHAIN, Q)
TIP = np.reshape(tip_frame(CHAIN, FRAMES).flat(), (4, 4))
CENTRE = sum(body.mass * np.array(FRAMES[i].place(body.centre)) for i, body in enumerate(BODIES)) / 3.75


def joint_values():
    values = dict(zip(NAMES, Q, strict=True))
    for joint in ElementTree.fromstring(TEXT).findall("joint[mimic]"):
        mimic = joint.find("mimic").attrib
        values[joint.get("name")] = float(mimic["multiplier"]) * values[mimic["joint"]]
    return values


def test_mujoco_loads_the_same_arm():
    mujoco = pytest.importorskip("mujoco")
    model = mujoco.MjModel.from_xml_string(TEXT)
    data = mujoco.MjData(model)
    for name, value in joint_values().items():
        data.joint(name).qpos = value
    mujoco.mj_forward(model, data)
    assert data.body("tip").xpos == pytest.approx(TIP[:3, 3], abs=1e-12)
    assert data.body("tip").xmat == pytest.approx(TIP[:3, :3].ravel(), abs=1e-12)
    assert model.body_mass.sum() == pytest.approx(3.75)
    assert data.subtree_com[0] == pytest.approx(CENTRE, abs=1e-7)
    rod = model.body("same_link").inertia  # m·L²/12 across it, and nothing along it
    assert sorted(rod) == pytest.approx([0, 0.14 / 12, 0.14 / 12], abs=1e-9)


def test_pinocchio_loads_the_same_arm():
    pin = pytest.importorskip("pinocchio")
    model = pin.buildModelFromXML(TEXT)
    data, values = model.createData(), joint_values()
    q = pin.integrate(model, pin.neutral(model), np.array([values[name] for name in list(model.names)[1:]]))
    pin.framesForwardKinematics(model, data, q)
    assert data.oMf[model.getFrameId("tip")].homogeneous == pytest.approx(TIP, abs=1e-12)
    assert pin.computeTotalMass(model) == pytest.approx(3.75)
    assert pin.centerOfMass(model, data, q) == pytest.approx(CENTRE, abs=1e-7)


def test_it_reads_back_the_same(tmp_path):
    (tmp_path / "arm.urdf").write_text(TEXT, encoding="ascii")
    arm = read_robot(tmp_path / "arm.urdf")
    assert (arm.name, arm.tip_name, list(arm.ratings)) == ("a & b", "tip", RATINGS)
    assert [arm.chain.joints[index].name for index in arm.chain.driven] == NAMES
    assert tip_frame(arm.chain, joint_frames(arm.chain, Q)).flat() == pytest.approx(TIP.ravel(), abs=1e-12)
    assert np.array(arm.bodies[0].tensor) == pytest.approx(np.array(BODIES[0].tensor))
    assert sum(body.mass for body in arm.bodies) == pytest.approx(3.75)
    assert {visual.shape for visual in arm.visuals} == {"cylinder"}
