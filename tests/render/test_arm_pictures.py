"""An arm in space, as its three views and its still pictures show it."""

from pathlib import Path

import numpy as np
import pygame
import pytest

from armsim import Simulation, load_scene
from armsim.formats.meshes.mesh import sphere
from armsim.render.canvas import Canvas
from armsim.render.poster import Poster
from armsim.render.theme import load_theme
from tests.window.driver import Driver

DARK = load_theme("dark")
ARM = """<robot name="a"><link name="base"/><link name="turret"/><link name="upper"/><link name="tip"/>
<link name="lower"><visual><origin xyz="0.1 0 0"/><geometry><mesh filename="ball.obj"/></geometry>
<material name="black"><color rgba="0 0 0 1"/></material></visual></link>
<joint name="a" type="revolute"><parent link="base"/><child link="turret"/><origin rpy="{tilt} 0 0"/>
<axis xyz="0 0 1"/><limit lower="-3.2" upper="3.2" effort="9" velocity="3"/></joint>
<joint name="b" type="continuous"><parent link="turret"/><child link="upper"/><axis xyz="0 1 0"/></joint>
<joint name="c" type="continuous"><parent link="upper"/><child link="lower"/><origin xyz="0.4 0 0"/>
<axis xyz="0 0 1"/></joint>
<joint name="d" type="fixed"><parent link="lower"/><child link="tip"/><origin xyz="0.2 0 0"/></joint>
</robot>"""


def opened(folder, tilt=0.0):
    """Its forearm is a black ball. It reaches a shell of radii 0.2 and 0.6, but for some near its axis."""
    ball = sphere(0.1, 110)
    rows = [f"v {x} {y} {z}" for x, y, z in ball.vertices] + [f"f {a} {b} {c}" for a, b, c in ball.faces + 1]
    (folder / "ball.obj").write_text("\n".join(rows))
    (folder / "a.urdf").write_text(ARM.format(tilt=tilt))
    window = Driver(str(folder / "a.urdf"))
    window.bench.viewport.scene_view.load()
    window.draw()
    return window


@pytest.mark.parametrize("tilt", [0.0, 0.7])
def test_the_reach_is_shaded_without_formulas_for_it(tmp_path, tilt):
    window = opened(tmp_path, tilt)
    assert not window.sim.arm.closed_form
    for view in window.bench.viewport.scene_view.views[1:]:
        view.draw_backdrop(Canvas(window.surface, DARK), window.sim.joints)
        pixels = pygame.surfarray.array3d(window.surface.subsurface(view.camera.rect))
        inside, outside = (
            np.array(
                [
                    view.camera.to_world(at)
                    for at in np.argwhere((pixels == colour).all(axis=2))[::23] + view.camera.rect.topleft
                ]
            )
            for colour in (DARK.region, DARK.background)
        )
        assert np.hypot(*inside.T).min() > 0.17 and 0.57 < np.hypot(*inside.T).max() < 0.62
        assert np.mean((abs(np.hypot(*outside.T) - 0.4) < 0.17) & (abs(outside[:, 0]) > 0.23)) < 0.01


def test_a_black_mesh_shows_in_every_view_and_is_refined_at_rest(tmp_path, monkeypatch):
    window = opened(tmp_path)
    scene_view, pose = window.bench.viewport.scene_view, window.sim.joints

    def ball(view):
        """The middle of it, above the link's line."""
        x, y = view.project(np.array([0.48, 0, 0]), pose)
        size = 0.1 * view.camera.scale
        rect = pygame.Rect(x - 0.4 * size, y - 0.7 * size, 0.4 * size, 0.35 * size)
        return pygame.surfarray.array3d(window.surface.subsurface(rect)).astype(int)

    for view in scene_view.views:
        assert ball(view).min() > max(DARK.region) and np.ptp(ball(view), axis=2).max() < 3
    drawn, polygon = [], pygame.draw.polygon
    monkeypatch.setattr(pygame.draw, "polygon", lambda *given: drawn.append(1) or polygon(*given))
    window.app.draw(window.surface)
    assert len(drawn) < 100  # the coarse picture is kept, and the fine one waits
    while scene_view.unfinished:
        window.app.draw(window.surface)
    at_rest = len(drawn)
    Poster(window.session.scene, DARK, (640, 400), still=True).pixels(window.sim)
    # The ball has some 12,000 triangles, and half of them face each of the three views.
    assert at_rest > 12_000 and len(drawn) - at_rest > 12_000


def test_nothing_of_a_turntable_shows_below_its_base_plate(tmp_path):
    text = (Path(__file__).parents[2] / "scenes" / "mearm.toml").read_text(encoding="utf-8")
    (tmp_path / "a.toml").write_text(
        text.partition("[world]")[0].partition("[[steps]]")[0] + "[world]\nfloor = 0\n"
    )
    window = Driver(str(tmp_path / "a.toml"))
    view = window.bench.viewport.scene_view.views[0]
    view.orbit.elevation = 0.03
    window.draw()
    x, y = view.project(np.zeros(3), window.sim.joints)
    below = pygame.surfarray.array3d(window.surface.subsurface((x - 10, y + 5, 20, 20))).astype(int)
    assert (below[..., 0] <= below[..., 2]).all()  # the link is orange


def test_a_still_picture_does_not_ask_to_be_dragged(monkeypatch):
    written, text, scene = [], Canvas.text, load_scene("six-joint")
    monkeypatch.setattr(
        Canvas, "text", lambda self, words, *a, **k: written.append(words) or text(self, words, *a, **k)
    )
    Poster(scene, DARK, (640, 400), still=True).pixels(Simulation(scene))
    assert "3D" in written and not any("drag" in words for words in written)
