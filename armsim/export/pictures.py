"""A scene as a PNG picture or a GIF animation."""

import math
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

import numpy as np
from PIL import GifImagePlugin, Image

from armsim.files import writing
from armsim.kinematics.arm import Arm
from armsim.render.poster import Poster
from armsim.render.theme import Theme, mix
from armsim.scene.scene import Scene
from armsim.simulation.film import Film
from armsim.simulation.runner import Progress
from armsim.simulation.simulation import Simulation

PNG_SIZE, GIF_SIZE = (1280, 800), (800, 500)
FRAME_TICKS = 40  # 25 frames a second
MOST_FRAMES = 750  # a longer scene is played faster
_UNCHANGED = 255  # the palette's transparent entry


def _picture(poster: Poster, simulation: Simulation) -> Image.Image:
    return Image.frombytes("RGB", poster.size, poster.pixels(simulation))


def start_png(scene: Scene, theme: Theme) -> bytes:
    """The arm and its world before the first step."""
    file = BytesIO()
    _picture(Poster(scene, theme, GIF_SIZE, still=True), Simulation(scene)).save(file, "PNG")
    return file.getvalue()


def write_png(path: Path, scene: Scene, theme: Theme, film: Film) -> None:
    """The end of a run, with its traces."""
    poster = Poster(scene, theme, PNG_SIZE, still=True)
    *_, end = film.frames(film.last_tick + 1, poster)
    with writing(path) as temporary:
        _picture(poster, end).save(temporary, "PNG")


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


def write_gif(path: Path, scene: Scene, theme: Theme, film: Film, progress: Progress) -> None:
    """The run as it was played."""
    poster, last = Poster(scene, theme, GIF_SIZE), film.last_tick
    with writing(path) as temporary, temporary.open("wb") as file:
        stream = None
        for frame in film.frames(max(FRAME_TICKS, math.ceil(last / MOST_FRAMES)), poster):
            picture = _picture(poster, frame)
            stream = stream or _GifStream(file, _palette(theme, scene.arm, picture))
            stream.add(picture, FRAME_TICKS if frame.loop.tick < last else 1500)
            progress(frame.loop.tick / max(last, 1))
        file.write(b";")
