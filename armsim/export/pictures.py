"""A scene as a PNG picture or a GIF animation."""

import math
from pathlib import Path
from typing import BinaryIO

import numpy as np
from PIL import GifImagePlugin, Image

from armsim.dynamics.integrator import TICKS_PER_SECOND
from armsim.files import writing
from armsim.kinematics.arm import Arm
from armsim.render.poster import Poster
from armsim.render.theme import Theme, mix
from armsim.scene.scene import Scene
from armsim.simulation.runner import Progress
from armsim.simulation.simulation import Simulation

PNG_SIZE, GIF_SIZE = (1280, 800), (800, 500)
FRAME_TICKS = 40  # 25 frames a second
MOST_FRAMES = 750  # a longer scene is played faster
_UNCHANGED = 255  # the palette's transparent entry


def write_png(path: Path, poster: Poster, simulation: Simulation) -> None:
    with writing(path) as temporary:
        Image.frombytes("RGB", poster.size, poster.pixels(simulation)).save(temporary, "PNG")


def _palette(theme: Theme, arm: Arm, first: Image.Image) -> Image.Image:
    """One palette for every frame: the theme's colours, and the blends that smooth edges make.

    The rest, for shading and for the world's things, is taken from the `first` frame.
    """
    fronts = [
        *theme.joints[: arm.joint_count],
        theme.text,
        theme.muted,
        theme.target,
        theme.warning,
        theme.ink,
    ]
    colours = [theme.background, theme.region, theme.grid, theme.border, theme.widget, theme.shadow]
    colours += [theme.floor, theme.steel, *theme.obstacles, *theme.parts]
    colours += [mix(theme.background, theme.region, 0.5), mix(theme.region, theme.accent, 0.35)]
    blends = (_UNCHANGED // 2 - len(colours)) // len(fronts)
    for back, steps in ((theme.region, blends - blends // 3), (theme.background, blends // 3 + 1)):
        last = steps + (back == theme.region)  # each front itself comes once
        colours += [mix(back, front, step / steps) for front in fronts for step in range(1, last)]
    parts = [part for colour in colours for part in colour]
    if spare := _UNCHANGED - len(colours):
        seen = np.array(
            [[colour for _, colour in first.getcolors(first.width * first.height) or ()]], np.uint8
        )
        found = Image.fromarray(np.unique(seen, axis=1)).quantize(spare, Image.Quantize.MAXCOVERAGE, kmeans=3)
        parts += (found.getpalette() or [])[: 3 * spare]
    palette = Image.new("P", (1, 1))
    palette.putpalette(parts)
    return palette


class _GifStream:
    """Writes each frame as it comes, and only the pixels that changed. Pillow's own writer keeps them all."""

    def __init__(self, file: BinaryIO, palette: Image.Image) -> None:
        self._file, self._palette = file, palette
        self._last: np.ndarray | None = None

    def add(self, picture: Image.Image, milliseconds: int) -> None:
        frame = picture.quantize(palette=self._palette, dither=Image.Dither.NONE)
        indices = np.asarray(frame)
        changed = np.ones(indices.shape, bool) if self._last is None else indices != self._last
        if self._last is None:
            frame.putpalette([*(self._palette.getpalette() or ()), *[0] * 768][:768])
            self._file.writelines(GifImagePlugin.getheader(frame, info={"loop": 0, "optimize": False})[0])
        patch = Image.fromarray(np.where(changed, indices, _UNCHANGED).astype(np.uint8))
        box = Image.fromarray(changed).getbbox() or (0, 0, 1, 1)
        options = {"duration": milliseconds, "transparency": _UNCHANGED, "disposal": 1}
        chunks = GifImagePlugin.getdata(patch.crop(box), box[:2], **options)
        self._file.writelines(chunks)
        chunks.clear()  # Pillow keeps this list alive until the next garbage collection
        self._last = indices


def write_gif(path: Path, scene: Scene, theme: Theme, duration: float, progress: Progress) -> None:
    """Plays the scene again, now that its `duration` is known."""
    simulation, poster = Simulation(scene), Poster(scene, theme, GIF_SIZE)
    simulation.listeners.append(poster)
    simulation.step(0)
    ticks = max(FRAME_TICKS, math.ceil(duration * TICKS_PER_SECOND / MOST_FRAMES))
    with writing(path) as temporary, temporary.open("wb") as file:
        stream = None
        while True:
            picture = Image.frombytes("RGB", poster.size, poster.pixels(simulation))
            stream = stream or _GifStream(file, _palette(theme, scene.arm, picture))
            stream.add(picture, FRAME_TICKS if simulation.busy else 1500)
            if not simulation.busy:
                break
            simulation.advance(ticks, until_idle=True)
            progress(simulation.time / max(duration, 0.001))
        file.write(b";")
