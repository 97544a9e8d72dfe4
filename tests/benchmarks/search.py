"""Inverse kinematics by search for a whole pose, beside Robotics Toolbox's compiled ik_LM."""

import time

import numpy as np

from armsim import Unreachable
from tests.benchmarks.measuring import Row, beside
from tests.kinematics.tables import FIVE, PANDA, UR5

TARGETS, TURN = 10_000, 250  # the two take turns of this many
ERROR = 1e-5  # m and rad


def _toolbox(table):
    import roboticstoolbox as rtb

    link = rtb.RevoluteMDH if table.convention == "modified" else rtb.RevoluteDH
    chain = rtb.DHRobot(
        [link(a=a, alpha=alpha, d=d, offset=theta) for a, alpha, d, theta in table.rows]
    ).ets()
    chain.qlim = np.transpose(table.limits)
    assert np.allclose(chain.qlim.T, table.limits)
    return rtb.ETS(list(chain)).compile()


def _is_solved(table, q, target):
    if q is None:
        return False
    gap = table.fk(q) - target
    return np.linalg.norm(gap[:3, 3]) <= ERROR and np.linalg.norm(gap[:3, :3]) / np.sqrt(2) <= ERROR


def _compare(table):
    arm, chain = table.arm(), _toolbox(table)
    targets = [table.fk(q) for q in table.poses(TARGETS, seed=1)]

    def ours(target):
        try:
            return arm.ik(*target[:3, 3].tolist(), rotation=target[:3, :3])[0]
        except Unreachable:
            return None

    def theirs(target):
        # Its tol is ½·|error|².
        return chain.ik_LM(target, tol=ERROR**2 / 2, k=0.1, joint_limits=False)[0]

    seconds, answers = {ours: 0.0, theirs: 0.0}, {ours: [], theirs: []}
    for first in range(0, TARGETS, TURN):
        for solver in seconds:
            start = time.process_time()
            answers[solver] += map(solver, targets[first : first + TURN])
            seconds[solver] += time.process_time() - start
    solved = sum(
        _is_solved(table, q, target) and table.allows(q)
        for q, target in zip(answers[ours], targets, strict=True)
    )
    peer = sum(_is_solved(table, q, target) for q, target in zip(answers[theirs], targets, strict=True))
    most = 1.5 if table is UR5 else 2  # the others have tight limits, which only armsim keeps to
    yield beside(
        f"search, {table.name}, mean", seconds[ours] / TARGETS, "ik_LM", seconds[theirs] / TARGETS, most
    )
    yield Row(
        f"  solved, of {TARGETS:,}", f"{solved:,}", f"ik_LM {peer:,}", goal="all", met=solved == TARGETS
    )


def rows(options):
    for table in (FIVE, UR5, PANDA):
        yield from _compare(table)
