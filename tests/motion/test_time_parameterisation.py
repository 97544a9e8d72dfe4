from math import pi

import numpy as np
import pytest
from numpy.testing import assert_allclose

from armsim import DHArm, PlanarArm
from armsim.dynamics.body import Body, Link
from armsim.dynamics.integrator import DT
from armsim.motion.path_ik import through_poses, trace
from armsim.motion.time_parameterisation import PathTrajectory, least_path_duration, least_tip_path_duration
from armsim.motion.tip_paths import INK, TRAVEL, circle, strokes_path
from tests.dynamics.mechanics import body_of
from tests.kinematics.arms import MEARM_ROWS, inside, kit, limited, rad, tip_of
from tests.motion.checks import (
    distance_to_polyline,
    motorised,
    sample,
    speed_share,
    through,
    ticks,
    torque_share,
)

TWO, BENT = PlanarArm([2, 1]), (0.0, pi / 2)
SCRIBBLE = np.cumsum([(2, 1), *np.random.default_rng(7).normal(0, 0.01, (40, 2))], axis=0)
PATHS = {
    "square": (TWO, BENT, [(2, 1), (2, 1.5), (1.5, 1.5), (1.5, 1), (2, 1)]),
    "there and back": (TWO, BENT, [(2, 1), (2, 0), (2, 1)]),
    "scribble": (TWO, BENT, SCRIBBLE),
    "to the rim": (TWO, BENT, [(2, 1), (3, 0), (2.5, 0)]),
    "from stretched": (TWO, (0.0, 0.0), [(3, 0), (2, 0)]),
    "past the base": (PlanarArm([1, 1]), (-1.0, 2.0), [(0.5, 0.01), (-0.5, 0.01)]),
    "three links": (PlanarArm([2, 1, 0.5]), rad(0, 90, 90), [(1.5, 1), (3.3, 0), (2, -1)]),
    "past the axis": (DHArm(MEARM_ROWS), rad(0, 120, -80), [(0.05, 0.002, 0.2), (-0.05, 0.002, 0.2)]),
    "kit": (kit(), rad(0, 90, -90), [(0, 0.148, 0.08), (0.05, 0.16, 0.04), (-0.05, 0.16, 0.04)]),
}


def plan(body, route, start, speed=None):
    return PathTrajectory(body, trace(body.arm, route, start, None, None), start, speed)


def tip_speeds(arm, q):
    return np.linalg.norm(np.diff(tip_of(arm, q), axis=0), axis=1) / DT


@pytest.mark.parametrize("name", PATHS)
@pytest.mark.parametrize(("strength", "speed"), [(1.3, None), (5, 100.0)])
def test_a_path_is_followed_closely_and_within_every_limit(name, strength, speed):
    arm, start, corners = PATHS[name]
    body, route = motorised(arm, strength), through(*corners)
    path = plan(body, route, start, speed)
    q = sample(path)
    assert_allclose(q[0], start, atol=1e-9)
    assert_allclose(q[-1], path.goal, atol=1e-9)
    assert_allclose(tip_of(arm, q[-1]), corners[-1], atol=1e-9)
    assert inside(arm, q).all()
    assert speed_share(body, q) <= 1 + 1e-6
    assert torque_share(body, q) <= 1
    tips = tip_of(arm, q[path.pen_at(ticks(path), True) > 0])
    assert distance_to_polyline(tips, route.points).max() < 1e-4 * arm.reach
    assert distance_to_polyline(route.points, tips[np.r_[True, np.diff(tips, axis=0).any(axis=1)]]).max() < (
        1e-4 * arm.reach
    )


def test_the_tip_goes_round_a_circle_at_the_speed_asked():
    path = plan(motorised(TWO), circle((1.5, 1), 0.5, (2, 1), 3), BENT, 0.5)
    q = sample(path)
    assert_allclose(tip_speeds(TWO, q)[400:-400], 0.5, rtol=0.01)
    assert_allclose(np.linalg.norm(tip_of(TWO, q) - (1.5, 1), axis=1), 0.5, atol=3e-4)
    assert pi / 0.5 < path.duration < pi / 0.5 + 0.5


@pytest.mark.parametrize("damping", [0, 50], ids=["centrifugal", "damping"])
def test_a_swing_round_the_base_goes_no_faster_than_the_motors_can_keep_up(damping):
    """The elbow stands still, but must hold the forearm in with a torque that grows as the speed squared."""
    body = Body(TWO, (Link(1.0, damping, max_torque=10), Link(1.0, max_torque=0.5)), 0.3, 0.0)
    swing = through_poses(TWO, np.array([BENT, (2 * pi, pi / 2)]), np.array([TRAVEL, INK], np.int8))
    q = sample(PathTrajectory(body, swing, BENT, 100.0))
    assert 0.15 < torque_share(body, q) <= 0.85


