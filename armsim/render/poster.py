"""A picture of a scene with no window round it."""

import pygame
from pygame import Rect, Surface

from armsim.render.canvas import Canvas
from armsim.render.stage import Shown, Stage, caption_height, draw_caption
from armsim.render.theme import Theme
from armsim.render.trails import Ink, Traces
from armsim.scene.commands import Draw, Pen, Say
from armsim.scene.scene import Scene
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
