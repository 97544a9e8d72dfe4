from math import pi, tau

import numpy as np
import pytest
from numpy.testing import assert_allclose

from armsim import DHArm, PlanarArm
from armsim.kinematics.servos import Servo
from armsim.motion.path_ik import PathDoesNotFit, through_poses, trace
from armsim.motion.tip_paths import INK, TRAVEL, circle, strokes_path
from tests.kinematics.arms import (
    MEARM_ROWS,
    allowed_poses,
    inside,
    kit,
    limited,
    rad,
    random_planar,
    tip_of,
    turn_apart,
)
from tests.motion.checks import through

TWO, THREE = PlanarArm([2, 1]), PlanarArm([2, 1, 0.5])


def followed(arm, route, start, phi=None, elbow=None):
    """The poses, once they are seen to be allowed, on the route and free of jumps."""
    (points, span_types), poses = trace(arm, route, start, phi, elbow)
    assert inside(arm, poses).all()
    assert_allclose(points[[0, -1]], route.points[[0, -1]], atol=1e-12)
    assert np.linalg.norm(tip_of(arm, poses) - points, axis=1).max() < 1.01e-4 * arm.reach
    halfway = tip_of(arm, (poses[1:] + poses[:-1]) / 2) - (points[1:] + points[:-1]) / 2
    assert np.linalg.norm(halfway[span_types[1:] > 0], axis=1).max(initial=0) < 1.2e-4 * arm.reach
    return poses


def refused(arm, route, start, phi=None, elbow=None):
    with pytest.raises(PathDoesNotFit) as caught:
        trace(arm, route, start, phi, elbow)
    error = caught.value
    first = error.path.points[error.bad.argmax()]
    assert arm.unit.point(first) in str(error)
    return str(error), first


@pytest.mark.parametrize("sign", [1, -1])
def test_the_present_elbow_is_kept(sign):
    poses = followed(TWO, through((2, 1), (-2, 1.5)), (0.0, sign * pi / 2))
    assert (sign * poses[:, 1] > 0).all()


def test_a_named_elbow_wins():
    assert (followed(TWO, through((2, 1), (0, 2)), (0.0, pi / 2), elbow="up")[:, 1] < 0).all()


def test_the_other_elbow_is_used_when_only_it_fits_the_whole_path():
    arm = limited([2, 1], (-10, 180), None)
    assert (followed(arm, through((2, 1), (2, -0.5)), (0.0, pi / 2))[:, 1] < 0).all()


def test_a_free_shoulder_winds_on_from_its_present_turn():
    poses = followed(TWO, circle((0, 0), 5**0.5, (2, 1), 3), (2 * tau, pi / 2))
    assert_allclose(poses[[0, -1]], [(2 * tau, pi / 2), (3 * tau, pi / 2)])


def test_a_limited_shoulder_winds_back_first_to_make_room():
    arm = limited([2, 1], (-400, 100), None)
    poses = followed(arm, circle((0, 0), 5**0.5, (2, 1), 3), (0.0, pi / 2), elbow="down")
    assert_allclose(poses[[0, -1], 0], [-tau, 0], atol=1e-9)


def test_a_limited_joint_may_swing_round_between_strokes():
    arm = limited([1], (-180, 180))
    arcs = [np.linspace(*rad(*ends), 200) for ends in ((100, 170), (-170, -100))]
    route = strokes_path([np.column_stack([np.cos(a), np.sin(a)]) for a in arcs], None, 0)
    assert_allclose(followed(arm, route, (0.0,))[[0, -1], 0], rad(100, -100))


def test_a_linked_servo_decides_the_elbows_turn():
    arm = PlanarArm([2, 1], servos=[None, Servo(range=rad(-170, 170), linked=True)])
    poses = followed(arm, through(tip_of(arm, rad(20, 130)), (1.5, 1)), rad(0, -160), elbow="down")
    assert_allclose(poses[0], rad(20, 130))


def test_whatever_the_joints_can_do_on_one_elbow_is_never_refused():
    rng, tried = np.random.default_rng(6), 0
    for _ in range(150):
        arm = random_planar(rng, 2)
        first, last, start = allowed_poses(arm, rng, 3)
        poses = np.linspace(first, last, 400)
        if np.abs(np.sin(poses[:, 1])).min() > 0.1:
            followed(arm, through(*tip_of(arm, poses)), tuple(start))
            tried += 1
    assert tried > 30


@pytest.mark.parametrize(
    ("first", "last", "start"),
    [
        ((111, 90, -97), (161, 169, 105), (111, 90, -97)),
        ((128, 152, -43), (179.9, 111, -21), (128, 152, -43)),
        ((-168, -41, -64), (65, -6, 85), (-114, -178, -120)),
        ((-173, -128, 18), (102, -101, 8), (120, -101, 0)),
    ],
)
def test_three_links_keep_off_the_seam_of_a_full_turn(first, last, start):
    arm = limited([2, 1, 0.5], *[(-180, 180)] * 3)
    tips = tip_of(arm, np.radians(np.linspace(first, last, 100)))
    poses = followed(arm, through(*tips), rad(*start))
    assert np.abs(np.diff(poses, axis=0)).sum(axis=0).max() < tau  # no joint unwinds in mid-path


