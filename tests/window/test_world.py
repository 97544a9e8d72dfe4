"""Picking, placing and arranging with the mouse, and configuration space."""

import math
import tomllib
from pathlib import Path

import numpy as np
import pygame
import pytest
from pytest import approx
from shapely import LineString, Point

import armsim
from armsim.simulation.simulation import Phase
from tests.window.driver import Driver

BENCH = """
arm = { links = [1, 0.8, 0.3], start = [90, -60, -60] }
[world]
floor = -0.2
[[world.obstacles]]
name = "shelf"
box = [-1.6, 0.3, -1, 0.4]  # mine
[[world.parts]]
name = "block"
box = [1.2, -0.2, 1.3, -0.1]
"""
BALL = "arm = { links = [1, 0.8], start = [0, 0] }\nworld.obstacles = [{ circle = [0, 1.4], radius = 0.3 }]"


def opened(text):
    Path("s.toml").write_text(text)
    return Driver("s.toml")


def world_saved(window):
    window.key("s", mod=pygame.KMOD_CTRL)
    return tomllib.loads(Path("s.toml").read_text())["world"]


@pytest.mark.parametrize("recording", [False, True])
def test_a_click_picks_a_part_and_the_next_sets_it_on_what_is_beneath(recording, armsim_run):
    window = opened(BENCH)
    if recording:
        window.key("k")
    for point in ((1.25, -0.15), (-1.3, 0.8)):
        window.click(point)
        window.settle()
    assert window.sim.loop.environment.centres(window.sim.joints)["block"] == approx((-1.3, 0.45), abs=0.01)
    assert window.app.status_bar.message().text.startswith("Set the part down")
    if recording:
        world_saved(window)
        assert [step.kind for step in armsim.load_scene("s.toml").steps] == ["pick", "place"]
        assert armsim_run("run s.toml --json").json["parts"]["block"] == approx((-1.3, 0.45), abs=0.01)


@pytest.mark.slow
def test_a_part_is_picked_and_stacked_in_the_top_view():
    window = Driver("mearm-kit")
    window.click((0.082, 0.142), view=1)
    window.settle()
    assert window.sim.loop.environment.held == 0
    window.click((-0.08, 0.14), view=1)
    window.settle()
    assert window.sim.loop.environment.centres(window.sim.joints)["block"] == approx(
        (-0.08, 0.14, 0.038), abs=0.008
    )


def test_recorded_clicks_round_an_obstacle_replay_to_the_same_pose():
    window = opened(BALL)
    window.key("k")
    window.click((-1.5, 0.5))
    window.click((1, -1))
    window.wait(1)
    window.settle()
    world_saved(window)
    result = armsim.run("s.toml")
    assert result.ok and len(result.steps) == 2 and result.joints[-1] == approx(window.sim.joints, abs=1e-3)


def test_things_are_added_dragged_resized_and_deleted_with_undo():
    window = opened(BENCH)
    window.key("w")
    window.drag([window.pixel((-1.3, 0.35)), window.pixel((-1.2, 0.6)), window.pixel((-1.3, 0.85))])
    assert world_saved(window)["obstacles"][0]["box"] == approx([-1.6, 0.8, -1, 0.9], abs=0.02)
    window.drag([window.pixel((-1, 0.9)), window.pixel((-0.8, 1.2))])
    assert world_saved(window)["obstacles"][0]["box"] == approx([-1.6, 0.8, -0.8, 1.2], abs=0.03)
    assert "# mine" in Path("s.toml").read_text()
    window.key("delete")
    assert "obstacles" not in world_saved(window)
    for _ in range(3):
        window.key("z", mod=pygame.KMOD_CTRL)
    assert world_saved(window)["obstacles"][0]["box"] == [-1.6, 0.3, -1, 0.4]


@pytest.mark.parametrize("scene", ["2,1", "six-joint", "scara"])
def test_whatever_is_added_is_clear_of_the_arm(scene):
    window = Driver(scene)
    window.key("w")
    before = len(window.bench.world_editor.items)
    for name in ("+ Part", "+ Box", "+ Ball"):
        window.press(name)
    assert len(window.bench.world_editor.items) == before + 3
    assert window.session.scene.start == approx(window.bench.files.document.opened.start)


def test_a_shadow_is_where_shapely_finds_the_arm_in_the_obstacle():
    window = opened(BALL)
    window.key("j")
    chart, colour, counts = (
        window.bench.viewport.scene_view.joint_map,
        window.bench.ui.theme.obstacles[0],
        [0, 0],
    )
    for pose in np.random.default_rng(0).uniform(-3.1, 3.1, (1500, 2)):
        elbow = np.array([math.cos(pose[0]), math.sin(pose[0])])
        tip = elbow + 0.8 * np.array([math.cos(pose.sum()), math.sin(pose.sum())])
        gap = LineString([(0, 0), elbow, tip]).distance(Point(0, 1.4)) - 0.3 - 0.02 * 1.8
        x = chart.area.left + (pose[0] / math.tau + 0.5) * chart.area.width
        y = chart.area.bottom - (pose[1] / math.tau + 0.5) * chart.area.height
        if abs(gap) > 0.03:
            is_shaded = np.abs(np.subtract(window.surface.get_at((int(x), int(y)))[:3], colour)).max() < 30
            assert is_shaded == (gap < 0)
            counts[int(is_shaded)] += 1
    assert min(counts) > 20


def test_a_click_in_configuration_space_sends_the_arm_there():
    window = opened(BALL)
    window.key("j")
    area = window.bench.viewport.scene_view.joint_map.area
    window.drag([(area.left + area.width // 4, area.top + area.height // 4)])
    window.settle()
    assert np.degrees(window.sim.joints) == approx([-90, 90], abs=1.5)


def test_a_path_is_drawn_in_configuration_space():
    window = opened(BALL)
    window.key("j")
    before = pygame.surfarray.array3d(
        window.surface.subsurface(window.bench.viewport.scene_view.joint_map.area)
    )
    window.session.send(armsim.LineTo((0.5, -0.5)))
    while window.sim.phase is Phase.PLANNING:
        window.sim.plan_ahead()
    window.draw()
    after = pygame.surfarray.array3d(
        window.surface.subsurface(window.bench.viewport.scene_view.joint_map.area)
    )
    assert (before != after).any(axis=2).sum() > 200


def test_a_step_keeps_its_part_when_that_is_renamed_or_another_is_deleted():
    parts = "".join(f"[[world.parts]]\nbox = [{x}, -0.2, {x + 0.1}, -0.1]\n" for x in (0.8, 1.2, 1.5))
    window = opened(BENCH.split("[[")[0] + parts + '[[steps]]\npick = "part 2"')
    world_editor = window.bench.world_editor

    def picked():
        scene = window.session.scene
        name = scene.steps[0].part
        return name, scene.world.parts[scene.world.part_names.index(name)].box[0]

    world_editor.choose(0)
    world_editor.delete()
    assert picked() == ("part 1", 1.2)
    world_editor.set_key(0, "name", "cube")
    assert picked() == ("cube", 1.2)
    world_editor.set_key(0, "name", None)
    assert picked() == ("part 1", 1.2)
