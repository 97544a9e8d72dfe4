"""Inverse kinematics by search, judged by the textbook's forward kinematics."""

import numpy as np
import pytest
from scipy.optimize import minimize

from armsim import PlanarArm, Unreachable
from tests.kinematics.tables import FIVE, PANDA, SCARA, SKEW, SNAKE, UR5, screw


def elevation(frame):
    """Of the z axis, which the tools of these arms point along."""
    return np.arctan2(frame[2, 2], np.hypot(*frame[:2, 2]))


@pytest.mark.parametrize("table", [FIVE, UR5, PANDA, SCARA, SKEW, SNAKE], ids=repr)
def test_a_place_or_a_whole_pose_is_reached_within_the_limits(table):
    arm = table.arm()
    for target in map(table.fk, table.poses(40)):
        (placed,), (posed,) = arm.ik(*target[:3, 3]), arm.ik(*target[:3, 3], rotation=target[:3, :3])
        assert table.fk(placed)[:3, 3] == pytest.approx(target[:3, 3], abs=1e-5)
        assert table.fk(posed) == pytest.approx(target, abs=1e-5)
        assert table.allows(placed) and table.allows(posed)


@pytest.mark.parametrize("table", [FIVE, UR5, PANDA], ids=repr)
def test_phi_is_the_tools_angle_above_the_horizontal(table):
    arm = table.arm()
    cases = [(target[:3, 3], elevation(target)) for target in map(table.fk, table.poses(20))]
    for point, phi in [*cases, ((0.2, 0.1, 0.02), -np.pi / 2)]:
        frame = table.fk(arm.ik(*point, phi=phi)[0])
        assert [*frame[:3, 3], elevation(frame)] == pytest.approx([*point, phi], abs=1e-5)


@pytest.mark.parametrize("count", [4, 6, 12])
def test_a_long_planar_arm(count):
    lengths = np.linspace(1, 0.4, count)
    arm = PlanarArm(lengths, [(-2, 2)] * count)
    for q in np.random.default_rng(0).uniform(-2, 2, (20, count)):
        tip = np.exp(1j * q.cumsum()) @ lengths
        (found,) = arm.ik(tip.real, tip.imag, q.sum())
        assert np.exp(1j * np.cumsum(found)) @ lengths == pytest.approx(tip, abs=1e-5)
        assert np.exp(1j * sum(found)) == pytest.approx(np.exp(1j * q.sum()), abs=1e-5)
        assert np.abs(found).max() <= 2


def test_answers_repeat_whatever_was_asked_before():
    points = [PANDA.fk(q)[:3, 3] for q in PANDA.poses(5)]
    first, second = PANDA.arm(), PANDA.arm()
    assert [first.ik(*point) for point in points] == [second.ik(*point) for point in points[::-1]][::-1]


@pytest.mark.parametrize("table", [UR5, PANDA, SCARA], ids=repr)
def test_solutions_along_a_path_are_continuous(table):
    arm, start = table.arm(), np.mean(table.limits, axis=1) + np.ptp(table.limits, axis=1) * 0.15
    pose = start
    for share in np.linspace(0, 0.2, 50):
        target, before = table.fk(start + share * np.ptp(table.limits, axis=1) / 2), pose
        (pose,) = arm.ik(*target[:3, 3], near=before, rotation=target[:3, :3])
        assert np.abs(np.subtract(pose, before)).max() < 0.05


@pytest.mark.parametrize("table", [FIVE, UR5, PANDA, SNAKE], ids=repr)
def test_a_drag_over_the_rim_makes_no_leap(table):
    arm, pose = table.arm(), tuple(np.mean(table.limits, axis=1) + np.ptp(table.limits, axis=1) * 0.1)
    start = table.fk(pose)[:3, 3]
    for way in np.arange(0, 1.5, 0.02):
        before, (pose, problem) = (
            pose,
            arm.steer(tuple(start + np.array([way * arm.reach, 0, 0])), pose, "auto", None),
        )
        # The last joint may roll far, for the little reach that an off-centre tip gains by it.
        assert not problem or np.abs(np.subtract(pose, before)[:-1]).max() < 0.5
    assert "too far" in problem


