import pytest

import armsim
from armsim.motion.timing import least_path_duration
from tests.simulation.scenes import scene_of


def test_thousands_of_lines_are_refused_before_any_is_planned(monkeypatch):
    scene = scene_of([2, 1], *({"line_to": [2, (-1) ** n]} for n in range(4000)), start=[0, 90])
    monkeypatch.delattr("armsim.simulation.planner.plan_path")
    with pytest.raises(armsim.SceneError, match="limit of 3600 s"):
        armsim.run(scene)


@pytest.mark.parametrize(("length", "speed"), [(0.001, 1), (0.05, 1), (1, 0.5), (2, 3)])
def test_the_quick_estimate_never_exceeds_the_real_time(length, speed):
    scene = scene_of([2, 1], {"line_to": [2, 1 - length], "speed": speed}, start=[0, 90])
    assert length / speed < least_path_duration(length, speed, 3) <= armsim.run(scene).duration
