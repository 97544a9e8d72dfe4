"""Verdicts on planar arms of rods, checked with shapely."""

import itertools
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from shapely import LineString, Point, box

import armsim


def rods(lengths, pose):
    angles = np.cumsum(pose)
    ends = np.cumsum(np.array([np.cos(angles), np.sin(angles)]).T * np.c_[lengths], axis=0)
    return [LineString(pair) for pair in itertools.pairwise([(0, 0), *ends])]


def least_gap(lengths, radius, pose, things):
    links = rods(lengths, pose)
    gaps = [a.distance(b) - 2 * radius for i, a in enumerate(links) for b in links[i + 2 :]]
    return min(gaps + [link.distance(thing) - radius for link in links for thing in things])


@pytest.mark.parametrize("seed", range(4))
def test_a_route_that_is_planned_as_free_hits_nothing(tmp_path, seed):
    random = np.random.default_rng(seed)
    lengths, radius = random.uniform(0.1, 0.25, 3 + seed % 2), 0.012
    x, y = random.uniform(0.2, 0.35, 2)
    things = [box(x, y, x + 0.1, y + 0.02)]
    poses = (random.uniform(-2.9, 2.9, len(lengths)) for _ in range(1000))
    # Goals that are free, but folded, so that the arm passes close to itself.
    start, *goals = itertools.islice(
        (q for q in poses if 0.015 < least_gap(lengths, radius, q, things) < 0.05), 4
    )
    tables = {
        "arm": {
            "links": [{"length": a, "radius": radius} for a in lengths],
            "start": list(np.degrees(start)),
        },
        "world": {"self_collision": True, "obstacles": [{"box": things[0].bounds}]},
        "steps": [{"joints": list(np.degrees(goal))} for goal in goals],
    }
    (tmp_path / "job.toml").write_text(tomli_w.dumps(tables))
    result = armsim.run(tmp_path / "job.toml", rate=50)
    assert [step.message for step in result.steps if not step.ok and step.duration > 0.01] == []
    assert sum(step.ok for step in result.steps) >= 2
    assert min(least_gap(lengths, radius, pose, things) for pose in result.joints) > 0


def test_a_cup_is_carried_upright():
    result = armsim.run(Path(__file__).with_name("carry-level.toml"), rate=50)
    assert result.ok
    carrying = result.joints[result.time >= result.steps[1].start]
    assert np.degrees(np.ptp(carrying.sum(axis=1))) < 5
    assert rods([0.3, 0.25, 0.1], carrying[-1])[-1].distance(Point(-0.36, -0.08)) < 0.15