@pytest.mark.parametrize(("start", "end"), [((-40, 0, 10), (0.2, -2.3)), ((-20, 0, -50), (1.3, -0.1))])
def test_a_branch_whose_joints_would_jump_in_mid_stroke_is_passed_over(start, end):
    arm = limited([1, 1, 0.5], *[(-90, 90)] * 3)
    followed(arm, through(tip_of(arm, rad(*start)), end), rad(*start))


def test_whatever_three_joints_can_do_is_never_refused():
    rng, tried = np.random.default_rng(1), 0
    for _ in range(25):
        arm = random_planar(rng, 3)
        ends = allowed_poses(arm, rng, 2)
        if len(ends) == 2 and np.abs(np.sin((poses := np.linspace(*ends, 100))[:, 1])).min() > 0.1:
            followed(arm, through(*tip_of(arm, poses)), tuple(poses[0]))
            tried += 1
    assert tried > 5


@pytest.mark.parametrize(
    ("end", "words", "first_bad"), [((4, 0), "too far", (3, 0)), ((-2, 0), "too close", (1, 0))]
)
def test_the_first_bad_point_is_named(end, words, first_bad):
    message, point = refused(TWO, through((2, 0), end), (0.0, 1.0))
    assert words in message
    assert_allclose(point, first_bad, atol=0.015)


@pytest.mark.parametrize("limit", [120, 179.99, 180])
@pytest.mark.parametrize("start", [-100, 100])
def test_a_limit_in_mid_path_is_named(limit, start):
    message, point = refused(limited([1], (-limit, limit)), circle((0, 0), 1, (-0.1, 1), 1), rad(start))
    assert "joint 1" in message
    assert_allclose(point, (np.cos(np.radians(limit)), np.sin(np.radians(limit))), atol=0.01)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_elbow_that_gets_furthest_is_the_one_blamed(sign):
    """The present elbow meets the shoulder's limit on the way. The other gets as far as the rim."""
    arm = limited([2, 1], sorted((-10 * sign, 180 * sign)), None)
    message, point = refused(
        arm, through((2, sign), (2, -0.2 * sign), (4, -0.2 * sign)), (0.0, sign * pi / 2)
    )
    assert "too far" in message
    assert np.hypot(*point) == pytest.approx(3, abs=0.015)


def test_a_point_absurdly_far_away_is_refused():
    assert "too far" in refused(TWO, through((2, 0), (1e9, 0)), (0.0, 1.0))[0]


def test_three_links_keep_phi_where_they_can():
    start = rad(30, 90, -100)
    assert_allclose(followed(THREE, through(tip_of(THREE, start), (1.5, 1.5)), start).sum(axis=1), rad(20)[0])


def test_phi_gives_way_where_it_must():
    start = rad(0, 90, 60)
    assert_allclose(followed(THREE, through(tip_of(THREE, start), (3.4, 0)), start)[0], start, atol=1e-9)


def test_a_given_phi_is_reached_on_the_way():
    start = rad(30, 90, -100)
    poses = followed(THREE, through(tip_of(THREE, start), (1.5, 1.5)), start, phi=1.0)
    gone = np.linalg.norm(tip_of(THREE, poses) - tip_of(THREE, start), axis=1)
    assert_allclose(poses.sum(axis=1), np.interp(gone, [0, gone[-1]], [sum(start), 1]))


def test_a_given_phi_that_cannot_be_held_is_blamed():
    assert "not at this φ" in refused(THREE, through((2, 0), (3.4, 0)), (0.0, 1.0, 1.0), phi=pi)[0]


def test_a_line_may_pass_close_by_the_base():
    poses = followed(PlanarArm([1, 1]), through((1, 0.001), (-1, 0.001)), (-1.0, 2.0))
    assert (poses[:, 1] > 0).all()


def test_the_mearm_keeps_reaching_back_if_it_starts_so():
    arm, start = DHArm(MEARM_ROWS), rad(0, 120, 60)
    poses = followed(arm, through(tip_of(arm, start), (-0.12, 0.05, 0.1)), start)
    assert turn_apart(poses[0], start) < 1e-9
    assert np.abs(poses[:, 0]).max() < 0.5


def test_a_path_for_the_joints_is_filled_in_evenly_and_its_first_bad_pose_is_named():
    arm, kinds = limited([2, 1], (-90, 90), None), np.array([TRAVEL, INK, INK], np.int8)
    corners = np.array([(0, 0), (0.995, 0.1), (0.995, -0.395)])
    (points, _), poses = through_poses(arm, corners, kinds)
    assert_allclose(poses, [*np.linspace(*corners[:2], 101), *np.linspace(*corners[1:], 51)[1:]], atol=1e-12)
    assert_allclose(points, tip_of(arm, poses), atol=1e-12)
    with pytest.raises(PathDoesNotFit, match="pose 2, joint 1 would need 100°"):
        through_poses(arm, np.radians([(0, 0), (100, 0), (120, 0)]), kinds)


def test_the_kit_names_the_servo_that_runs_out():
    message, point = refused(kit(), through((0, 0.12, 0.05), (0.14, 0.12, 0.05)), rad(0, 90, -90))
    assert "joint 1's servo" in message
    assert point[0] == pytest.approx(0.12, abs=0.002)
