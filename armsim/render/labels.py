"""Labels that keep clear of the lines that they describe, and of each other."""

import math
from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

from pygame import Rect

from armsim.render.canvas import Canvas, Spot, polar
from armsim.render.theme import Colour

_PLACES = sorted(  # points further out, and radians round, the least disturbing first
    product((0, 10, 22, 38, 60), (0, 0.4, -0.4, 0.8, -0.8, 1.3, -1.3, 2, -2, math.pi)),
    key=lambda place: place[0] / 25 + abs(place[1]),
)
# Tried early, so that a crowded label does not hop about.
_last_places: dict[str, list[tuple[float, float]]] = {}


class _Label(NamedTuple):
    text: str
    centre: Spot
    angle: float
    radius: float
    colour: Colour


class Labels:
    """Gathers labels and the lines to avoid, and then places the labels all at once."""

    def __init__(self, canvas: Canvas, inside: Rect) -> None:
        self._canvas, self._inside = canvas, inside
        self._taken: list[Rect] = []
        self._lines: list[tuple[int, ...]] = []  # each is a width, then two ends
        self._boxes: list[Rect] = []  # round each line, to rule most of them out at once
        self._wanted: list[_Label] = []

    def avoid(self, line: Sequence[Spot], width: float) -> None:
        size = self._canvas.px(width)
        for (x1, y1), (x2, y2) in pairwise([(round(x), round(y)) for x, y in line]):
            self._lines.append((size, x1, y1, x2, y2))
            self._boxes.append(
                Rect(min(x1, x2) - size, min(y1, y2) - size, abs(x2 - x1) + 2 * size, abs(y2 - y1) + 2 * size)
            )

    def _is_free(self, space: Rect) -> bool:
        if not self._inside.contains(space) or space.collidelist(self._taken) >= 0:
            return False
        for index in space.collidelistall(self._boxes):
            size, x1, y1, x2, y2 = self._lines[index]
            if space.inflate(size, size).clipline(x1, y1, x2, y2):
                return False
        return True

    def add(self, text: str, centre: Spot, angle: float, radius: float, colour: Colour) -> None:
        """It goes `radius` pixels from `centre`, in about the direction `angle`."""
        self._wanted.append(_Label(text, centre, angle, radius, colour))

    def draw(self) -> None:
        canvas, placed = self._canvas, []
        for text, centre, angle, radius, colour in self._wanted:
            (x, y), width, height = centre, canvas.measure(text, 12) + canvas.px(8), canvas.px(17)
            space = Rect(0, 0, width, height)
            name = text.partition(":")[0] if ":" in text else text.split()[0]
            for further, turn in [*_PLACES[:3], *_last_places.get(name, ()), *_PLACES[3:]]:
                distance = radius + canvas.scale * further
                space.center = (
                    round(x + math.cos(angle + turn) * (distance + width / 2)),
                    round(y - math.sin(angle + turn) * (distance + height / 2)),
                )
                if self._is_free(space):
                    self._taken.append(space)
                    _last_places[name] = [(further, turn)]
                    if further > 10 or abs(turn) > 0.5:  # so far off that it needs a leader
                        canvas.line(polar(centre, angle, radius - 3), space.center, canvas.theme.muted)
                    placed.append((text, space.center, colour))
                    break
        for text, middle, colour in placed:  # over every leader
            canvas.text(text, middle, colour, 12, "center", backing=canvas.theme.background)
