from math import inf, nan, pi, tau

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from armsim import PlanarArm, Unreachable
from armsim.errors import InputError
from tests.kinematics.arms import allowed_poses, inside, limited, rad, random_planar, tip_of, turn_apart

TWO, THREE = PlanarArm([2, 1]), PlanarArm([2, 1, 0.5])


def refusal(arm, *target):
    with pytest.raises(Unreachable) as caught:
        arm.ik(*target)
    return caught.value


def test_fk_of_the_worked_examples():
    assert_allclose(PlanarArm([3]).fk(rad(60)), (1.5, 2.598076, pi / 3), atol=1e-6)
    assert_allclose(THREE.fk(rad(30, 45, -60)), (2.473833, 2.095335, pi / 12), atol=1e-6)


@pytest.mark.parametrize(
    ("lengths", "target", "answers", "within"),
    [
        ([3], (1.5, 2.598), [[60]], 1e-3),
        ([3], (-1.5, -2.598), [[-120]], 1e-3),
        ([1], (0, 1), [[90]], 1e-9),
        ([2, 1], (-2, 1), [(126.8699, 90), (180, -90)], 1e-4),
        ([2, 1], (3, 0), [(0, 0)], 1e-9),
        ([2, 1], (1, 0), [(0, 180)], 1e-9),
        ([1, 2], (1, 0), [(180, 180)], 1e-9),
        (
            [2, 1, 0.5],
            (-2, 1, *rad(110)),
            [(134.2844, 110.0862, -134.3706), (-166.6141, -110.0862, 26.7003)],
            1e-4,
        ),
    ],
)
def test_ik_of_the_worked_examples(lengths, target, answers, within):
    assert_allclose(np.degrees(PlanarArm(lengths).ik(*target)), answers, atol=within)


def test_with_the_target_on_the_base_the_shoulder_keeps_its_angle():
    assert_allclose(PlanarArm([1, 1]).ik(0, 0, near=(0.7, 1)), [(0.7, pi)])


@pytest.mark.parametrize(
    ("arm", "target", "words", "nearest"),
    [
        (TWO, (0.5, 0), "too close by 0.5 m", (1, 0)),
        (TWO, (0, -5), "too far by 2 m", (0, -3)),
        (PlanarArm([0.2, 0.1], unit="mm"), (0.35, 0), "too far by 50 mm", (0.3, 0)),
        (PlanarArm([3]), (0, 1), "too close by 2 m", (0, 3)),
        (PlanarArm([3]), (0, 0), "too close by 3 m", (3, 0)),
        (THREE, (3.4, 0, pi), "in reach, but not at this φ (180°)", (2.5, 0)),
        (THREE, (1e50, 0), "too far", (3.5, 0)),
        (limited([1], (0, 90)), (-0.6, 0.8), "joint 1 would need 126.87°", (0, 1)),
        (limited([2, 1], None, (-90, 90)), (1.5, 0), "joint 2 would need", (5**0.5, 0)),
        (limited([1, 1, 1], (0, 0), (0, 0), (0, 90)), (2, 2), "joint 3 is at its limit of 90°", (2, 1)),
    ],
    ids=repr,
)
def test_out_of_reach_says_why_and_gives_the_nearest_point(arm, target, words, nearest):
    error = refusal(arm, *target)
    assert words in error.reason
    assert_allclose([error.nearest, tip_of(arm, error.joints)], [nearest] * 2, atol=1e-9)


def test_an_elbow_that_the_limits_forbid_is_named():
    goal = limited([2, 1], None, (0, 170)).solve((2, 1), (0.0, 1.0), elbow="up")
    assert "only with the elbow down" in goal.problem


@pytest.mark.parametrize(
    ("arm", "edge", "outwards"),
    [
        (PlanarArm([3]), (3, 0), (1, 0)),
        (TWO, (3, 0), (1, 0)),
        (TWO, (0, 1), (0, -1)),
        (THREE, (-3.5, 0), (-1, 0)),
        (THREE, (0, 3.5, pi / 2), (0, 1, 0)),
        (limited([3], (0, 90)), (3, 0), (0, -1)),
        (limited([2, 1], None, (0, 90)), (2, 1), (-2 / 5**0.5, -1 / 5**0.5)),
    ],
    ids=repr,
)
def test_a_hundredth_of_a_percent_of_the_reach_counts_as_reached(arm, edge, outwards):
    near, far = (np.add(edge, share * arm.reach * np.array(outwards)) for share in (0.99e-4, 1.01e-4))
    assert_allclose(tip_of(arm, arm.ik(*near)[0]), edge[:2], atol=1e-6)
    assert_allclose(refusal(arm, *far).nearest, edge[:2], atol=1e-6)
    assert np.isfinite(arm.ik_batch([near, far])).all(axis=2).any(axis=1).tolist() == [True, False]


