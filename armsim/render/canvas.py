"""Smooth lines, discs and text. Sizes are in points, which `scale` turns into pixels; places are pixels."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache

import numpy as np
import pygame
from pygame import Rect, Surface

from armsim.arrays import Array
from armsim.render.theme import Colour, Theme
from armsim.resources import ASSETS

Spot = Sequence[float] | Array
CIRCLE = np.column_stack([f(np.linspace(0, math.tau, 96, endpoint=False)) for f in (np.cos, np.sin)])
_LARGEST_SPRITE = 48  # pixels of radius
_WIDEST_LINE = 16_000  # pixels; pygame visits every row of a polygon, on the screen or not


@lru_cache(maxsize=32)
def _font(pixels: int, bold: bool) -> pygame.font.Font:
    pygame.font.init()
    return pygame.font.Font(ASSETS / "fonts" / f"Inter-{'SemiBold' if bold else 'Regular'}.otf", pixels)


def _legible(text: str) -> str:
    """pygame raises on a null or a lone surrogate, and on text too long for a surface."""
    quoted = re.sub(r"`([^`]+)`", r"“\1”", text[:1500])  # messages mark commands as a terminal's do
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", " ", quoted)


@lru_cache(maxsize=600)
def _lettering(text: str, pixels: int, bold: bool, colour: Colour) -> Surface:
    visible = _legible(text) if _width(text, pixels, bold) else " "  # pygame refuses text of no width
    return _font(pixels, bold).render(visible, True, colour)


@lru_cache(maxsize=600)
def _width(text: str, pixels: int, bold: bool) -> int:
    return _font(pixels, bold).size(_legible(text))[0]


@lru_cache(maxsize=600)
def _wrapped(text: str, pixels: int, bold: bool, width: int, most: int) -> tuple[str, ...]:
    """At most `most` lines, with an ellipsis if there is more."""
    font, lines = _font(pixels, bold), [""]
    words = _legible(text).split()
    if font.size(whole := " ".join(words))[0] <= width:
        return (whole,)
    for word in words:
        if lines[-1] and len(lines) < most and font.size(f"{lines[-1]} {word}")[0] > width:
            lines.append(word)
        else:
            lines[-1] = f"{lines[-1]} {word}".lstrip()
    for index, line in enumerate(lines):
        while len(line) > 1 and (size := font.size(line)[0]) > width:
            lines[index] = line = line[: min(len(line) - 2, len(line) * width // size + 2)].rstrip() + "…"
    return tuple(lines)


@lru_cache(maxsize=600)
def _disc(radius: float, hole: float, colour: Colour, quarter_x: int, quarter_y: int) -> Surface:
    """Its centre is offset by quarters of a pixel, so that a slow joint glides."""
    half = math.ceil(radius) + 2
    axis = np.arange(-half, half + 1)
    distance = np.hypot(axis[:, None] - quarter_x / 4, axis - quarter_y / 4)
    cover = np.clip(radius + 0.5 - distance, 0, 1) * (np.clip(distance - hole + 0.5, 0, 1) if hole else 1)
    sprite = Surface((len(axis), len(axis)), pygame.SRCALPHA)
    sprite.fill(colour)
    pygame.surfarray.pixels_alpha(sprite)[:] = cover * 255
    return sprite


@lru_cache(maxsize=128)
def _rounded(width: int, height: int, radius: int, colour: Colour) -> Surface:
    sprite = Surface((width, height), pygame.SRCALPHA)
    sprite.fill(colour)
    offsets = np.arange(radius, 0, -1) - 0.5
    corner = 255 * np.clip(radius + 0.5 - np.hypot(offsets[:, None], offsets), 0, 1)
    alpha = pygame.surfarray.pixels_alpha(sprite)
    for view in (alpha, alpha[::-1], alpha[:, ::-1], alpha[::-1, ::-1]):
        view[:radius, :radius] = corner
    return sprite


def polar(centre: Spot, angle: float, distance: float) -> tuple[float, float]:
    """The pixel that far from `centre`, at an angle that counts anticlockwise on the screen."""
    return centre[0] + distance * math.cos(angle), centre[1] - distance * math.sin(angle)


def forget_fonts() -> None:
    """Fonts do not outlive pygame.quit()."""
    _font.cache_clear()


class Canvas:
    """A surface, with a theme and a scale to draw on it by."""

    def __init__(self, surface: Surface, theme: Theme, scale: float = 1.0) -> None:
        self.surface, self.theme, self.scale = surface, theme, scale
        self.hair = max(int(scale + 0.3), 1)  # pixels across the finest line

    def px(self, points: float) -> int:
        """Points as whole pixels."""
        return round(points * self.scale)

    @contextmanager
    def clipped(self, rect: Rect) -> Iterator[None]:
        before = self.surface.get_clip()
        self.surface.set_clip(before.clip(rect))
        try:
            yield
        finally:
            self.surface.set_clip(before)

    def measure(self, text: str, size: float = 13, bold: bool = False) -> int:
        """A text's width in pixels."""
        return _width(text, self.px(size), bold)

    def wrap(
        self, text: str, width: int, size: float = 13, bold: bool = False, most: int = 99
    ) -> tuple[str, ...]:
        return _wrapped(text, self.px(size), bold, max(width, 20), most)

    def text(
        self,
        text: str,
        at: Spot,
        colour: Colour | None = None,
        size: float = 13,
        anchor: str = "midleft",
        bold: bool = False,
        width: int | None = None,
        backing: Colour | None = None,
    ) -> Rect:
        """`anchor` names the point of its Rect that goes `at`. Beyond `width` it is cut short."""
        if width is not None:
            text = self.wrap(text, width, size, bold, 1)[0]
        sprite = _lettering(text, self.px(size), bold, colour or self.theme.text)
        rect, (x, y) = sprite.get_rect(), at
        setattr(rect, anchor, (round(x), round(y)) if abs(x) + abs(y) < 1e6 else (-1_000_000, 0))
        if backing:
            self.box(rect.inflate(self.px(8), self.px(2)), backing, 3)
        self.surface.blit(sprite, rect)
        return rect

    def box(self, rect: Rect, colour: Colour, radius: float = 5, border: Colour | None = None) -> None:
        if border:
            self.box(rect, border, radius)
            rect, radius = rect.inflate(-2 * self.hair, -2 * self.hair), radius - 1
        if rect.width <= 0 or rect.height <= 0:
            return
        round_by = min(self.px(radius), rect.width // 2, rect.height // 2)
        if rect.width * rect.height < 20_000:
            self.surface.blit(_rounded(rect.width, rect.height, round_by, colour), rect)
            return
        corner = _rounded(2 * round_by, 2 * round_by, round_by, colour)
        for name in ("topleft", "topright", "bottomleft", "bottomright"):
            self.surface.blit(corner, corner.get_rect(**{name: getattr(rect, name)}))
        self.fill(rect.inflate(-2 * round_by, 0), colour)
        self.fill(rect.inflate(0, -2 * round_by), colour)

    def fill(self, rect: Rect, colour: Colour) -> None:
        """A rectangle one pixel thin is a rule, and thickens with the scale."""
        if self.hair > 1 and 1 in rect.size:
            rect = rect.inflate((self.hair - 1) * (rect.width == 1), (self.hair - 1) * (rect.height == 1))
        if rect.width == 1 and rect.height > 0:  # far quicker than a fill, row by row
            pygame.draw.line(self.surface, colour, rect.topleft, (rect.x, rect.bottom - 1))
        else:
            self.surface.fill(colour, rect.clip(self.surface.get_clip()))

    def disc(self, at: Spot, radius: float, colour: Colour, hole: float = 0.0) -> None:
        if max(abs(at[0]), abs(at[1])) > 1e5:
            return
        if radius * self.scale > _LARGEST_SPRITE and not hole:
            self.polygon(np.add(at, radius * self.scale * CIRCLE), colour)
            return
        (x, quarter_x), (y, quarter_y) = divmod(round(4 * at[0]), 4), divmod(round(4 * at[1]), 4)
        sprite = _disc(
            round(radius * self.scale, 1), round(hole * self.scale, 1), colour, quarter_x, quarter_y
        )
        half = sprite.get_width() // 2
        self.surface.blit(sprite, (x - half, y - half))

    def line(self, start: Spot, end: Spot, colour: Colour, width: float = 1.0) -> None:
        """pygame smooths only hairlines, so a wide line is a polygon with hairlines along its edges."""
        (x1, y1), (x2, y2) = start, end
        length, half = math.hypot(x2 - x1, y2 - y1), (min(width * self.scale, _WIDEST_LINE) - 1) / 2
        if not 0.01 < length < 1e6:
            return
        nx, ny = (y1 - y2) / length, (x2 - x1) / length
        offsets = [half, -half] if half > 0.1 else [0.0]
        if half > 0.45:
            offsets += [half - 0.6, 0.6 - half]
        if half > 1.1:
            offsets += [half - 1.2, 1.2 - half]
        if half > 1.5:
            dx, dy = nx * (half - 1), ny * (half - 1)
            corners = ((x1 + dx, y1 + dy), (x2 + dx, y2 + dy), (x2 - dx, y2 - dy), (x1 - dx, y1 - dy))
            pygame.draw.polygon(self.surface, colour, [(round(x), round(y)) for x, y in corners])
        for offset in offsets:
            dx, dy = nx * offset, ny * offset
            pygame.draw.aaline(self.surface, colour, (x1 + dx, y1 + dy), (x2 + dx, y2 + dy))

    def curve(self, points: Array, colour: Colour, bold: bool = False) -> None:
        """(N, 2) points joined by a hairline, or by about two pixels if `bold`."""
        self.banded_curve(points, [(0, len(points), colour)], bold)

    def banded_curve(self, points: Array, bands: Sequence[tuple[int, int, Colour]], bold: bool) -> None:
        """Each band is the index of its first point, that of its last, and its colour."""
        if len(points) < 2:
            return
        points = np.maximum(np.minimum(points, 30_000), -30_000)
        sides = [points]
        if bold or self.hair > 1:  # hairlines side by side
            padded = np.concatenate([points[:1], points, points[-1:]])
            along = padded[2:] - padded[:-2]
            across = along[:, ::-1] * (1, -1) / (np.hypot(along[:, :1], along[:, 1:]) + 1e-9)
            half = max((1.8 if bold else 1.0) * self.scale - 1, 0.8) / 2
            gaps = math.ceil(half / 0.4 - 1e-9)
            shifts = [half * (2 * index / gaps - 1) for index in range(gaps + 1)]
            sides = [points + shift * across for shift in shifts]
        for side in sides:
            listed = side.tolist()
            for first, last, colour in bands:
                if len(part := listed[first : last + 1]) > 1:
                    self._hairline(part, colour)

    def polygon(self, points: Array, colour: Colour, edge: Colour | None = None) -> None:
        if len(points) < 3:
            return
        corners = np.clip(points, -8000, 16_000)
        pygame.draw.polygon(self.surface, colour, corners.round().tolist())
        pygame.draw.aalines(self.surface, edge or colour, True, corners.tolist())
        if edge and self.hair > 1 and len(corners) < 30:
            for start, end in zip(corners.tolist(), np.roll(corners, 1, axis=0).tolist(), strict=True):
                self.line(start, end, edge)

    def polylines(self, lines: Sequence[Sequence[Sequence[float]]], colour: Colour) -> None:
        for line in lines:
            if self.hair > 1:
                self.curve(np.array(line), colour)
            else:
                self._hairline(line, colour)

    def _hairline(self, points: Sequence[Sequence[float]], colour: Colour) -> None:
        # pygame-ce's aalines reads a third point even if there is none, so stray memory would pick pixels.
        if len(points) == 2:
            pygame.draw.aaline(self.surface, colour, points[0], points[1])
        else:
            pygame.draw.aalines(self.surface, colour, False, points)

    def dashed(self, start: Spot, end: Spot, colour: Colour) -> None:
        pieces = 2 * min(max(round(math.dist(start, end) / self.px(9)), 1), 300) - 1
        (x, y), dx, dy = start, (end[0] - start[0]) / pieces, (end[1] - start[1]) / pieces
        if max(map(abs, (*start, *end))) < 1e6:
            for i in range(0, pieces, 2):
                left, top = x + i * dx, y + i * dy
                if self.hair > 1:
                    self.line((left, top), (left + dx, top + dy), colour)
                else:
                    pygame.draw.aaline(self.surface, colour, (left, top), (left + dx, top + dy))

    def arrow(self, start: Spot, end: Spot, colour: Colour, width: float = 2.0) -> None:
        self.line(start, end, colour, width)
        back = math.atan2(start[1] - end[1], start[0] - end[0])
        barb = min(self.px(4 + 2 * width), math.dist(start, end))
        for turn in (-0.45, 0.45):
            self.line(
                end,
                (end[0] + barb * math.cos(back + turn), end[1] + barb * math.sin(back + turn)),
                colour,
                width,
            )
