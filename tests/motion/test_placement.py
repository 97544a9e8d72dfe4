import numpy as np
import pytest
from numpy.testing import assert_allclose

from armsim import DHArm, PlanarArm
from armsim.motion.path_ik import PathDoesNotFit, trace
from armsim.motion.placement import extent, free_box, place
from armsim.motion.tip_paths import strokes_path
from tests.kinematics.arms import MEARM_ROWS, allowed_poses, inside, kit, limited, notebook, tip_of, upright

ARMS = [
    (PlanarArm([2, 1]), None),
    (PlanarArm([1, 1]), None),
    (limited([1, 1], (-180, 180), (10, 170)), None),
    (limited([0.2, 0.15], (0, 180), (-160, -20)), None),
    (PlanarArm([2, 1, 0.5]), None),
    (limited([2, 1, 0.5], (0, 180), (-150, 150), (-90, 90)), None),
    (DHArm(MEARM_ROWS), 0.0),
    (upright(), 0.0),
    (notebook(), 0.05),
    (kit(), 0.04),
]


def test_a_drawing_is_scaled_evenly_and_centred():
    (placed,) = place([np.array([(10.0, 10), (14, 12)])], (0, 0, 2, 2))
    assert_allclose(placed, [(0, 0.5), (2, 1.5)])


@pytest.mark.parametrize(("stroke", "placed"), [([(0, 5), (4, 5)], [(0, 1), (2, 1)]), ([(7, 7)], [(1, 1)])])
def test_a_drawing_with_no_area_is_placed_too(stroke, placed):
    assert_allclose(place([np.array(stroke, float)], (0, 0, 2, 2))[0], placed)


@pytest.mark.parametrize(("arm", "height"), ARMS, ids=repr)
@pytest.mark.parametrize("size", [(1, 1), (3, 1), (0, 1)])
def test_a_drawing_that_fills_the_free_box_can_be_traced(arm, height, size):
    pose = tuple(allowed_poses(arm, np.random.default_rng(8), 1)[0].tolist())
    hatching = np.array([(x, y) for y in np.linspace(0, 1, 7) for x in (0, 1)]) * size
    box = free_box(arm, extent([hatching])[1], pose, height)
    sides = np.subtract(box[2:], box[:2])
    assert_allclose(sides / sides.max(), np.divide(size, max(size)), atol=1e-6)
    assert sides.max() > 0.15 * arm.reach
    route, poses = trace(arm, strokes_path(place([hatching], box), height, 0.002), pose, None, None)
    assert inside(arm, poses).all()
    assert_allclose(tip_of(arm, poses), route.points, atol=1e-4 * arm.reach)


@pytest.mark.parametrize(("arm", "height"), [(PlanarArm([1]), None), (kit(), 1.0)], ids=repr)
def test_an_arm_that_covers_no_area_gets_a_box_to_show_the_drawing_in(arm, height):
    pose, square = arm.limits.clamp(arm.zero_pose), np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])
    route = strokes_path(place([square], free_box(arm, np.ones(2), pose, height)), height, 0.002)
    with pytest.raises(PathDoesNotFit, match="does not fit"):
        trace(arm, route, pose, None, None)