@pytest.mark.parametrize("count", [1, 2, 3])
def test_fk_and_the_jacobian_in_batches(count):
    arm, q = PlanarArm([2, 1, 0.5][:count]), np.random.default_rng(0).uniform(-7, 7, (4, 5, count))
    assert_allclose(arm.fk(q)[..., :2], tip_of(arm, q), atol=1e-12)
    assert_allclose(arm.fk(q)[..., 2], q.sum(axis=-1), atol=1e-12)
    slopes = [(arm.fk(q + step) - arm.fk(q - step)) / 2e-6 for step in 1e-6 * np.eye(count)]
    assert_allclose(arm.jacobian(q), np.stack(slopes, axis=-1), atol=1e-8)


ANGLES = st.floats(-pi, pi) | st.builds(
    float.__add__, st.sampled_from([0.0, pi, -pi, pi / 2]), st.sampled_from([0.0, 1e-15, -1e-12, 1e-7, -1e-5])
)
LENGTHS = st.floats(0.02, 5) | st.just(1.0)


@settings(derandomize=True, deadline=None, database=None, max_examples=400)
@given(st.lists(st.tuples(LENGTHS, ANGLES), min_size=1, max_size=3))
def test_every_solution_comes_back_to_the_target_within_half_a_turn(links):
    lengths, pose = zip(*links, strict=True)
    arm = PlanarArm(lengths)
    point, phi = tip_of(arm, pose).tolist(), (sum(pose) + pi) % tau - pi if len(pose) == 3 else None
    for found in (arm.ik(*point, phi), arm.ik(*point, phi, near=arm.zero_pose)):
        assert np.abs(tip_of(arm, found) - point).max() < 1e-9 * arm.reach
        assert -pi < np.min(found) <= np.max(found) < pi + 2e-9
        if phi is not None:
            assert turn_apart(np.sum(found, axis=1), phi) < 1e-9


def test_the_shortcut_agrees_with_the_general_solver_at_half_turns():
    quarters = np.arange(-2, 3) * pi / 2
    for pose in np.stack(np.meshgrid(quarters, [-pi / 2, 1, pi / 2], quarters), axis=-1).reshape(-1, 3):
        for phi in {(pose.sum() + pi) % tau - pi, pi - (pi - pose.sum()) % tau}:
            target = (*tip_of(THREE, pose).tolist(), float(phi))
            assert_allclose(THREE.ik(*target), THREE.ik(*target, near=(0, 0, 0)), atol=1e-9)
            assert turn_apart(THREE.ik(*target), pose).min() < 1e-9


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_point_that_an_allowed_pose_reaches_is_never_refused(count):
    rng = np.random.default_rng(count)
    for _ in range(60):
        arm = random_planar(rng, count)
        poses = allowed_poses(arm, rng, 15, delicate=0.6)
        for pose, near in zip(poses, np.roll(poses, 1, axis=0), strict=True):
            point = tip_of(arm, pose).tolist()
            for phi in [None, float(pose.sum())] if count == 3 else [None]:
                found = np.array(arm.ik(*point, phi, near))
                assert inside(arm, found).all()
                assert np.abs(tip_of(arm, found) - point).max() < 2e-6 * arm.reach
                if phi is not None:
                    assert turn_apart(found.sum(axis=1), phi) < 1e-6


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_target_that_is_already_reached_moves_nothing(count):
    rng = np.random.default_rng(10 + count)
    for _ in range(40):
        arm = random_planar(rng, count)
        for pose in allowed_poses(arm, rng, 8, delicate=0.3).tolist():
            assert_allclose(arm.solve(tuple(tip_of(arm, pose).tolist()), tuple(pose)).pose, pose, atol=1e-3)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_no_sampled_pose_beats_the_nearest_point(count):
    rng = np.random.default_rng(20 + count)
    for _ in range(40):
        arm = random_planar(rng, count)
        poses = allowed_poses(arm, rng, 1000, delicate=0.3)
        tips = tip_of(arm, poses)
        for target in rng.uniform(-1.1, 1.1, (8, 2)) * arm.reach:
            pose, problem = arm.solve(tuple(target.tolist()), tuple(poses[0].tolist()))
            miss = np.linalg.norm(tip_of(arm, pose) - target)
            assert inside(arm, pose)
            assert miss <= np.linalg.norm(tips - target, axis=1).min() + 1e-9
            assert bool(problem) == (miss > 1e-4 * arm.reach)


