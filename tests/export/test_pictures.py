import tracemalloc
from pathlib import Path

import numpy as np
import pygame
import pytest
from PIL import Image, ImageSequence

from armsim.export import pictures
from armsim.render.canvas import Canvas
from armsim.render.theme import load_theme

RAISE = "name = 'Costs $5 <é> $^'\narm.links = [1]\nsteps = [{ joints = [90], watch = 1 }]"


def link_extent(picture, theme="dark"):
    """The width and height that the first link's colour covers."""
    pixels = np.asarray(picture.convert("RGB"), dtype=int)
    rows, columns = np.nonzero(np.abs(pixels - load_theme(theme).joints[0][:3]).sum(axis=-1) < 12)
    return np.ptp(np.percentile(columns, [20, 80])), np.ptp(np.percentile(rows, [20, 80]))


@pytest.mark.parametrize("theme", ["dark", "light"])
def test_the_png_shows_the_arm_where_it_ends(armsim, theme):
    assert armsim(f"run s.toml --png a.png --theme {theme}", scene=RAISE).status == 0
    with Image.open("a.png") as picture:
        width, height = link_extent(picture, theme)
        assert picture.size == (1280, 800) and height > 2 * width


def test_the_gif_plays_the_move_in_real_time(armsim):
    armsim("run s.toml --gif a.gif", scene=RAISE)
    with Image.open("a.gif") as gif:
        frames = [(frame.info["duration"], link_extent(frame)) for frame in ImageSequence.Iterator(gif)]
        assert gif.info["loop"] == 0
    assert [duration for duration, _ in frames[:-1]] == [40] * 25
    (first_width, first_height), (last_width, last_height) = frames[0][1], frames[-1][1]
    assert first_width > 2 * first_height and last_height > 2 * last_width


def test_a_long_gif_is_sped_up_and_its_frames_are_not_kept(armsim, monkeypatch):
    monkeypatch.setattr(pictures, "MOST_FRAMES", 60)
    tracemalloc.start()
    try:
        armsim("run s.toml --gif a.gif", scene="arm.links = [1]\nsteps = [{ wait = 3 }]")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    with Image.open("a.gif") as gif:
        assert gif.n_frames == 61 and peak < gif.n_frames * gif.width * gif.height / 2


@pytest.mark.parametrize(("name", "mark"), [("f.png", b"\x89PNG"), ("f.SVG", b"<?xml"), ("f.pdf", b"%PDF")])
def test_a_figure_has_its_format_and_the_same_bytes_twice(armsim, name, mark):
    pytest.importorskip("matplotlib")
    made = [(armsim(f"run s.toml --plot {name}", scene=RAISE), Path(name).read_bytes()) for _ in range(2)]
    assert made[0] == made[1] and made[0][0].status == 0 and made[0][1].startswith(mark)


def test_two_runs_give_the_same_bytes(armsim):
    def made():
        outcome = armsim("run s.toml --json --csv a.csv --png a.png --gif a.gif", scene=RAISE)
        return outcome, {path.name: path.read_bytes() for path in Path().iterdir()}

    first = made()
    assert first == made() and sorted(first[1]) == ["a.csv", "a.gif", "a.png", "s.toml"]


def test_aalines_never_gets_two_points_since_pygame_ce_would_read_a_third(monkeypatch):
    monkeypatch.setattr(pygame.draw, "aalines", lambda *_: pytest.fail("its pixels depend on stray memory"))
    canvas, ends = Canvas(pygame.Surface((20, 20), depth=32), load_theme("dark")), [(2.5, 2.5), (6.5, 17.5)]
    canvas.curve(np.array(ends), (255, 0, 0))
    canvas.polylines([ends], (255, 0, 0))
    assert pygame.surfarray.array3d(canvas.surface)[:, 3:17].any(axis=(0, 2)).all()


@pytest.mark.parametrize("text", ["\u200b", "\xad\ufeff", "\u200d\ufe0f", "\0", "\udc80", "🤖\U0010ffff", ""])
@pytest.mark.parametrize("width", [None, 50])
def test_any_text_can_be_measured_and_drawn(text, width):
    canvas = Canvas(pygame.Surface((20, 20), depth=32), load_theme("dark"))
    assert canvas.measure(text) >= 0 and canvas.text(text, (0, 0), width=width).height > 0


def test_an_invisible_caption_is_animated(armsim):
    scene = 'arm.links = [1]\nsteps = [{ say = "\\u200b" }, { wait = 0.1 }]'
    assert armsim("run s.toml --gif a.gif", scene=scene).status == 0
