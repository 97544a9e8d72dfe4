"""Inverse kinematics in closed form, beside EAIK, Robotics Toolbox and ikpy."""

from collections import deque

import numpy as np

import armsim
from tests.benchmarks.measuring import LENGTHS, beside, best_times


def _transforms(targets):
    x, y, phi = targets.T
    transforms = np.tile(np.eye(4), (len(targets), 1, 1))
    transforms[:, 0, 0] = transforms[:, 1, 1] = np.cos(phi)
    transforms[:, 1, 0], transforms[:, 0, 1] = np.sin(phi), -np.sin(phi)
    transforms[:, 0, 3], transforms[:, 1, 3] = x, y
    return transforms


def _ikpy_chain():
    from ikpy.chain import Chain
    from ikpy.link import OriginLink, URDFLink

    joints = [
        URDFLink(f"joint{i}", [a, 0, 0], [0, 0, 0], rotation=[0, 0, 1])
        for i, a in enumerate((0, *LENGTHS[:2]))
    ]
    tip = URDFLink("tip", [LENGTHS[2], 0, 0], [0, 0, 0], joint_type="fixed")
    return Chain([OriginLink(), *joints, tip], active_links_mask=[False, True, True, True, False])


def _with_limits(eaik):
    limits = np.radians([(-170, 170), (-150, 150), (-120, 120)])
    arm = armsim.PlanarArm(LENGTHS, limits.tolist())
    targets = arm.fk(np.random.default_rng(0).uniform(*limits.T, (5000, 3)))
    few, poses = targets.tolist(), list(_transforms(targets))
    ours, theirs = best_times(
        lambda: deque((arm.ik(x, y, phi) for x, y, phi in few), 0),
        lambda: deque((eaik.IK(pose) for pose in poses), 0),
    )
    yield beside("one IK, within limits", ours / 5000, "EAIK", theirs / 5000, 1.5)


def _others():
    from eaik.IK_DH import DhRobot

    def compare(name, arm, rows):
        a, alpha, d = np.transpose(rows)[:3].copy()
        eaik = DhRobot(alpha, a, d)
        joints = np.random.default_rng(0).uniform(*np.transpose(arm.spans), (2000, arm.joint_count))
        poses = [eaik.fwdKin(q) for q in joints]
        cases = [(arm.tip_point(q), arm.held_phi(q)) for q in joints.tolist()]
        ours, theirs = best_times(
            lambda: deque((arm.ik(*point, phi=phi) for point, phi in cases), 0),
            lambda: deque((eaik.IK(pose) for pose in poses), 0),
        )
        return beside(f"one IK, {name}, within limits", ours / 2000, "EAIK", theirs / 2000, 1.5)

    yield compare("two links", armsim.PlanarArm([2, 1], [(-3, 3), (-2.5, 2.5)]), [(2.0, 0, 0), (1.0, 0, 0)])
    for name in ("mearm", "hobby-arm"):
        arm = armsim.load_arm(name)
        yield compare(f"`{name}`", arm, arm.rows)


def rows(options):
    import roboticstoolbox as rtb
    from eaik.IK_DH import DhRobot

    arm = armsim.PlanarArm(LENGTHS)
    targets = arm.fk(np.random.default_rng(0).uniform(-np.pi, np.pi, (100_000, 3)))
    transforms = _transforms(targets)
    few, poses = targets[:5000].tolist(), list(transforms[:5000])
    eaik = DhRobot(np.zeros(3), np.array(LENGTHS), np.zeros(3))
    toolbox = rtb.DHRobot([rtb.RevoluteDH(a=length) for length in LENGTHS]).ets()
    chain, mask = _ikpy_chain(), np.array([1.0, 1, 0, 0, 0, 1])
    for solution in arm.ik(*few[0]):  # both must be solving the same problem
        assert (
            np.abs(np.exp(1j * eaik.IK(poses[0]).Q) - np.exp(1j * np.array(solution))).max(axis=1).min()
            < 1e-6
        )

    ours, theirs, iterative, optimised = best_times(
        lambda: deque((arm.ik(x, y, phi) for x, y, phi in few), 0),
        lambda: deque((eaik.IK(pose) for pose in poses), 0),
        lambda: [toolbox.ik_LM(pose, mask=mask) for pose in poses[:500]],
        lambda: [chain.inverse_kinematics_frame(pose, orientation_mode="X") for pose in poses[:10]],
    )
    yield beside("one IK, all solutions", ours / 5000, "EAIK", theirs / 5000, 1.5)
    yield beside("", ours / 5000, "ik_LM", iterative / 500)
    yield beside("", ours / 5000, "ikpy", optimised / 10)
    yield from _with_limits(eaik)
    ours, theirs = best_times(
        lambda: arm.ik_batch(targets), lambda: eaik.IK_batched(transforms), waiting=True
    )
    yield beside("IK of 100,000 targets", ours, "EAIK", theirs, 0.1)
    yield from _others()
