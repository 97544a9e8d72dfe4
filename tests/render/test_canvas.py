import ast
import math
from pathlib import Path

import numpy as np
import pygame
import pytest

import armsim
from armsim.render.canvas import Canvas
from armsim.render.theme import load_theme

WHITE = (255, 255, 255)


def cover(draw):
    canvas = Canvas(pygame.Surface((200, 200), depth=32), load_theme("dark"))
    draw(canvas)
    return pygame.surfarray.array3d(canvas.surface)[..., 0] / 255


def test_a_line_far_wider_than_the_screen_fills_it():
    assert cover(lambda canvas: canvas.line((-200, 120), (400, 80), WHITE, 2e9)).min() == 1


@pytest.mark.parametrize("degrees", [3, 30, 45, 100, 200])
def test_a_wide_line_is_solid_with_smooth_edges(degrees):
    dx, dy = 80 * math.cos(math.radians(degrees)), 80 * math.sin(math.radians(degrees))
    pixels = cover(lambda canvas: canvas.line((100 - dx, 100 - dy), (100 + dx, 100 + dy), WHITE, 12))
    x, y = np.mgrid[-100:100, -100:100]
    across, along = np.abs(x * dy - y * dx) / 80, np.abs(x * dx + y * dy) / 80
    assert pixels[(across < 4.5) & (along < 78)].min() > 0.9
    assert pixels[across > 7].max() == 0
    assert pixels.sum() == pytest.approx(160 * 12, rel=0.06)


def test_a_disc_has_its_area_and_its_centre():
    pixels = cover(lambda canvas: canvas.disc((100.25, 99.5), 10, WHITE))
    assert pixels.sum() == pytest.approx(100 * math.pi, rel=0.01)
    assert [(axis * pixels).sum() / pixels.sum() for axis in np.mgrid[:200, :200]] == pytest.approx(
        [100.25, 99.5], abs=0.02
    )


@pytest.mark.parametrize("text", ["word " * 300, "x" * 5000, "a\0b\n🤖", ""])
def test_any_text_is_cut_to_its_width(text):
    pixels = cover(lambda canvas: canvas.text(text, (0, 100), WHITE, width=120))
    assert not pixels[121:].any()
    assert pixels.any() == bool(text)


@pytest.mark.parametrize("name", ["dark", "light"])
def test_colours_stand_out_from_their_background(name):
    def luminance(colour):  # as WCAG 2 defines it
        parts = np.array(colour) / 255
        return np.where(parts <= 0.04045, parts / 12.92, ((parts + 0.055) / 1.055) ** 2.4) @ (
            0.2126,
            0.7152,
            0.0722,
        )

    def contrast(*pair):
        low, high = sorted(map(luminance, pair))
        return (high + 0.05) / (low + 0.05)

    theme = load_theme(name)
    assert min(contrast(colour, theme.panel) for colour in (theme.text, theme.muted, theme.warning)) >= 4.5
    assert (
        min(contrast(colour, theme.background) for colour in (*theme.joints, *theme.terms, theme.target)) >= 3
    )


def test_the_font_has_every_sign_that_the_program_writes():
    def drawn(sign):
        return cover(lambda canvas: canvas.text(sign, (20, 20), WHITE)).tobytes()

    signs, package = set(), Path(armsim.__file__).parent
    for file in (file for file in package.rglob("*.py") if "formats" not in file.parts):
        nodes = list(ast.walk(ast.parse(file.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        texts = (node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings)
        signs.update(*(text for text in texts if isinstance(text, str) and not text.isascii()))
    missing = drawn("\u0e01")
    assert "φ" in signs and not [sign for sign in signs if sign.isprintable() and drawn(sign) == missing]
