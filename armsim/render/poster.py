"""A picture of a scene with no window round it."""

from dataclasses import replace

import numpy as np
import pygame
from pygame import Rect, Surface

from armsim.motion.tip_paths import GLIDE
from armsim.planning.paths import tip_path
from armsim.render.canvas import Canvas
from armsim.render.figures import runs
from armsim.render.orbit import OrbitView
from armsim.render.scene_view import SceneView, Shown, caption_height, draw_caption
from armsim.render.theme import Theme
from armsim.render.trails import Ink, Traces
from armsim.scene.commands import Circle, Draw, Pen, Say
from armsim.scene.scene import Scene
from armsim.simulation.runner import play
from armsim.simulation.samples import Samples
from armsim.simulation.simulation import Simulation


class Poster:
    """Listens to a simulation. A `still` keeps its traces unfaded, and has no caption."""

    def __init__(self, scene: Scene, theme: Theme, size: tuple[int, int], still: bool = False) -> None:
        self.size = size
        self._canvas = Canvas(Surface(size, depth=32), theme, max(size[1] / 640, 1))
        self._stage = SceneView(scene)
        self._stage.load()
        self._traces, self._ink = (
            Traces(scene.arm, fade=not still),
            Ink(scene.arm),
        )
        draws = any(isinstance(step, Draw | Pen) for step in scene.steps)  # traces would hide the ink
        self._shown = Shown(traces=not draws, fine=still)
        captions = [step.text for step in scene.steps if isinstance(step, Say) and not still]
        self._banner = Rect(0, 0, size[0], caption_height(self._canvas, size[0], captions))

    def __call__(self, samples: Samples) -> None:
        self._traces(samples)
        self._ink(samples)

    def pixels(self, simulation: Simulation) -> bytes:
        """Rows of red, green and blue bytes."""
        canvas, top = self._canvas, self._banner.height
        rect = Rect(0, top, self.size[0], self.size[1] - top)
        self._stage.lay_out(rect)
        if (
            self._shown.fine
            and isinstance(view := self._stage.views[0], OrbitView)
            and len(self._traces.times)
        ):
            view.keep_in_view(self._traces.points.reshape(-1, 3), 0)
        self._stage.draw(canvas, simulation, self._traces, self._ink, self._shown)
        if top:
            draw_caption(canvas, self._banner, simulation.caption)
        return pygame.image.tobytes(canvas.surface, "RGB")


def _draw_response(canvas: Canvas, rect: Rect, scene: Scene) -> None:
    rows = play(scene, 40).rows
    curves = np.stack([rows.setpoints[:, 0], rows.joints[:, 0]])
    heights = rect.bottom - rect.height * (curves - curves.min()) / (np.ptp(curves) or 1.0)
    canvas.surface.fill(canvas.theme.background)
    for values, colour in zip(heights, (canvas.theme.muted, canvas.theme.joints[0]), strict=True):
        canvas.curve(np.column_stack([np.linspace(rect.left, rect.right, len(values)), values]), colour, True)


def thumbnail(scene: Scene, theme: Theme, shape: tuple[int, int]) -> Surface:
    """The first view at the start, with any drawing that is to come. Of a lesson on gains, its response."""
    size = (420, round(420 * shape[1] / shape[0]))
    canvas = Canvas(Surface((size[0] + 100, size[1] + 60), depth=32), theme)
    inside = Rect((50, 30), size)
    if scene.lesson and scene.lesson.shows == "gains":
        _draw_response(Canvas(canvas.surface, theme, 3), inside.inflate(-40, -50), scene)
        return canvas.surface.subsurface(inside)
    scene_view, simulation = SceneView(scene), Simulation(replace(scene, steps=()))
    scene_view.lay_out(canvas.surface.get_rect(), alone=True)
    scene_view.views[0].camera.frame = inside
    scene_view.draw(canvas, simulation, Traces(scene.arm), Ink(scene.arm), Shown())
    for step in scene.steps:
        if isinstance(step, Draw | Circle):
            route = tip_path(scene.arm, step, scene.start)
            spots = scene_view.views[0].project(route.points, scene.start)
            for run in runs(spots, route.span_types > GLIDE):
                Canvas(canvas.surface, theme, 2).curve(run, theme.ink, bold=True)
    return canvas.surface.subsurface(inside)
