"""Paths under control, judged from the logged joints against the geometry that the step names."""

from itertools import pairwise

import numpy as np
import pytest

from armsim.simulation.runner import play
from tests.kinematics.arms import tip_of
from tests.simulation.scenes import MEARM, scene_of

ARMS = {  # links, start, the size of the figures, their height
    "two links": ([2, 1], [0, 90], 3.0, []),
    "three links": ([2, 1, 0.5], [0, 90, -30], 3.0, []),
    "meArm": (MEARM, [20, 60, -100], 0.2, [0.04]),
}
CORNERS = np.array([[0.5, 0.2], [0.7, 0.2], [0.7, 0.4], [0.5, 0.4], [0.5, 0.2]])
SVG = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 10 10">
<path stroke="black" fill="none" d="M0 10 H10 V0"/><path stroke="black" fill="none" d="M0 0 H5"/></svg>"""


def off_lines(tips, *polylines):
    distances = []
    for a, b in (pair for line in polylines for pair in pairwise(np.array(line))):
        share = np.clip((tips - a) @ (b - a) / ((b - a) @ (b - a)), 0, 1)
        distances.append(np.linalg.norm(tips - a - np.outer(share, b - a), axis=1))
    return np.min(distances, axis=0)


def off_circle(tips, centre, radius):
    offset = tips - centre
    return np.hypot(np.hypot(offset[:, 0], offset[:, 1]) - radius, offset[:, 2:].sum(axis=1))


@pytest.mark.parametrize("kind", ["line_to", "arc_to", "circle", "follow", "draw"])
@pytest.mark.parametrize("name", ARMS)
def test_the_tip_keeps_to_the_path(name, kind):
    links, start, size, height = ARMS[name]
    a, b, c, d, _ = corners = [[*corner, *height] for corner in (size * CORNERS).tolist()]
    centre, radius = np.add(a, c) / 2, size * 0.02**0.5
    half = (np.add(c, d) / 2).tolist()
    step, off, passes = {
        "line_to": ({"line_to": c}, lambda tips: off_lines(tips, [a, c]), [c]),
        "arc_to": ({"arc_to": d, "via": b}, lambda tips: off_circle(tips, centre, radius), [b, c, d]),
        "circle": (
            {"circle": centre.tolist(), "radius": radius},
            lambda tips: off_circle(tips, centre, radius),
            corners,
        ),
        "follow": ({"follow": "way.csv"}, lambda tips: off_lines(tips, corners), corners),
        "draw": (
            {"draw": "mark.svg", "box": a[:2] + c[:2]},
            lambda tips: off_lines(tips, [a, b, c], [d, half]),
            [a, b, c, d, half],
        ),
    }[kind]
    files = {"way.csv": "\n".join(",".join(map(str, corner)) for corner in corners), "mark.svg": SVG}
    pen = {"pen": "up" if kind == "draw" else "down"}
    scene = scene_of(links, {"move_to": a}, pen, step, start=start, files=files, feedforward="model")
    played = play(scene, 1000)
    report, inked = played.simulation.reports[-1], played.rows.pen == 1
    tips, allowed = tip_of(scene.arm, played.rows.joints[inked]), 2e-4 * scene.arm.reach
    assert played.ok
    assert not inked[played.rows.time < report.start - 1e-9].any()
    assert off(tips).max() < allowed
    assert all(np.linalg.norm(tips - point, axis=1).min() < 2 * allowed for point in passes)
    assert len(set(np.sign(played.rows.joints[inked, 2 if height else 1]))) == 1
    assert 0 < report.deviation.rms <= report.deviation.worst < allowed
    if kind == "draw":
        assert np.diff(inked.astype(int))[np.diff(inked)].tolist() == [1, -1, 1, -1]


def test_the_reported_deviation_is_the_one_in_the_log():
    links = [{"length": length, "pid": {"kp": 300, "ki": 900, "kd": 60}} for length in (2, 1)]
    scene = scene_of(links, {"line_to": [0, 2], "speed": 0.5}, start=[0, 90])
    played = play(scene, 1000)
    off = off_lines(tip_of(scene.arm, played.rows.joints), [[2, 1], [0, 2]])
    on_the_way = played.rows.time < played.simulation.plan.path.duration
    worst, rms = played.simulation.reports[0].deviation
    assert worst == pytest.approx(off.max(), rel=0.01)
    assert rms == pytest.approx(np.sqrt(np.mean(off[on_the_way] ** 2)), rel=0.01)
    speeds = np.linalg.norm(np.diff(tip_of(scene.arm, played.rows.setpoints), axis=0), axis=1) * 1000
    assert speeds.max() == pytest.approx(0.5, rel=0.01)


@pytest.mark.parametrize(
    "step", [{"line_to": [-2, -1]}, {"line_to": [4, 1]}, {"circle": [2, 0], "radius": 1.5}]
)
def test_a_path_that_does_not_fit_fails_without_moving(step):
    played = play(scene_of([2, 1], step, {"wait": 0.3}, start=[0, 90]))
    failed, waited = played.simulation.reports
    assert "first bad point" in failed.message
    assert waited.ok
    assert np.abs(played.rows.joints - [0, np.pi / 2]).max() < 1e-9
