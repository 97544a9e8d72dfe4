"""Makes the manual's pictures again: python docs/make_pictures.py"""

from pathlib import Path

import numpy as np

from armsim import load_scene
from armsim.cli.main import main
from armsim.render.canvas import Canvas
from armsim.render.linkage import draw_arm
from armsim.render.overlays import draw_working
from armsim.render.theme import load_theme
from armsim.render.views import SideView
from armsim.window.app import App
from armsim.window.editing.document import SceneDocument
from armsim.window.workbench import Workbench

DOCS = Path(__file__).parent


def conventions(pygame):
    canvas = Canvas(pygame.Surface((1200, 440), depth=32), load_theme("light"))
    canvas.surface.fill(canvas.theme.panel)
    servos = {"mearm": (90, 113, 78), "mearm-notebook": (90, 113, 78), "mearm-kit": (90, 90, 90)}
    for index, (name, angles) in enumerate(servos.items()):
        arm = load_scene(name).arm
        pose, view = tuple(arm.servos.to_joints(np.radians(angles)).tolist()), SideView(arm)
        rect = view.camera.rect = view.camera.frame = pygame.Rect(400 * index + 6, 54, 388, 380)
        canvas.text(name, (rect.centerx, 16), size=15, anchor="center", bold=True)
        result = f"servos {', '.join(map(str, angles))} → {arm.unit.point(arm.tip_point(pose))}"
        canvas.text(result, (rect.centerx, 38), anchor="center")
        with canvas.clipped(rect):
            view.draw_backdrop(canvas, pose)
            draw_arm(canvas, view, arm.points(pose), pose, None)
            draw_working(canvas, view, arm.points(pose), pose)
    pygame.image.save(canvas.surface, DOCS / "mearm-conventions.png")


def window(pygame):
    bench = Workbench(SceneDocument.open("lesson-7-configuration-space"))
    app, surface, bench.ui.plots = App(bench), pygame.Surface((1280, 800), depth=32), True
    while bench.session.simulation.time < 8.2:
        app.update([], 0.05)
    app.draw(surface)
    pygame.image.save(surface, DOCS / "window.png")


if __name__ == "__main__":
    import pygame

    conventions(pygame)
    window(pygame)
    main(["run", "pick-and-place", "--gif", str(DOCS / "pick-and-place.gif")])
