import numpy as np
import pytest

import armsim
from armsim.motion.time_parameterisation import least_path_duration
from armsim.planning import forecast, time_limit
from tests.simulation.scenes import MEARM, scene_of


def test_thousands_of_lines_are_refused_before_any_is_planned(monkeypatch):
    scene = scene_of([2, 1], *({"line_to": [2, (-1) ** n]} for n in range(4000)), start=[0, 90])
    monkeypatch.delattr("armsim.planning.paths._joint_paths")
    with pytest.raises(armsim.SceneError, match="limit of 3600 s"):
        armsim.run(scene)


@pytest.mark.parametrize(("length", "speed"), [(0.001, 1), (0.05, 1), (1, 0.5), (2, 3)])
def test_the_quick_estimate_never_exceeds_the_real_time(length, speed):
    scene = scene_of([2, 1], {"line_to": [2, 1 - length], "speed": speed}, start=[0, 90])
    assert length / speed < least_path_duration(length, speed, 3) <= armsim.run(scene).duration


def svg(strokes):
    lines = "".join(f'<polyline points="{" ".join(map(str, stroke.ravel()))}"/>' for stroke in strokes)
    return f'<svg xmlns="http://www.w3.org/2000/svg">{lines}</svg>'


def table(heading, rows):
    return "\n".join([heading, *(",".join(map(str, row)) for row in rows)])


SCRIBBLE = np.random.default_rng(0).uniform(1, 2, (6000, 2)).round(3)


@pytest.mark.parametrize(
    ("step", "text"),
    [
        ({"draw": "f.svg", "sort": True}, svg([SCRIBBLE])),
        ({"follow": "f.csv", "speed": 0.3}, table("x,y", SCRIBBLE)),
        ({"follow": "f.csv"}, table("q1_deg,q2_deg", [(0, 0), (170, 0)] * 2000)),
    ],
    ids=["drawing", "points", "joints"],
)
def test_a_file_that_lasts_too_long_is_refused_before_it_is_planned(step, text, monkeypatch):
    scene = scene_of([2, 1], step, files={"f.svg": text, "f.csv": text})
    monkeypatch.delattr("armsim.planning.paths._joint_paths")
    with pytest.raises(armsim.SceneError, match="limit of 3600 s"):
        armsim.run(scene)


def test_a_long_table_in_the_wrong_unit_is_out_of_reach_rather_than_too_long():
    scene = scene_of([2, 1], {"follow": "f.csv"}, files={"f.csv": table("x,y", 1e5 * SCRIBBLE[:9])})
    assert "does not fit" in armsim.run(scene).steps[0].message


@pytest.mark.parametrize("links", [[2, 1], [0.2, 0.1, 0.05], MEARM], ids=["two", "three", "mearm"])
@pytest.mark.parametrize(("size", "points"), [(0.3, 2), (0.002, 2), (0.1, 8), (0.003, 60)])
def test_a_drawings_estimate_never_exceeds_its_planned_time(links, size, points):
    dice = np.random.default_rng(points)
    headings = dice.normal(0, size * 20, (6, points)).cumsum(axis=1)
    steps = size * np.stack([np.cos(headings), np.sin(headings)], axis=-1)
    files = {"f.svg": svg(dice.random((6, 1, 2)) + steps.cumsum(axis=1))}
    scene = scene_of(links, {"draw": "f.svg"}, files=files, start=[0, 60, -90][: len(links)])
    (planned,) = forecast.forecast(scene)
    least = time_limit.least_of_file(scene.body, scene.steps[0], scene.start)
    assert 0.3 * planned.duration < least < planned.duration
