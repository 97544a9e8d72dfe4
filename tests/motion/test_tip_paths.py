import numpy as np
import pytest
from numpy.testing import assert_allclose

from armsim.errors import InputError
from armsim.motion.tip_paths import GLIDE, INK, TRAVEL, arc, circle, strokes_path, subdivide
from tests.motion.checks import distance_to_polyline


@pytest.mark.parametrize(("via", "sweep"), [((0.6, 0.8), 90), ((-1, 0), -270)])
def test_an_arc_goes_the_way_that_passes_via(via, sweep):
    x, y = arc((1, 0), via, (0, 1), 3).points.T
    assert_allclose(np.hypot(x, y), 1)
    assert_allclose(np.degrees(np.unwrap(np.arctan2(y, x))), np.linspace(0, sweep, len(x)), atol=1e-9)


def test_an_arc_in_space_passes_its_three_points():
    for given in np.random.default_rng(5).uniform(-1, 1, (30, 3, 3)):
        points = arc(*map(tuple, given), 3).points
        assert_allclose(points[[0, -1]], given[[0, 2]], atol=1e-9)
        assert distance_to_polyline(given[1:2], points)[0] < 2e-5


@pytest.mark.parametrize(
    ("via", "end"), [((1, 1), (2, 2)), ((0, 0), (1, 0)), ((1, 0), (0, 0)), ((0, 0), (0, 0))]
)
def test_points_on_one_line_make_no_arc(via, end):
    with pytest.raises(InputError, match="one line"):
        arc((0, 0), via, end, 3)


def test_a_circle_is_level_and_runs_anticlockwise_from_beside_the_tip():
    points = circle((1, 1, 0.3), 0.5, (1, 5, 0), 3).points
    assert_allclose(points[[0, -1]], [(1, 1.5, 0.3)] * 2)
    assert_allclose(np.linalg.norm(points - (1, 1, 0.3), axis=1), 0.5)
    assert_allclose(points[:, 2], 0.3)
    assert points[1, 0] < 1


def test_subdividing_cuts_each_span_evenly():
    assert_allclose(subdivide(np.array([[0.0], [3], [4]]), np.array([1, 3, 2]))[:, 0], [0, 1, 2, 3, 3.5, 4])


def test_the_pen_lifts_between_strokes():
    strokes = [np.array([[0.0, 0], [1, 0]]), np.array([[2.0, 0], [2, 2]])]
    flat, lifted = strokes_path(strokes, None, 0.1), strokes_path(strokes, 0.5, 0.1)
    assert flat.span_types.tolist() == [TRAVEL, INK] * 2
    assert flat.lengths.tolist() == [0, 1, 0, 2]
    assert lifted.span_types.tolist() == [TRAVEL, GLIDE, INK, GLIDE] * 2
    assert_allclose(lifted.points[:, 2], [0.6, 0.5, 0.5, 0.6] * 2)
