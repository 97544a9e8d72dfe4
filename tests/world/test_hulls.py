"""Distances between convex hulls, and the hulls that cover a mesh."""

import numpy as np
import pytest
from scipy.optimize import nnls
from scipy.spatial.transform import Rotation

from armsim.formats.meshes import mesh as meshes
from armsim.formats.meshes.convex_decomposition import MOST_VERTICES, decompose, simplified_hull
from armsim.world import gjk
from armsim.world.hulls import bounding_capsule


def distance(first, second):
    """As least squares over the weights of every a − b, which must add up to 1."""
    differences = (first[:, None] - second).reshape(-1, 3)
    weights = nnls(
        np.vstack([differences.T, np.full(len(differences), 1e4)]), [0, 0, 0, 1e4], maxiter=10_000
    )[0]
    return np.linalg.norm(weights @ differences / weights.sum())


def random_pairs(count):
    """Points, segments, flat patches and solids; apart, all but touching, and overlapping."""
    chance = np.random.default_rng(0)
    hulls = [
        chance.normal(size=(chance.choice([1, 2, 4, 12]), 3)) * chance.choice([0, 0.3, 1], 3)
        for _ in range(2 * count)
    ]
    frames = np.dstack(
        [Rotation.random(2 * count, random_state=1).as_matrix(), chance.normal(size=(2 * count, 3))]
    )
    frames[::4, :, :3] = np.eye(3)  # parallel faces are the delicate case
    placed = gjk.Placed(gjk.packed(hulls), np.arange(2 * count), frames)
    points = [hull @ frame[:, :3].T + frame[:, 3] for hull, frame in zip(hulls, frames, strict=True)]
    true = np.array([distance(points[index], points[count + index]) for index in range(count)])
    return placed.taking(np.arange(count)), placed.taking(count + np.arange(count)), true, points


def test_gjk_agrees_with_least_squares_and_never_overstates():
    first, second, true, points = random_pairs(300)
    guesses = np.random.default_rng(2).normal(size=(3, 300))
    found, apart = gjk.separation(first, second, guesses, 1e-7, witnesses=True), true > 1e-6
    assert 5 < (~apart).sum() < 100
    assert found.distances[apart] == pytest.approx(true[apart], abs=1e-6)
    assert (found.distances[~apart] < 1e-6).all()
    for index in np.flatnonzero(apart)[:40]:
        witness = found.points[None, :, index]
        assert distance(witness, points[index]) < 1e-5
        assert distance(witness, points[300 + index]) == pytest.approx(true[index], abs=1e-5)
    rough = gjk.separation(first, second, guesses, 1e-7, exact_below=0.2).distances
    assert (rough < true + 1e-6).all() and (rough[apart] > np.minimum(true[apart], 0.2) - 1e-6).all()


def test_hulls_cover_a_horseshoe_and_leave_its_gap_free():
    corners = [(0, 0, 0.1), (0, 0, 0), (0.06, 0, 0), (0.06, 0, 0.1)]
    bars = [meshes.capsule_between(*corners[index : index + 2], 0.008, 24) for index in range(3)]
    vertices, faces = meshes.joined(bars)
    hulls = [simplified_hull(points) for points in decompose(vertices[faces], 6, 0.06)]
    assert max(len(points) for points, _ in hulls) <= MOST_VERTICES

    def gap(point):
        return min(distance(np.array([point]), points) - skin for points, skin in hulls)

    assert max(map(gap, [*vertices[::5], *vertices[faces[::11]].mean(axis=1)])) < 1e-7
    assert gap((0.03, 0, 0.07)) == pytest.approx(0.022, abs=0.002)


@pytest.mark.parametrize("sides", [(1, 1, 1), (5, 1, 0.2), (1, 1, 0), (0, 0, 0)])
def test_a_bounding_capsule_holds_every_point(sides):
    points = np.random.default_rng(0).uniform(-1, 1, (30, 3)) * sides + 3
    start, end, radius = bounding_capsule(points)
    gaps = [distance(point[None], np.array([start, end])) for point in points]
    assert max(gaps) == pytest.approx(radius, abs=1e-6)
