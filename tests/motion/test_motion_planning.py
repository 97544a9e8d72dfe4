"""Validating, finding, shortening and blending a way round obstacles. Gaps are measured by shapely."""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from armsim.dynamics.body import Body, Link
from armsim.dynamics.integrator import DT
from armsim.motion.blending import BrakeAlongPath, blended
from armsim.motion.motion_validator import MotionValidator
from armsim.motion.profiles import Quintic
from armsim.motion.rrt_connect import rrt_connect
from armsim.motion.shortcutting import shortcut
from armsim.world.distances import distance_table
from tests.motion.checks import distance_to_polyline, motorised, sample, speed_share, torque_share
from tests.simulation.scenes import scene_of
from tests.world.mazes import gaps, joints_of

LENGTHS, RADIUS, CLEARANCE = [0.6, 0.4], 0.002, 0.003
PINS = [{"circle": centre, "radius": 0.002} for centre in ([0.9, 0], [-0.2, 0.8], [-0.6, -0.6])]
POST = [{"circle": [0.85, 0], "radius": 0.1}]
START, GOAL = np.array([-1.0, 0.0]), np.array([1.0, 0.0])


def validator_for(obstacles, limits=None, ends=(), slope=0.0):
    links = [
        {"length": length, "radius": RADIUS} | ({"limits": limits} if limits else {}) for length in LENGTHS
    ]
    scene = scene_of(links, start=[90, 0], world={"obstacles": obstacles})
    return MotionValidator(distance_table(scene.environment), CLEARANCE, ends, slope)


def least_gap(obstacles, corners, count=300):
    poses = np.concatenate([np.linspace(a, b, count) for a, b in pairwise(corners)])
    return gaps(LENGTHS, obstacles, poses).min() - RADIUS


def length(corners):
    return np.linalg.norm(np.diff(corners, axis=0), axis=1).sum()


def result_of(job):
    try:
        while True:
            next(job)
    except StopIteration as stop:
        return stop.value


@cache
def round_the_post():
    return validator_for(POST, [-170, 170])


def test_a_move_is_clear_just_if_it_keeps_its_gap_from_the_thinnest_pins():
    validator, chance = validator_for(PINS), np.random.default_rng(0)
    starts = chance.uniform(-1, 1, (30, 2)) * [np.pi, 1]
    ends = starts + chance.uniform(-2, 2, starts.shape) * [1, 0.2]
    clear, shares = validator.clear(starts, ends), validator.clear_fractions(starts, ends)
    assert 5 < clear.sum() < 25 and (clear == (shares == 1)).all()
    for start, end, share in zip(starts, ends, shares, strict=True):
        if share < 1:
            assert least_gap(PINS, [start, end]) < CLEARANCE + 0.004  # the samples are up to 7 mm apart
        if share > 0:
            assert least_gap(PINS, [start, start + share * (end - start)]) >= CLEARANCE


def test_a_swing_is_clear_up_to_where_the_arm_is_a_tangent():
    validator, tangent = validator_for(PINS), -np.arcsin((0.002 + RADIUS + CLEARANCE) / 0.9)
    stop = START[0] + 2 * validator.furthest(START, GOAL)
    assert tangent - 2e-3 < stop <= tangent
    assert validator.furthest(START, START / 2) == 1
    assert validator.clear_along(np.outer([-0.3, -0.1, 0.1, 0.3], [1, 0])).tolist() == [True, False, True]


def test_an_arm_that_starts_inside_its_clearance_may_only_move_away():
    tight = np.array([np.arcsin((0.002 + RADIUS + CLEARANCE / 2) / 0.9), 0])
    starts, ends = np.array([tight, tight]), tight + np.array([[0.5, 0], [-1e-3, 0]])
    assert validator_for(PINS).clear(starts, ends).tolist() == [False, False]
    assert validator_for(PINS, ends=[tight], slope=0.1).clear(starts, ends).tolist() == [True, False]
    assert validator_for(PINS, ends=[tight], slope=2).clear(starts, ends).tolist() == [False, False]


@pytest.mark.parametrize("limit", [120, 170])
def test_the_way_that_is_found_joins_its_ends_within_the_limits(limit):
    way = result_of(rrt_connect(validator_for(POST, [-limit, limit]), START, GOAL[None], 1.0))
    assert way[[0, -1]] == approx(np.array([START, GOAL]))
    assert np.degrees(np.abs(way)).max() <= limit + 1e-6 and least_gap(POST, way, 100) >= CLEARANCE


