"""An arm with real shapes in the window, and the overlay that shows them."""

from pathlib import Path

import numpy as np
import pygame
from pytest import approx

from armsim.render import configuration_space
from armsim.render.collision_shapes import placed_shapes, silhouette
from tests.window.driver import Driver


def link(name, size, centre):
    shape = f'<origin xyz="{centre}"/><geometry><box size="{size}"/></geometry>'
    return f'<link name="{name}"><collision>{shape}</collision></link>'


def joint(parent, child, xyz, axis):
    return (
        f'<joint name="{child}" type="revolute"><parent link="{parent}"/><child link="{child}"/>'
        f'<origin xyz="{xyz}"/><axis xyz="{axis}"/><limit lower="-1.6" upper="1.6"/></joint>'
    )


def boxy():
    Path("boxy.urdf").write_text(
        '<robot name="boxy">'
        + link("base", "0.1 0.1 0.05", "0 0 0.025")
        + link("post", "0.04 0.04 0.2", "0 0 0.1")
        + link("upper", "0.2 0.04 0.04", "0.1 0 0")
        + link("fore", "0.2 0.06 0.02", "0.1 0 0")
        + joint("base", "post", "0 0 0.05", "0 0 1")
        + joint("post", "upper", "0 0 0.2", "0 1 0")
        + joint("upper", "fore", "0.2 0 0", "0 1 0")
        + '<link name="tool"/><joint name="tool" type="fixed"><parent link="fore"/><child link="tool"/>'
        + '<origin xyz="0.2 0 0"/></joint></robot>'
    )
    return Driver("boxy.urdf")


def extent(window, view, pose):
    """Of the last shape's silhouette, in metres."""
    view = window.bench.viewport.scene_view.views[view]
    outline = silhouette(view, placed_shapes(window.sim.loop.environment, pose, 1.0)[-1], pose)
    points = np.array([view.camera.to_world(spot) for spot in outline])
    return [*points.min(axis=0), *points.max(axis=0)]


def test_a_hull_is_drawn_where_its_box_is():
    window, turned = boxy(), (np.pi / 2, 0.0, 0.0)
    assert extent(window, 1, turned) == approx([-0.03, 0.2, 0.03, 0.4], abs=1e-6)
    assert extent(window, 2, turned) == approx([0.2, 0.24, 0.4, 0.26], abs=1e-6)


def test_b_shows_a_planar_arms_rods_and_hides_them_again():
    Path("fat.toml").write_text("[arm]\nlinks = [{ length = 2 }, { length = 1, radius = 0.2 }]")
    window = Driver("fat.toml")
    assert extent(window, 0, (0.0, np.pi / 2)) == approx([1.8, -0.2, 2.2, 1.2], abs=0.005)
    rect, pictures = window.bench.viewport.scene_view.views[0].camera.rect, []
    for _ in range(3):
        pictures.append(pygame.image.tobytes(window.surface.subsurface(rect), "RGB"))
        window.key("b")
    assert pictures[0] == pictures[2] != pictures[1]


def test_added_things_stand_apart_in_front_on_a_floor():
    window = boxy()
    window.key("w")
    window.press("+ Box")
    window.press("+ Part")
    box, part = (np.reshape(s.corners, (-1, 3)) for s in window.session.scene.environment.solids)
    assert window.session.scene.world.floor == 0 and min(box[:, 0].min(), part[:, 0].min()) > 0
    assert (np.maximum(box.min(axis=0) - part.max(axis=0), part.min(axis=0) - box.max(axis=0)) > 0).any()


def test_configuration_space_comes_over_many_frames_as_it_would_in_one(monkeypatch):
    pictures, frames = [], []
    for budget in (60, 0.002):
        monkeypatch.setattr(configuration_space, "_BUDGET", budget)
        window = boxy()
        window.bench.files.document.edit({("world", "floor"): 0})
        window.key("down")
        window.key("j")
        joint_map, count = window.bench.viewport.scene_view.joint_map, 0
        while joint_map.unfinished and count < 500:
            window.draw()
            count += 1
        frames.append(count)
        pictures.append(pygame.image.tobytes(window.surface.subsurface(joint_map.rect), "RGB"))
    assert frames[0] == 0 < frames[1] and pictures[0] == pictures[1]
