import json
from pathlib import Path

import pytest

import armsim
from armsim.cli.main import main
from tests.simulation.scenes import MEARM, scene_of

FROZEN = Path(__file__).parents[1] / "scene" / "format-1-world.toml"


@pytest.mark.parametrize(
    ("world", "said"),
    [
        ({"obstacles": [{}]}, "one shape"),
        ({"obstacles": [{"circle": [2, 2]}]}, "takes a radius"),
        ({"obstacles": [{"box": [2, 2, 1, 3]}]}, "box"),
        ({"obstacles": [{"box": [1, 1, 1, 2, 2, 2]}]}, "box"),
        ({"obstacles": [{"polygon": [[1, 1], [2, 2]]}]}, "3 to 200 corners"),
        ({"obstacles": [{"circle": [1, 0], "radius": 0.3}]}, "link . is in obstacle 1"),
        ({"parts": [{"name": "a", "box": [1, 1, 2, 2]}] * 2}, "two parts"),
        ({"parts": [{"name": "a"}]}, "box"),
        ({"flor": 0}, "floor"),
    ],
)
def test_a_bad_world_is_refused_with_its_place(world, said):
    with pytest.raises(armsim.SceneError, match=f"scene.toml.*{said}"):
        scene_of([1, 1], start=[0, 0], world=world)


def test_a_polygon_is_refused_in_space():
    with pytest.raises(armsim.SceneError, match="planar arm"):
        scene_of(MEARM, world={"obstacles": [{"polygon": [[1, 1, 1], [2, 1, 1], [1, 2, 1]]}]})


def test_a_misspelt_part_is_suggested():
    with pytest.raises(armsim.SceneError, match='"block"'):
        scene_of([1, 1], {"pick": "blok"}, world={"parts": [{"name": "block", "box": [1, 1, 2, 2]}]})


def test_every_key_of_a_world_opens_and_runs(capsys):
    world = armsim.load_scene(FROZEN).world
    assert (world.floor, world.clearance, world.self_collision) == (0, 0.005, True)
    assert world.obstacles[1].circle == pytest.approx((0.2, 0.7))
    main(["run", str(FROZEN), "--json"])
    report = json.loads(capsys.readouterr().out)
    assert report["parts"] == {"block": pytest.approx([-48, 32], abs=0.01)}
    assert [(hit["link"], hit["with"]) for hit in report["collisions"]][:1] == [(3, "ball")]


def test_ik_marks_the_solutions_that_collide(capsys):
    main(["ik", str(FROZEN), "50", "5", "--phi", "-45", "--json"])
    for solution in (solutions := json.loads(capsys.readouterr().out)["solutions"]):
        assert solution["collides"] == (solution["elbow"] == "down")  # that elbow is under the floor
    assert len(solutions) == 2
