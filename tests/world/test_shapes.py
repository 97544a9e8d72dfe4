"""Distances and resting heights, against shapely in the plane and brute force in space."""

from itertools import product

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose
from pytest import approx

from armsim.world import segments
from armsim.world.shapes import Ball, Box, Polygon
from tests.kinematics.tables import screw

HOOK = ((-1, -1), (2, -0.8), (1.8, 1), (1, 1.5), (1, 0), (0, 0.2), (-0.5, 2), (-1, 2))


def random_segments(dimensions, seed=0):
    """(2 ends, dimensions, 400). Half lie on a coarse grid, so many are parallel, touch or have no length."""
    ends = np.random.default_rng(seed).uniform(-2.4, 2.4, (2, dimensions, 400))
    ends[..., ::2] = ends[..., ::2].round()
    return ends


def as_shapely(ends):
    return shapely.convex_hull(shapely.multipoints(ends.transpose(2, 0, 1)))


def least_along(ends, distance):
    """The least of a convex function of points over each segment, by ternary search."""
    low, high = ends
    for _ in range(50):
        first, second = (2 * low + high) / 3, (low + 2 * high) / 3
        falls = distance(first) > distance(second)
        low, high = np.where(falls, first, low), np.where(falls, high, second)
    return distance(low)


def upright_box(centre, half, yaw):
    return Box.of(np.array(centre, float), np.array(half, float), screw(2, yaw, 0)[:3, :3])


def footprint(centre, half, yaw):
    square = shapely.box(-half[0], -half[1], half[0], half[1])
    return shapely.affinity.translate(shapely.affinity.rotate(square, yaw, use_radians=True), *centre[:2])


@pytest.mark.parametrize("scale", [1e-4, 1, 1e3])
def test_segments_are_as_far_apart_as_shapely_finds(scale):
    one, other = random_segments(2), random_segments(2, seed=1)
    expected = shapely.distance(as_shapely(one), as_shapely(other))
    assert_allclose(segments.to_segment(*one * scale, *other * scale) / scale, expected, atol=1e-9)


def test_segments_in_space_are_as_far_apart_as_a_search_finds():
    one, other = random_segments(3)[..., :60], random_segments(3, seed=1)[..., :60]
    expected = least_along(one, lambda p: least_along(other, lambda q: np.linalg.norm(p - q, axis=0)))
    assert_allclose(segments.to_segment(*one, *other), expected, atol=1e-6)


@pytest.mark.parametrize("points", [HOOK, HOOK[::-1]])
def test_the_distance_to_a_concave_polygon(points):
    ends = random_segments(2)
    expected = shapely.distance(as_shapely(ends), shapely.Polygon(points))
    assert_allclose(Polygon(points).distances(*ends), expected, atol=1e-9)


def test_the_distance_to_a_disc():
    ends = random_segments(2)
    expected = shapely.distance(as_shapely(ends), shapely.Point(0.3, -0.5)) - 0.7
    assert_allclose(Ball((0.3, -0.5), 0.7).distances(*ends), expected, atol=1e-9)


@pytest.mark.parametrize("turn", [np.eye(3), (screw(2, 0.7, 0) @ screw(0, 2.0, 0))[:3, :3]])
def test_a_moved_box_has_the_corners_and_distances_of_its_own_frame(turn):
    low, high, shift = np.array([-1, -0.5, 0]), np.array([1, 0.2, 1.4]), np.array([0, 0.5, -1])
    box, ends = Box.between((*low, *high)).moved(turn, shift), random_segments(3)
    corners = np.array(list(product(*zip(low, high, strict=True)))) @ turn.T + shift
    assert_allclose(box.corners, corners, atol=1e-12)
    assert (box.bottom, box.top) == approx((corners[:, 2].min(), corners[:, 2].max()))
    assert box.standing_on(3).corners[:, 2].min() == approx(3)

    def distance(points):
        own = (points.T - shift) @ turn
        return np.linalg.norm(own - own.clip(low, high), axis=1)

    assert_allclose(box.distances(*ends), least_along(ends, distance), atol=1e-6)


@pytest.mark.parametrize("roll", np.radians([0, 90, 180, 270]))
def test_a_tilted_box_falls_onto_its_nearest_face(roll):
    def box(tilt):
        turn = (screw(2, 0.6, 0) @ screw(0, roll + tilt, 0))[:3, :3]
        return Box.of(np.array([1.0, 2, 3]), np.array([0.1, 0.2, 0.3]), turn)

    apart = np.linalg.norm(box(0.4).levelled().corners[:, None] - box(0).corners, axis=2)
    assert apart.min(axis=0).max() < 1e-12


def test_a_part_lands_on_a_box_just_if_their_footprints_overlap():
    chance, table = np.random.default_rng(0), ((0.2, -0.1, 0.5), (0.8, 0.3, 0.25), 0.5)
    for x, y, yaw in chance.uniform(-1.3, 1.3, (150, 3)):
        part = (x, y, 2), (0.5, 0.15, 0.1), 3 * yaw
        expected = 0.75 if footprint(*table).intersects(footprint(*part)) else -np.inf
        assert upright_box(*table).top_under(upright_box(*part)) == expected


def test_a_part_lands_on_the_highest_point_beneath_it():
    disc = shapely.Point(0.3, 0.5).buffer(0.7, quad_segs=200)
    for shape, outline in ((Polygon(HOOK), shapely.Polygon(HOOK)), (Ball((0.3, 0.5), 0.7), disc)):
        for x in np.arange(-1.53, 2.5, 0.1):
            beneath = outline & shapely.box(x - 0.2, -9, x + 0.2, 9)
            expected = -np.inf if beneath.is_empty else beneath.bounds[3]
            assert shape.top_under(Box.between((x - 0.2, 3, x + 0.2, 3.2))) == approx(expected, abs=3e-3)


@pytest.mark.parametrize(
    "shape", [Box.between((0, 0, 2, 2)), Ball((1, 1), 1), Polygon(((0, 0), (2, 0), (2, 2), (0, 2)))]
)
def test_a_part_does_not_land_on_what_is_above_it_or_only_brushes_its_side(shape):
    assert shape.top_under(Box.between((0.5, -2, 1.5, -1))) == -np.inf
    assert shape.top_under(Box.between((2, 3, 3, 4))) == -np.inf
