"""`ik` with no present pose takes a short cut. From all zeros, the general solver must say the same."""

import numpy as np
import pytest

from armsim import DHArm, PlanarArm, Unreachable

RANGES = [None, (-170, 170), (0, 180), (-90, 90), (150, 210), (-360, 360), (-400, -100), (-135, 0)]
TURNTABLE = [(0.1, np.pi / 2, 0.5), (1, 0, 0, 0.3), (0.8, 0, 0), (0.4, 0, 0)]


def answer(arm, *point, **options):
    try:
        return np.array(arm.ik(*point, **options))
    except Unreachable as error:
        return np.array(error.nearest)


@pytest.mark.parametrize(
    ("kind", "links"),
    [(PlanarArm, [2, 1, 0.5][:count]) for count in (1, 2, 3)]
    + [(DHArm, TURNTABLE[:count]) for count in (3, 4)],
)
def test_the_short_cut_gives_the_same_postures_on_the_same_turns(kind, links):
    rng = np.random.default_rng(0)
    for _ in range(12):
        ranges = [RANGES[index] for index in rng.integers(len(RANGES), size=len(links))]
        arm = kind(links, [pair and np.radians(pair).tolist() for pair in ranges])
        poses = rng.uniform(*np.transpose(arm.spans), (12, len(links)))
        stops = np.transpose(arm.limits.ranges)[1]
        poses[:3] = np.where((rng.random((3, len(links))) < 0.4) & np.isfinite(stops), stops, poses[:3])
        for q in poses.tolist():
            point, phi = arm.tip_point(q), arm.held_phi(q)
            quick, general = answer(arm, *point, phi=phi), answer(arm, *point, phi=phi, near=arm.zero_pose)
            assert quick == pytest.approx(general, abs=1e-7)


def test_whole_numbers_give_floats():
    down, up = PlanarArm([2, 1]).ik(-2, 1)
    assert np.degrees([*down, *up]) == pytest.approx([126.8699, 90, 180, -90], abs=1e-4)
    assert {type(angle) for angle in down} == {float}
