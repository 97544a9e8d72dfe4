"""Buttons, sliders and fields. Drawing one also notes where it is and what a click there does."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
import pygame
from pygame import Rect

from armsim.errors import InputError
from armsim.render.canvas import Canvas
from armsim.render.theme import Colour, mix

Pixel = tuple[int, int]
Choice = TypeVar("Choice")


class Hit(NamedTuple):
    """A region that takes clicks."""

    name: str
    rect: Rect
    press: Callable[[Pixel], object]
    drags: bool = False  # whether `press` is called again as the pointer moves
    hint: str = ""
    release: Callable[[], object] | None = None  # ends a drag


@dataclass
class Typing:
    """The text of the field that has the keyboard."""

    name: str
    text: str
    enter: Callable[[str], object]
    untouched: bool = True  # the first key replaces the whole text

    def type(self, text: str) -> None:
        text = "".join(filter(str.isprintable, text))
        self.text, self.untouched = ((self.text if not self.untouched else "") + text)[:4000], False

    def erase(self) -> None:
        self.text, self.untouched = "" if self.untouched else self.text[:-1], False


def parse_number(text: str, least: float = -1e9) -> float:
    """Takes a decimal comma and a degree sign too. Raises InputError for what is no number."""
    try:
        value = float(text.replace(",", ".").replace("−", "-").rstrip("° "))
    except ValueError:
        value = math.nan
    if not least <= value <= 1e9:
        raise InputError(f'"{text}" will not do here. Type a number from {least:,.0f} to 1,000,000,000.')
    return value


def shortened(canvas: Canvas, text: str, width: float, size: float = 12) -> str:
    """A figure that is too wide takes an exponent, or loses digits. Any other text stays as it is."""
    if canvas.measure(text, size) <= width or not (found := re.fullmatch(r"(<?)(-?[\d.]*\d)(°| \w+|)", text)):
        return text
    if found[2].count(".") > 1:
        return text
    for digits in (5, 4, 3, 2):
        figure = re.sub(r"e\+?(-?)0*", r"e\1", f"{float(found[2]):.{digits}g}")
        if canvas.measure(short := found[1] + figure + found[3], size) <= width:
            break
    return min(text, short, key=len)


class Widgets:
    """Draws widgets on a canvas, and keeps their hit regions, the pointer and the keyboard focus."""

    def __init__(self, canvas: Canvas) -> None:
        self.canvas = canvas
        self.hits: list[Hit] = []
        self.pointer: Pixel = (-1, -1)
        self.typing: Typing | None = None
        self.clicked: Rect | None = None

    def add(self, hit: Hit) -> bool:
        """Returns whether the pointer is over it."""
        rect = hit.rect.clip(self.canvas.surface.get_clip())
        self.hits.append(hit._replace(rect=rect))
        return rect.collidepoint(self.pointer)

    def hint(self) -> str:
        """For what is under the pointer, unless that has just been clicked."""
        hit = self.hit_at(self.pointer)
        self.clicked = self.clicked if hit and hit.rect == self.clicked else None
        return hit.hint if hit and not self.clicked else ""

    def clickable(self, name: str, rect: Rect, action: Callable[[], object], hint: str = "") -> bool:
        return self.add(Hit(name, rect, lambda _: action(), hint=hint))

    def hit_at(self, pixel: Pixel) -> Hit | None:
        return next((hit for hit in reversed(self.hits) if hit.rect.collidepoint(pixel)), None)

    def button(
        self,
        rect: Rect,
        label: str,
        action: Callable[[], object],
        on: bool = False,
        hint: str = "",
        colour: Colour | None = None,
        name: str = "",
        drops: bool = False,
    ) -> None:
        """One that `drops` a menu has an arrowhead."""
        canvas, theme = self.canvas, self.canvas.theme
        hovered = self.clickable(name or label, rect, action, hint)
        fill = (colour or theme.accent) if on else theme.widget
        canvas.box(rect, mix(fill, theme.text, 0.12) if hovered else fill)
        lettering = (theme.background if colour else theme.on_accent) if on else colour or theme.text
        middle = rect.centerx - (canvas.px(5) if drops else 0)
        text = canvas.text(label, (middle, rect.centery), lettering, 12, "center", bold=on)
        if drops:
            corners = canvas.scale * np.array([[4, -1], [10, -1], [7, 2.5]])
            canvas.polygon(corners + text.midright, theme.muted)

    def choices(
        self,
        rect: Rect,
        options: Sequence[tuple[str, Choice]],
        present: Choice,
        choose: Callable[[Choice], object],
        hint: str = "",
        prefix: str = "",
    ) -> None:
        """A row of radio buttons."""
        for cell, (label, value) in zip(self.split(rect, len(options), 2), options, strict=True):
            self.button(cell, label, partial(choose, value), value == present, hint, name=prefix + label)

    def split(self, rect: Rect, count: int, gap: float = 6) -> list[Rect]:
        """Into equal cells, side by side."""
        pitch = (rect.width + self.canvas.px(gap)) / count
        return [
            Rect(rect.x + round(i * pitch), rect.y, round(pitch) - self.canvas.px(gap), rect.height)
            for i in range(count)
        ]

    def slider(
        self,
        rect: Rect,
        name: str,
        share: float,
        move: Callable[[float], object],
        colour: Colour,
        hint: str = "",
        release: Callable[[], object] | None = None,
    ) -> None:
        canvas = self.canvas
        track = Rect(
            rect.x + canvas.px(7), rect.centery - canvas.px(2), rect.width - canvas.px(14), canvas.px(4)
        )
        hovered = self.add(
            Hit(
                name,
                rect,
                lambda at: move(min(max((at[0] - track.x) / track.width, 0), 1)),
                True,
                hint,
                release,
            )
        )
        done = round(track.width * min(max(share, 0), 1))
        canvas.fill(track, canvas.theme.border)
        canvas.fill(Rect(track.topleft, (done, track.height)), colour)
        canvas.disc((track.x + done, track.centery - 0.5), 7.5 if hovered else 6.5, colour)

    def field(
        self,
        rect: Rect,
        name: str,
        text: str,
        enter: Callable[[str], object],
        hint: str = "",
        faint: bool = False,
    ) -> None:
        """A text field. `enter` gets what was typed."""
        canvas, theme = self.canvas, self.canvas.theme
        typing = self.typing if self.typing and self.typing.name == name else None
        hint = hint or "Click, type a value, and press Enter."
        hovered = self.add(Hit(name, rect, lambda _: self.start_typing(name, text, enter), hint=hint))
        fill = theme.panel if faint and not typing else theme.background
        canvas.box(rect, fill, 4, theme.accent if typing or hovered else theme.border)
        with canvas.clipped(rect.inflate(-4, -2)):
            selected = theme.accent if typing and typing.untouched else None
            at = (rect.right - canvas.px(7), rect.centery)
            canvas.text(
                typing.text if typing else shortened(canvas, text, rect.width - canvas.px(12)),
                at,
                theme.on_accent if selected else theme.muted if faint and not typing else None,
                12,
                "midright",
                backing=selected,
                width=None if typing else rect.width - canvas.px(12),
            )
            if typing and not selected:
                canvas.fill(
                    Rect(at[0] + 1, rect.y + canvas.px(5), 1, rect.height - canvas.px(10)), theme.text
                )

    def start_typing(self, name: str, text: str, enter: Callable[[str], object]) -> None:
        self.typing = Typing(name, text, enter)
        pygame.key.start_text_input()
        pygame.key.set_repeat(400, 35)  # only here, or a held key would toggle things on and off

    def stop_typing(self, keep: bool) -> None:
        """Give up the keyboard. With `keep`, the text is entered."""
        typing, self.typing = self.typing, None
        pygame.key.stop_text_input()  # or an input method would swallow the keys
        pygame.key.set_repeat()
        if typing and keep:
            typing.enter(typing.text)


class Column:
    """Hands out rows from the top of a rectangle down."""

    def __init__(self, widgets: Widgets, rect: Rect) -> None:
        self.widgets, self.canvas, self.rect, self.y = widgets, widgets.canvas, rect, rect.y
        self.marked: Rect | None = None  # a row to keep in sight

    def row(self, height: float = 26, gap: float = 5) -> Rect:
        rect = Rect(self.rect.x, self.y, self.rect.width, self.canvas.px(height))
        self.y = rect.bottom + self.canvas.px(gap)
        return rect

    def heading(self, text: str) -> None:
        self.y += self.canvas.px(5) * (self.y > self.rect.y)
        self.canvas.text(text, self.row(18, 3).midleft, size=13, bold=True, width=self.rect.width)

    def note(self, text: str, colour: Colour | None = None, indent: float = 0, gap: float = 4) -> None:
        """A wrapped paragraph."""
        x = self.rect.x + self.canvas.px(indent)
        for line in self.canvas.wrap(text, self.rect.right - x, 12):
            self.canvas.text(line, (x, self.row(16, 0).centery), colour or self.canvas.theme.muted, 12)
        self.y += self.canvas.px(gap)

    def labelled(self, label: str, width: float = 88, colour: Colour | None = None) -> Rect:
        """A row with `label` at its left. Returns the rest of it."""
        row, taken = self.row(24), self.canvas.px(width)
        self.canvas.text(label, row.midleft, colour or self.canvas.theme.muted, 12)
        return Rect(row.x + taken, row.y, row.width - taken, row.height)

    def cells(
        self,
        label: str,
        texts: Sequence[str],
        colours: Sequence[Colour] | None = None,
        width: float = 96,
        height: float = 19,
        label_colour: Colour | None = None,
    ) -> None:
        """A table's row: a label, and texts that are aligned right."""
        row, left = self.row(height, 0), self.canvas.px(width)
        self.canvas.text(label, row.midleft, label_colour or self.canvas.theme.muted, 12)
        for index, text in enumerate(texts):
            right = row.x + left + (row.width - left) * (index + 1) / len(texts)
            text = shortened(self.canvas, text, (row.width - left) / len(texts) - self.canvas.px(8))
            self.canvas.text(text, (right, row.centery), colours[index] if colours else None, 12, "midright")
