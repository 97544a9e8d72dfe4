"""The dynamics of DH tables, against Pinocchio and MuJoCo models that are built from the same rows."""

import numpy as np
import pytest

import armsim
from armsim.dynamics.forward import accelerator
from tests.kinematics.tables import PANDA, SCARA, SKEW, SNAKE, UR5, screw
from tests.simulation.scenes import G, scene_of

ROTOR, DAMPING, PAYLOAD = 0.02, 0.1, 0.4


def solids(table):
    """For each link its mass, and in its DH frame its centre and its moments of inertia."""
    rng = np.random.default_rng(1)
    return [
        (rng.uniform(0.3, 2), rng.uniform(-0.1, 0.1, 3).tolist(), rng.uniform(0.01, 0.02, 3).tolist())
        for _ in table.rows
    ]


def scene_for(table, *steps, start=None):
    motor = {"rotor_inertia": ROTOR, "damping": DAMPING, "max_torque": 1000}
    links = [
        link | motor | {"mass": mass, "centre": centre, "inertia": inertia}
        for link, (mass, centre, inertia) in zip(table.links(limited=False), solids(table), strict=True)
    ]
    return scene_of(links, *steps, start=start, payload=PAYLOAD, convention=table.convention)


def mounts(table):
    """For each joint, the transform from the last link's frame to it, and from it to its own link's."""
    for a, alpha, d, theta in table.rows:
        along, across = screw(2, theta, d), screw(0, alpha, a)
        yield (across, along) if table.convention == "modified" else (np.eye(4), along @ across)


@pytest.mark.parametrize("table", [UR5, PANDA, SCARA, SKEW, SNAKE], ids=repr)
def test_torques_masses_and_accelerations_are_pinocchios(table):
    pin = pytest.importorskip("pinocchio")
    model, joint, link = pin.Model(), 0, np.eye(4)
    for index, ((before, after), (mass, centre, inertia)) in enumerate(
        zip(mounts(table), solids(table), strict=True)
    ):
        kind = pin.JointModelPZ() if index in table.sliding else pin.JointModelRZ()
        joint, link = model.addJoint(joint, kind, pin.SE3(link @ before), str(index)), after
        model.appendBodyToJoint(joint, pin.Inertia(mass, np.array(centre), np.diag(inertia)), pin.SE3(link))
    model.appendBodyToJoint(joint, pin.Inertia(PAYLOAD, np.zeros(3), np.zeros((3, 3))), pin.SE3(link))
    model.armature[:] = ROTOR
    body, data = scene_for(table).body, model.createData()
    for q, speeds, accelerations in np.random.default_rng(0).uniform(-2, 2, (5, 3, len(table.rows))):
        torques = pin.rnea(model, data, q, speeds, accelerations) + DAMPING * speeds
        assert body.torques(q, speeds, accelerations) == pytest.approx(torques, abs=1e-9)
        assert body.mass_matrix(q) == pytest.approx(pin.crba(model, data, q), abs=1e-9)
        assert accelerator(body)(*q, *speeds, *torques) == pytest.approx(accelerations, abs=1e-8)


@pytest.mark.parametrize("table", [UR5, SKEW], ids=repr)
def test_a_fall_under_constant_torques_is_mujocos(table):
    mujoco = pytest.importorskip("mujoco")

    def words(numbers):
        return " ".join(map(str, np.ravel(numbers)))

    def body(frame):
        return f'<body pos="{words(frame[:3, 3])}" xyaxes="{words(frame[:3, :2].T)}">'

    count, text = len(table.rows), ""
    for index, ((before, after), (mass, centre, inertia)) in enumerate(
        zip(mounts(table), solids(table), strict=True)
    ):
        kind = "slide" if index in table.sliding else "hinge"
        text += f'{body(before)}<joint type="{kind}" armature="{ROTOR}" damping="{DAMPING}"/>{body(after)}'
        text += f'<inertial pos="{words(centre)}" mass="{mass}" diaginertia="{words(inertia)}"/>'
    text += f'<body><inertial pos="0 0 0" mass="{PAYLOAD}" diaginertia="0 0 0"/></body>'
    model = mujoco.MjModel.from_xml_string(
        f'<mujoco><option timestep="0.0001" integrator="RK4" gravity="0 0 {-G}"/>'
        f"<worldbody>{text}{'</body>' * 2 * count}</worldbody></mujoco>"
    )
    data, (start,), torques = mujoco.MjData(model), table.poses(1), np.linspace(1, -0.2, count)
    data.qpos[:], data.qfrc_applied[:] = start, torques
    mujoco.mj_step(model, data, 4000)
    step = {"torques": torques.tolist(), "duration": 1}
    simulation = armsim.Simulation(scene_for(table, step, start=table.written(start)))
    simulation.step(400)
    assert np.abs(data.qpos - start).max() > 0.3
    assert simulation.joints == pytest.approx(data.qpos, abs=np.radians(0.001))


@pytest.mark.parametrize(
    ("centre", "lever"), [({}, 0.15), ({"centre": 0.06}, 0.06), ({"centre": [0.03, 0.04]}, 0.05)]
)
def test_the_holding_torque_goes_by_the_centre_of_mass(centre, lever):
    body = scene_of([{"length": 0.3, "mass": 2.5} | centre]).body
    assert body.worst_holding_torques() == pytest.approx([2.5 * G * lever], rel=1e-6)


def test_inertia_is_about_the_centre():
    link = {"length": 0.3, "mass": 2.5, "centre": 0.06, "inertia": 0.002, "rotor_inertia": 0}
    assert scene_of([link]).body.mass_matrix(np.zeros(1)).item() == pytest.approx(0.002 + 2.5 * 0.06**2)
