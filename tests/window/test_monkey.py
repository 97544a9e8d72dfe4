import pytest

from tests.window import monkey


@pytest.mark.slow
@pytest.mark.parametrize("scene", ["two-link", "stacking", "mearm-kit"])
def test_random_actions_crash_nothing_and_leave_a_scene_that_reopens(scene):
    monkey.run(scene, seed=1, count=60)
