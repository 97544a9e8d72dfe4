"""A picture of a scene with no window round it."""

from dataclasses import replace

import pygame
from pygame import Rect, Surface

from armsim.motion.shapes import GLIDE
from armsim.render.canvas import Canvas
from armsim.render.figures import runs
from armsim.render.stage import Shown, Stage, caption_height, draw_caption
from armsim.render.theme import Theme
from armsim.render.trails import Ink, Traces
from armsim.scene.commands import Circle, Draw, Pen, Say
from armsim.scene.scene import Scene
from armsim.simulation.planner import tip_route
from armsim.simulation.simulation import Samples, Simulation


class Poster:
    """Listens to a simulation. A `still` keeps its traces unfaded, and has no caption."""

    def __init__(self, scene: Scene, theme: Theme, size: tuple[int, int], still: bool = False) -> None:
        self.size = size
        self._canvas = Canvas(Surface(size, depth=32), theme, max(size[1] / 640, 1))
        self._stage = Stage(scene)
        self._stage.load()
        self._traces, self._ink = (
            Traces(scene.arm, fade=not still),
            Ink(scene.arm),
        )
        draws = any(isinstance(step, Draw | Pen) for step in scene.steps)  # traces would hide the ink
        self._shown = Shown(traces=not draws)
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
        self._stage.draw(canvas, simulation, self._traces, self._ink, self._shown)
        if top:
            draw_caption(canvas, self._banner, simulation.caption)
        return pygame.image.tobytes(canvas.surface, "RGB")


def thumbnail(scene: Scene, theme: Theme, shape: tuple[int, int]) -> Surface:
    """The first view at the start, with any drawing that is to come, and without its edges' lettering."""
    size = (420, round(420 * shape[1] / shape[0]))
    canvas = Canvas(Surface((size[0] + 100, size[1] + 60), depth=32), theme)
    stage, simulation = Stage(scene), Simulation(replace(scene, steps=()))
    stage.keep_first_view()
    inside = Rect((50, 30), size)
    stage.lay_out(canvas.surface.get_rect())
    stage.views[0].camera.frame = inside
    stage.draw(canvas, simulation, Traces(scene.arm), Ink(scene.arm), Shown())
    for step in scene.steps:
        if isinstance(step, Draw | Circle):
            route = tip_route(scene.arm, step, scene.start)
            spots = stage.views[0].project(route.points, scene.start)
            for run in runs(spots, route.kinds > GLIDE):
                Canvas(canvas.surface, theme, 2).curve(run, theme.ink, bold=True)
    return canvas.surface.subsurface(inside)
