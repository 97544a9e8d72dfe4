import numpy as np
import pytest
from numpy.testing import assert_allclose

from armsim import DHArm, PlanarArm
from armsim.kinematics.workspace import planar_region, side_region, top_region
from tests.kinematics.arms import (
    MEARM_ROWS,
    allowed_poses,
    kit,
    limited,
    lopsided,
    notebook,
    random_planar,
    tip_of,
    upright,
)


def covered(polygons, points):
    """By counting the edges that a ray from each point crosses."""
    x, y, result = points[:, :1], points[:, 1:], np.zeros(len(points), bool)
    for polygon in polygons:
        (x0, y0), (x1, y1) = polygon.T, np.roll(polygon, 1, axis=0).T
        on_left = ((x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)) * np.sign(y1 - y0) > 0
        result |= (((y0 > y) != (y1 > y)) & on_left).sum(axis=1) % 2 == 1
    return result


def reached(arm, points):
    near = arm.limits.clamp(arm.zero_pose)
    return np.array([bool(arm.solutions(tuple(point), None, near)) for point in points.tolist()])


@pytest.mark.parametrize("count", [2, 3])
def test_the_region_holds_the_sampled_poses_and_nothing_out_of_reach(count):
    rng = np.random.default_rng(count)
    for arm in [PlanarArm([2, 1, 0.5][:count]), *(random_planar(rng, count) for _ in range(25))]:
        polygons = planar_region(arm.solver)
        # Chords cut a hair off the rim, where the tips of a nearly straight arm crowd.
        tips = tip_of(arm, allowed_poses(arm, rng, 60))
        for tip in tips[~covered(polygons, tips)]:
            assert np.linalg.norm(np.concatenate(polygons) - tip, axis=1).min() < 0.015 * arm.reach
        points = rng.uniform(-1, 1, (60, 2)) * arm.reach
        assert reached(arm, points[covered(polygons, points)]).all()


def test_a_free_arm_covers_a_ring():
    points = np.random.default_rng(0).uniform(-3, 3, (300, 2))
    radii = np.hypot(*points.T)
    assert (covered(planar_region(PlanarArm([2, 1]).solver), points) == ((radii > 1) & (radii < 3))).all()


def test_one_link_gives_its_arc():
    (arc,) = planar_region(limited([2], (90, 270)).solver)
    assert_allclose(arc[[0, -1]], [(0, 2), (0, -2)], atol=1e-12)
    assert_allclose(np.hypot(*arc.T), 2)
    assert arc[:, 0].max() < 1e-12


@pytest.mark.parametrize("make", [lambda: DHArm(MEARM_ROWS), upright, notebook, kit, lopsided])
def test_the_side_and_top_views_of_a_turntable_arm(make):
    arm, rng = make(), np.random.default_rng(4)
    side, poses = side_region(arm.shape, arm.turntable.plane), allowed_poses(arm, rng, 200)
    tips, yaws = tip_of(arm, poses), poses[:, 0] + arm.rows[0].theta
    in_plane = np.column_stack([tips[:, 0] * np.cos(yaws) + tips[:, 1] * np.sin(yaws), tips[:, 2]])
    assert covered(side, in_plane).mean() > 0.96
    for height in tips[:2, 2]:
        points = rng.uniform(-1, 1, (150, 2)) * arm.reach
        expected = reached(arm, np.column_stack([points, np.full(150, height)]))
        assert (
            covered(top_region(arm.shape, arm.limits.ranges[0], side, height), points) != expected
        ).sum() <= 1
    assert top_region(arm.shape, arm.limits.ranges[0], side, 10) == []
