from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from armsim.motion.sorting import least_lifts, sorted_strokes

ORIGIN = np.zeros(2)


def arrays(*strokes):
    return [np.array(stroke, float) for stroke in strokes]


def travel(strokes, start=ORIGIN):
    ends = [start, *(stroke[-1] for stroke in strokes)]
    return sum(np.hypot(*(stroke[0] - end)) for stroke, end in zip(strokes, ends, strict=False))


def segments(strokes):
    return Counter(frozenset(pair) for stroke in strokes for pair in pairwise(map(tuple, stroke.tolist())))


@pytest.mark.parametrize("seed", range(30))
def test_the_ink_is_unchanged_and_the_order_repeats(seed):
    """On a coarse grid, so that ends meet, and loops, dots and doubled lines turn up."""
    random = np.random.default_rng(seed)
    strokes = [random.integers(0, 2 + seed, (random.integers(2, 5), 2)).astype(float) for _ in range(60)]
    strokes += [np.vstack([stroke, stroke[:1]]) for stroke in strokes[:9]] + arrays([[1, 1], [1, 1]])
    kept = [stroke.copy() for stroke in strokes]
    result = sorted_strokes(strokes, ORIGIN)
    assert segments(result) == segments(kept)
    assert travel(result) < travel(kept)
    assert all(map(np.array_equal, strokes, kept))
    assert all(map(np.array_equal, result, sorted_strokes(strokes, ORIGIN)))


def test_shuffled_hatching_is_drawn_back_and_forth():
    rows = np.random.default_rng(0).permutation(200)
    assert travel(sorted_strokes(arrays(*([[0, y], [500, y]] for y in rows)), ORIGIN)) == approx(199)


def test_a_loop_is_entered_at_its_nearest_point():
    (loop,) = sorted_strokes(arrays([[5, 5], [1, 5], [1, 1], [5, 1], [5, 5]]), ORIGIN)
    assert loop[0].tolist() == loop[-1].tolist() == [1, 1]


def test_sides_that_nearly_meet_become_one_loop():
    sides = arrays([[9, 9], [9, 1]], [[1, 1], [1, 9]], [[1.0002, 1], [9, 1]], [[9, 9.0002], [1, 9]])
    (loop,) = sorted_strokes(sides, ORIGIN)
    assert loop[0].tolist() == loop[-1].tolist() == [1, 1]


@pytest.mark.parametrize(("dash", "gap"), [(1, 0.01), (1e-4, 1e-4)])
def test_dashes_stay_apart_however_fine(dash, gap):
    dashes = [[[x, 0], [x + dash, 0]] for x in np.arange(9) * (dash + gap)]
    assert len(sorted_strokes(arrays(*dashes, [[0, 5], [10, 5]]), ORIGIN)) == 10


def test_scattered_dots_are_toured_nearly_as_well_as_can_be():
    """The shortest tour of n random points in a unit square is about 0.7124·√n + 0.5."""
    dots = [np.array([point, point]) for point in np.random.default_rng(1).random((1000, 2))]
    assert travel(sorted_strokes(dots, ORIGIN)) < 1.12 * (0.7124 * 1000**0.5 + 0.5)


def test_nothing_and_a_lone_dot():
    assert sorted_strokes([], ORIGIN) == []
    assert sorted_strokes(arrays([[2, 3], [2, 3]]), ORIGIN)[0].tolist() == [[2, 3], [2, 3]]


def test_the_least_count_of_lifts_allows_for_strokes_that_join():
    dashes = [np.array([[x, 0], [x + 0.5, 0]]) for x in range(10)]
    chain = [np.array([[x + 1e-5, 1], [x + 1, 1]]) for x in range(10)]
    loop = np.array([[0, 2], [1, 2], [0, 3], [0, 2]], float)
    assert least_lifts([*dashes, *chain, loop]) == 10 + 1 + 1