def test_too_far_is_certain_and_comes_with_the_nearest_point():
    with pytest.raises(Unreachable, match="too far") as raised:
        PlanarArm([1] * 5).ik(6, 8)
    assert raised.value.nearest == pytest.approx((3, 4), abs=1e-3)


def test_a_failed_search_gives_the_nearest_found_and_claims_no_more():
    with pytest.raises(Unreachable, match="not reached by a search") as raised:
        SCARA.arm().ik(0.25, 0.1, 0.25)
    assert raised.value.nearest == pytest.approx((0.25, 0.1, 0.26 - 0.05 - 0.04), abs=1e-4)


def test_an_orientation_that_cannot_be_had_says_by_how_much():
    tilted = screw(0, np.radians(150), 0)[:3, :3]
    with pytest.raises(Unreachable, match=r"in reach.*30° off"):
        SCARA.arm().ik(0.25, 0.1, 0.1, rotation=tilted)


@pytest.mark.parametrize("rotation", [np.eye(4), 2 * np.eye(3), -np.eye(3), np.full((3, 3), np.nan), "up"])
def test_what_is_not_a_rotation_is_refused(rotation):
    with pytest.raises(ValueError, match="rotation matrix"):
        UR5.arm().ik(0.3, 0.1, 0.2, rotation=rotation)


@pytest.mark.parametrize("table", [FIVE, UR5, PANDA], ids=repr)
def test_a_joint_that_only_rolls_the_tool_stays_where_it_is(table):
    arm = table.arm()
    for near, goal in table.poses(8, seed=2).reshape(4, 2, -1).tolist():
        frame = table.fk([*goal[:-1], near[-1]])
        point, far = tuple(frame[:3, 3].tolist()), tuple((9 * frame[:3, 3]).tolist())
        for phi in (None, float(elevation(frame))):
            assert arm.solve(point, tuple(near), phi).pose[-1] == near[-1]
            assert arm.steer(far, tuple(near), phi, None).pose[-1] == near[-1]
        upright = arm.solve(point, tuple(near), np.pi / 2)
        assert upright.pose[-1] == near[-1] or not upright.problem  # a roll must earn something
        assert arm.solve(far, tuple(near), np.pi / 2).pose[-1] == near[-1]


def test_a_hair_of_error_in_the_table_is_no_reason_to_roll():
    rows = [(a, round(alpha, 5), d, theta) for a, alpha, d, theta in FIVE.rows]
    rows[-1] = (0.008, 1e-5, 0.16, 0)
    table = FIVE._replace(rows=rows)
    (found,) = table.arm().ik(0.2, 0, 0.05, phi=-np.pi / 2)
    assert found[-1] == 0
    assert table.fk(found)[:3, 2:].T.ravel() == pytest.approx([0, 0, -1, 0.2, 0, 0.05], abs=3e-5)


def test_the_tool_rolls_where_nothing_else_reaches():
    target = SCARA._replace(rows=[*SCARA.rows[:3], (0.01, 0, 0.04, 0)])
    point = target.fk([0, 0, 0.05, 0])[:3, 3]
    (found,) = target.arm().ik(*point, near=(0.3, 0.3, 0.05, 2))
    assert target.fk(found)[:3, 3] == pytest.approx(point, abs=1e-4)


def test_no_solution_beside_that_of_a_spare_joint_is_nearer():
    arm, (lows, highs) = PANDA.arm(), np.transpose(PANDA.limits)
    for near, goal in PANDA.poses(6, seed=3).reshape(3, 2, -1):
        target = PANDA.fk(goal)

        def errors(q, target=target):
            frame = PANDA.fk(q)
            turn = frame[:3, :3] @ target[:3, :3].T
            return [*(frame - target)[:3, 3], *(turn - turn.T)[[0, 0, 1], [1, 2, 2]]]

        (found,) = arm.ik(*target[:3, 3], near=near, rotation=target[:3, :3])
        best = minimize(
            lambda q, near=near: np.linalg.norm(q - near),
            found,
            bounds=list(zip(lows, highs, strict=True)),
            constraints={"type": "eq", "fun": errors},
        )
        assert best.success and np.linalg.norm(found - near) < best.fun + 1e-3