def test_without_phi_the_present_one_is_kept_or_else_the_nearest_that_works():
    assert sum(THREE.solve((2, 1), (0.3, 0.5, 0.4)).pose) == pytest.approx(1.2)
    widest = np.arccos((3.4**2 + 0.5**2 - 3**2) / (2 * 3.4 * 0.5))
    for side in (1, -1):
        assert sum(THREE.solve((3.4, 0), (0.0, side, side)).pose) == pytest.approx(side * widest)


@pytest.mark.parametrize(
    ("limits", "near", "bearing", "expected"),
    [
        (None, 170, -170, 190),
        (None, 750, 0, 720),
        ((-175, 175), 170, -170, -170),
        ((90, 270), 100, -100, 260),
        ((-400, 400), 350, 20, 380),
        ((-400, 400), 390, 60, 60),
    ],
)
def test_a_joint_takes_the_nearest_allowed_turn(limits, near, bearing, expected):
    arm = limited([1], limits)
    assert_allclose(arm.solve(tuple(tip_of(arm, rad(bearing))), rad(near)).pose, rad(expected))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_move_keeps_the_nearer_elbow(sign):
    assert TWO.solve((2, 1), (0.4, sign * 1.0)).pose[1] == pytest.approx(sign * pi / 2)


@pytest.mark.parametrize(("count", "width"), [(1, 2), (2, 2), (3, 2), (3, 3)])
def test_a_batch_gives_what_single_calls_give(count, width):
    rng = np.random.default_rng(30 + count)
    for arm in [PlanarArm([2, 1, 0.5][:count]), *(random_planar(rng, count) for _ in range(20))]:
        poses = np.vstack([allowed_poses(arm, rng, 12, 0.4), rng.uniform(-pi, pi, (12, count))])
        targets = np.column_stack([tip_of(arm, poses), poses.sum(axis=1)])[:, :width]
        targets[-3:] *= 1.5
        for (x, y, *phi), pair in zip(targets.tolist(), arm.ik_batch(targets), strict=True):
            for elbow, pose in zip(("down", "up"), pair, strict=True):
                found = arm.solutions((x, y), phi[0] if phi else None, arm.zero_pose, elbow)
                assert inside(arm, pose) if found else np.isnan(pose).all()
                if found:
                    assert np.linalg.norm(tip_of(arm, pose) - (x, y)) <= 1.001e-4 * arm.reach
                    if np.linalg.norm(arm.points(pose)[min(2, count)]) > 1e-3:  # else the shoulder is free
                        assert turn_apart(found, pose).min() < 1e-4


def test_a_batch_takes_no_targets_bad_targets_and_very_many():
    assert TWO.ik_batch(np.empty((0, 2))).shape == (0, 2, 2)
    for arm in (PlanarArm([1]), TWO, THREE, limited([2, 1], (0, 90), None)):
        assert np.isnan(arm.ik_batch([(nan, 0), (inf, 1), (1e200, 0)])).all()
    assert_allclose(TWO.ik_batch([(2, 1)] * 9000)[:, 0] - (0, pi / 2), 0, atol=1e-12)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: PlanarArm([]), "1 to 12 links"),
        (lambda: PlanarArm([1, -1]), "above 0"),
        (lambda: PlanarArm([nan]), "finite"),
        (lambda: PlanarArm(3), "list of numbers"),
        (lambda: PlanarArm([1], unit="mn"), "not a unit"),
        (lambda: PlanarArm([1, 1], [(0, 1)]), "1 entries for 2 joints"),
        (lambda: PlanarArm([1], [(1, 0)]), "low first"),
        (lambda: TWO.fk([1, 2, 3]), "has 2 joints"),
        (lambda: TWO.ik(nan, 0), "finite"),
        (lambda: THREE.ik(1, 1, inf), "finite"),
        (lambda: THREE.ik(inf, 1, 0), "finite"),
        (lambda: TWO.ik(2, 1, near=(nan, 0)), "finite"),
        (lambda: TWO.ik(1, 1, 0.5), "Leave φ out"),
        (lambda: TWO.ik_batch([1, 2]), "shape"),
    ],
)
def test_bad_input_gets_a_clear_message(call, words):
    with pytest.raises(InputError, match=words):
        call()