@pytest.mark.parametrize(("length", "moving"), [(0.06, 2 * (0.06 / 6) ** 0.5), (1.5, 1.5 / 0.9 + 0.9 / 6)])
def test_the_least_duration_of_a_line_is_a_triangles_or_a_trapezoids(length, moving):
    """A reach of 3 allows 0.9 m/s and 6 m/s², and the pen rests for 0.06 s at each end."""
    assert least_path_duration(length, None, 3) == pytest.approx(moving + 0.12)


@pytest.mark.parametrize("speed", [None, 2.0])
@pytest.mark.parametrize(
    "route",
    [
        through(*PATHS["square"][2]),
        through(*SCRIBBLE),
        circle((1.5, 1), 0.5, (2, 1), 3),
        strokes_path([np.array([(2, 1), (2, 0.5)]), np.array([(1, 1.5), (1.5, 1.5)])], None, 0),
    ],
    ids=["square", "scribble", "circle", "strokes"],
)
def test_the_least_duration_of_a_path_is_a_close_lower_bound(route, speed):
    taken = plan(motorised(TWO, 50, 30), route, BENT, speed).duration
    assert 0.5 * taken < least_tip_path_duration(route, speed, 3, 2) <= taken


def test_motors_without_limits_follow_a_path():
    assert_allclose(
        tip_of(TWO, sample(plan(body_of(TWO), through((2, 1), (2, 0)), BENT)))[:, 0], 2, atol=3e-4
    )


@pytest.mark.parametrize(
    "points", [[(2, 1)], [(2, 1), (2, 1)], [(2, 1), (2, 1 + 1e-9)], [(2, 1), (2, 1.0001)]]
)
@pytest.mark.parametrize("turns", [0, 10_000])
def test_a_route_of_next_to_no_length_is_soon_over(points, turns):
    start = (turns * 2 * pi, pi / 2)
    path = plan(motorised(TWO), through(*points), start)
    assert path.duration < 0.5
    assert_allclose(sample(path) - start, 0, atol=2e-4)


def test_tiny_strokes_close_together_each_get_ink():
    strokes = [np.array([(2, 1 + 0.002 * i), (2, 1.001 + 0.002 * i)]) for i in range(3)]
    path = plan(motorised(TWO), strokes_path(strokes, None, 0), (0.001, pi / 2))
    assert path.duration < 2
    assert (np.diff(path.pen_at(ticks(path), False)) > 0).sum() == 3


@pytest.mark.parametrize("repeats", [1, 2])
def test_a_dot_gets_ink(repeats):
    strokes = [np.array([(2.0, 0.5)] * repeats), np.array([(2, 0), (2, -0.1)])]
    path = plan(motorised(TWO), strokes_path(strokes, None, 0), BENT)
    inked = tip_of(TWO, sample(path)[path.pen_at(ticks(path), False) > 0])
    assert_allclose(inked[0], (2, 0.5), atol=1e-6)
    assert not ((inked[:, 1] > 1e-6) & (inked[:, 1] < 0.5 - 1e-6)).any()


def test_one_link_follows_its_own_circle():
    body = motorised(limited([1], (-10, 400)))
    q = sample(plan(body, circle((0, 0), 1, (1, 0), 1), (0.0,), 10.0))
    assert q[-1, 0] == pytest.approx(2 * pi)
    assert (np.diff(q[:, 0]) > -1e-12).all()
    assert speed_share(body, q) <= 1 + 1e-6


def test_the_mearm_lifts_its_pen_between_strokes():
    arm = kit()
    strokes = [np.array([(x, 0.14), (x, 0.16)]) for x in (-0.02, 0.02)]
    path = plan(motorised(arm), strokes_path(strokes, 0.04, 0.01), rad(0, 90, -90))
    q, pen = sample(path), path.pen_at(ticks(path), False)
    tips = tip_of(arm, q)
    assert_allclose(np.abs(tips[pen > 0][:, [0, 2]]) - (0.02, 0.04), 0, atol=1e-4 * arm.reach)
    assert tips[np.abs(tips[:, 0]) < 0.019, 2].min() > 0.049
    assert tips[-1, 2] == pytest.approx(0.05)
    changes = np.flatnonzero(np.diff(pen))
    assert len(changes) == 4
    assert tip_speeds(arm, q)[changes].max() < 1e-9


def test_deviations_are_distances_from_the_path_and_leave_out_travels():
    path = plan(motorised(TWO), strokes_path([np.array([(2, 0.5), (2, 0)])], None, 0), BENT)
    times = ticks(path)
    deviations = path.deviations(times, tip_of(TWO, path.at(times)) + np.array([0.01, 0]))
    assert path.span_types[[1, -1]].tolist() == [TRAVEL, INK]
    assert len(deviations) == path.pen_at(times, False).sum()
    assert_allclose(deviations, 0.01, atol=3e-4)


def test_setpoints_do_not_depend_on_how_time_is_cut_up():
    path = plan(motorised(TWO), through(*SCRIBBLE), BENT)
    pieces = [path.at(times) for times in np.array_split(ticks(path), 37)]
    assert_allclose(np.concatenate(pieces), sample(path), atol=1e-12)