def test_an_endless_joint_goes_the_long_way_round_where_a_limited_one_finds_none():
    post = [{"circle": [0.3, 0], "radius": 0.05}]
    way = result_of(rrt_connect(validator_for(post), START, GOAL[None], 1.0))
    assert way[-1, 0] == approx(GOAL[0] - 2 * np.pi) and least_gap(post, way, 100) >= CLEARANCE
    assert result_of(rrt_connect(validator_for(post, [-170, 170]), START, GOAL[None], 0.02)) is None


def test_a_zigzag_in_the_open_becomes_one_straight_move():
    zigzag = np.array([[1, 0], [1.5, 2], [2, -2], [1.2, 1], [2.5, 0.5]])
    assert result_of(shortcut(round_the_post(), zigzag)) == approx(zigzag[[0, -1]])


@pytest.mark.parametrize("side", [1, -1])
def test_a_detour_is_pulled_nearly_taut_and_stays_clear(side):
    detour = np.array([START, [-2.9, 2.9 * side], [2.9, 2.9 * side], GOAL])
    taut = result_of(shortcut(round_the_post(), detour))
    assert taut[[0, -1]] == approx(detour[[0, -1]]) and least_gap(POST, taut) >= CLEARANCE
    # The best way with one corner, on a grid.
    corners = [
        (first, side * second) for first in np.arange(-0.9, 1, 0.1) for second in np.arange(0.8, 2, 0.1)
    ]
    ways = sorted((np.array([START, corner, GOAL]) for corner in corners), key=length)
    best = next(way for way in ways if least_gap(POST, way, 15) > 0 and least_gap(POST, way) >= CLEARANCE)
    assert length(taut) < 1.03 * length(best) and len(taut) <= 5


@pytest.mark.parametrize(("strength", "max_speed"), [(1.1, 30.0), (20, 0.8)])
def test_blended_corners_are_taken_without_a_stop_and_within_the_motors_limits(strength, max_speed):
    body = motorised(round_the_post().arm, strength, max_speed)
    corners = np.array([[1, 0], [1.7, 0.2], [2.4, 0.5], [2.6, -1.0]])
    q = sample(blended(body, round_the_post(), corners))
    assert q[[0, -1]] == approx(corners[[0, -1]])
    assert 0.7 < max(speed_share(body, q), torque_share(body, q)) <= 1
    speeds = np.linalg.norm(np.diff(q, axis=0), axis=1) / DT
    assert speeds[len(q) // 5 : -len(q) // 5].min() > 0.1 * speeds.max()
    assert np.abs(np.diff(q, 2, axis=0)).max() / DT < 0.02 * speeds.max()


@pytest.mark.parametrize("order", [1, -1])
def test_a_corner_is_cut_no_further_than_stays_clear(order):
    corners = np.array([[-1, -1.2], [0, -1.2], [0, -0.2]])[::order]
    pin = [{"circle": joints_of(LENGTHS, [-0.1, -1.1])[-1].tolist(), "radius": 0.01}]  # on the widest cut
    validator = validator_for(pin)
    q = sample(blended(motorised(validator.arm), validator, corners))
    assert gaps(LENGTHS, pin, q[::3]).min() - RADIUS >= CLEARANCE
    assert np.linalg.norm(q - corners[1], axis=1).min() > 0.02


def test_a_blend_is_slowed_where_braking_for_one_leg_adds_to_setting_off_on_the_next():
    body = Body(round_the_post().arm, (Link(1.0, max_torque=1.0), Link(1.0, max_torque=1.0)), 0.0, 0.0)
    q = sample(blended(body, round_the_post(), np.array([[1.0, 0], [2.0, 0], [1.0, 0]])))
    assert 0.7 < torque_share(body, q) <= 0.86


def test_braking_keeps_to_the_way_that_was_checked():
    body = motorised(round_the_post().arm)
    going = Quintic(np.array([[1.0, 0], [0, 2], [0, 0]]), (2.5, 0), 2.0)
    q, way = sample(BrakeAlongPath(body, going, 0.7)), sample(going)
    assert q[:2] == approx(way[700:702], abs=1e-7) and q[-2] == approx(q[-1], abs=1e-9)
    assert distance_to_polyline(q, way[700:1500:5]).max() < 1e-4
    assert (np.diff(np.linalg.norm(np.diff(q, axis=0), axis=1))[len(q) // 4 :] <= 1e-7).all()
    assert torque_share(body, q) <= 1
