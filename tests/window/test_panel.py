"""Sliders and the gripper, new arms, a part's fields and handles, and what a save leaves alone."""

import math
from pathlib import Path

import numpy as np
import pygame
import pytest

import armsim
from armsim.render.handles import handles_of
from armsim.scene import commands as c
from tests.window.driver import Driver

SMALL = (900, 600)


def opened(text):
    Path("arm.toml").write_text(text, encoding="utf-8")
    return Driver("arm.toml", SMALL)


def along(window, name, share):
    """The pixel at that share of a slider's track, which ends a knob's radius short of its edges."""
    rect = next(hit.rect for hit in window.app.widgets.hits if hit.name == name)
    return round(rect.x + 7 + share * (rect.width - 14)), rect.centery


def test_a_slider_moves_one_joint_and_its_drag_is_recorded_as_one_step():
    window = opened("[arm]\nlinks = [{ length = 1 }, { length = 1, limits = [0, 120] }]\nstart = [20, 10]")
    window.key("k")
    window.drag([along(window, "joint 2 slider", share) for share in (0.1, 0.9, 0.75)], pause=0.04)
    (step,) = window.session.scene.steps
    assert np.degrees(step.pose) == pytest.approx([20, 90], abs=1)
    assert window.session.goal == pytest.approx(step.pose)


def test_a_slider_stops_short_of_an_obstacle():
    window = opened("[arm]\nlinks = [1]\nstart = [0]\n[[world.obstacles]]\nbox = [-1, 0.5, 0, 1]")
    window.drag([along(window, "joint 1 slider", 0.9)])
    assert 80 < math.degrees(window.session.goal[0]) < 90 and "would hit" in window.status


def test_the_grippers_buttons_are_recorded_and_shown_only_with_a_gripper():
    assert not any(hit.name.startswith("gripper") for hit in Driver().app.widgets.hits)
    window = opened("[arm]\nlinks = [1, 1]\njaws = {}")
    window.key("k")
    for label, opening in (("Close", 0), ("Open", 1)):
        window.press(f"gripper {label}")
        window.settle()
        assert window.sim.jaws.opening(window.sim.loop.tick) == opening
    assert window.session.scene.steps == (c.Grip(True), c.Grip(False))


@pytest.mark.parametrize(
    ("shape", "joints", "dimensions"),
    [("Planar", 2, 2), ("Turntable", 3, 3), ("SCARA", 4, 3), ("Six joints", 6, 3)],
)
def test_a_new_arm_has_only_a_shape(shape, joints, dimensions):
    window = Driver("mearm", SMALL)
    window.key("n", mod=pygame.KMOD_CTRL)
    window.press(shape)
    window.bench.files.document.save(Path("new.toml"))
    scene = armsim.load_scene("new.toml")
    assert (scene.arm.joint_count, scene.arm.dimensions, scene.has_gripper) == (joints, dimensions, False)
    assert not any(spec.servo or spec.motor or spec.max_torque for spec in scene.specs)


def test_a_new_turntable_is_not_shown_as_the_mearm():
    window = Driver("mearm", SMALL)

    def lit():
        window.draw()
        rect = next(hit.rect for hit in window.app.widgets.hits if hit.name == "meArm")
        return window.count(window.app.widgets.canvas.theme.accent, rect) > 0

    assert lit()
    window.key("n", mod=pygame.KMOD_CTRL)
    window.press("Turntable")
    assert not lit()


def test_build_keeps_its_layout_at_the_fourth_link():
    window = Driver(size=SMALL)
    window.press("Build")
    names = ("Add link", "L1 (m) field", "L3 (m) field", "low limit 2")
    before = [hit.rect for hit in window.app.widgets.hits if hit.name in names]
    window.press("Add link")
    assert window.session.arm.joint_count == 4 and len(before) == 4
    assert [hit.rect for hit in window.app.widgets.hits if hit.name in names] == before


def with_a_new_part():
    window = Driver(size=SMALL)
    window.key("4")
    window.key("w")
    window.press("+ Part")
    return window, lambda: np.reshape(window.session.scene.world.parts[0].box, (2, 3))


@pytest.mark.parametrize("view", [0, 1])
def test_a_drag_moves_a_new_part_and_only_its_handles_resize_it(view):
    window, corners = with_a_new_part()
    scene_view, before = window.bench.viewport.scene_view, corners()
    x, y = scene_view.views[view].project(before.mean(axis=0), window.sim.joints).round().astype(int).tolist()
    window.drag([(x, y), (x + 12, y)])
    assert np.ptp(corners(), axis=0) == pytest.approx(np.ptp(before, axis=0))
    assert corners() != pytest.approx(before)
    scene_view = window.bench.viewport.scene_view
    spot = handles_of(scene_view.views[view], scene_view.props[0].shape, window.sim.joints)[7]
    x, y = spot.round().astype(int).tolist()
    window.drag([(x, y), (x + 8, y)])
    assert np.ptp(corners(), axis=0) != pytest.approx(np.ptp(before, axis=0))


def test_a_new_box_in_space_is_a_low_stand_for_a_part():
    window, corners = with_a_new_part()
    window.press("+ Box")
    low, high = np.reshape(window.session.scene.world.obstacles[0].box, (2, 3))
    assert low[2] == pytest.approx(corners()[0, 2])
    assert high[2] - low[2] == pytest.approx((high[0] - low[0]) / 2)


def test_a_parts_place_and_size_have_their_own_fields():
    window, corners = with_a_new_part()
    floor = corners()[0, 2] * 1000
    for name, text in {
        "place x": "100",
        "place y": "60",
        "size x": "20",
        "size y": "10",
        "size z": "30",
    }.items():
        window.press(f"object {name}")
        window.type(text)
    wanted = np.array([[90, 55, floor], [110, 65, floor + 30]]) / 1000
    assert corners() == pytest.approx(wanted)
    window.press("object size x")
    window.type("0")
    assert corners() == pytest.approx(wanted) and "above 0" in window.status


def test_save_as_leaves_the_held_part_and_the_placed_one_where_they_are():
    """A new part is a load, so the save sizes the default motors afresh, and that restarts the simulation."""
    window = opened("[arm]\nlinks = [1, 1]\nstart = [90, -90]\n[world]\nfloor = -0.5")
    parts = [
        {"name": "a", "box": [1, -0.5, 1.1, -0.4]},
        {"name": "b", "box": [1.4, -0.5, 1.5, -0.4], "mass": 2},
    ]
    window.bench.files.document.edit({("world", "parts"): parts})
    for command in (c.Pick("a"), c.Place((0.7, -0.5)), c.Pick("b")):
        window.bench.controls.command(command)
        window.settle()
    window.key("s", mod=pygame.KMOD_CTRL | pygame.KMOD_SHIFT)
    window.type("other")
    environment = window.sim.loop.environment
    assert Path("other.toml").exists() and environment.held == 1
    assert environment.boxes[0].centre == pytest.approx((0.7, -0.45), abs=0.01)
    window.bench.files.document.edit_links({0: {("mass",): 3}})
    assert window.sim.loop.environment.held == 1
