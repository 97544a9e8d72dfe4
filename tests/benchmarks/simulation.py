"""A 1 ms step of a scene in motion, beside MuJoCo with three simple-pid controllers."""

from dataclasses import replace

import numpy as np
from simple_pid import PID

import armsim
from tests.benchmarks import numpy_pd
from tests.benchmarks.measuring import LENGTHS, beside, best_times
from tests.simulation.scenes import scene_of


def _mujoco_model(scene):
    import mujoco

    bodies, offset = "", 0
    for length, link in zip(LENGTHS, scene.body.links, strict=True):
        rod = link.mass * length**2 / 12
        bodies += (
            f'<body pos="{offset} 0 0">'
            f'<joint axis="0 0 1" damping="{link.damping}" armature="{link.rotor_inertia}"/>'
            f'<inertial pos="{length / 2} 0 0" mass="{link.mass}" diaginertia="1e-9 {rod} {rod}"/>'
        )
        offset = length
    option = '<option timestep="0.001" integrator="RK4" gravity="0 -9.81 0"/>'
    return mujoco.MjModel.from_xml_string(
        f"<mujoco>{option}<worldbody>{bodies}{'</body>' * 3}</worldbody></mujoco>"
    )


def _three_links():
    import mujoco

    goals = np.random.default_rng(0).uniform(-180, 180, (12, 3)).tolist()
    scene = scene_of(list(LENGTHS), *({"joints": goal} for goal in goals))
    setpoints = armsim.run(scene, rate=1000).setpoints.tolist()
    model = _mujoco_model(scene)

    def peer():
        data = mujoco.MjData(model)
        angles, torques = data.qpos, data.qfrc_applied
        first, second, third = (PID(*gains, sample_time=None) for gains in scene.gains)
        for first.setpoint, second.setpoint, third.setpoint in setpoints:
            q1, q2, q3 = angles.tolist()
            torques[:] = first(q1, 0.001), second(q2, 0.001), third(q3, 0.001)
            mujoco.mj_step(model, data)
        assert np.abs(angles - setpoints[-1]).max() < 0.01

    ours, theirs = best_times(lambda: armsim.run(scene), peer)
    yield beside(
        "three links, per 1 ms step",
        ours / len(setpoints),
        "MuJoCo + 3 PIDs",
        theirs / len(setpoints),
        1,
    )


def _own_controller():
    from armsim.window.state.session import Session

    goals = np.random.default_rng(0).uniform(-180, 180, (4, 3)).tolist()
    scene = scene_of(list(LENGTHS), *({"joints": goal} for goal in goals))
    result = armsim.run(scene, controller=numpy_pd.control)
    assert np.abs(result.joints[-1] - result.setpoints[-1]).max() < 0.1
    session = Session(replace(scene, steps=()))

    def send_torques():
        for _ in range(1000):
            session.send(armsim.Torques((0.0, 0.0, 0.0), 0.001))
            session.step(1)

    ours, sending = best_times(lambda: armsim.run(scene, controller=numpy_pd.control), send_torques, rounds=5)
    yield beside("three links with a numpy PD, per second", ours / result.duration, "real time", 1, 0.05)
    yield beside("Torques sent to the window each tick, per second", sending, "real time", 1)


def _six_joints():
    scene = armsim.load_scene("six-joint")
    goals = np.random.default_rng(0).uniform(*np.transpose(scene.arm.spans), (6, 6)).tolist()
    scene = replace(scene, steps=tuple(armsim.MoveJoints(tuple(goal)) for goal in goals))
    result = armsim.run(scene)
    assert result.ok
    (ours,) = best_times(lambda: armsim.run(scene), rounds=5)
    yield beside("six joints, per 1 ms step", ours / result.duration / 1000, "real time", 0.001, 0.25)


def rows(options):
    yield from _three_links()
    yield from _own_controller()
    yield from _six_joints()
