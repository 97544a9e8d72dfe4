"""Scrolling plots of one joint: its angle, its error, and what its torque is made of."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from pygame import Rect

from armsim.arrays import Array
from armsim.render.camera import multiples, round_step
from armsim.render.canvas import Canvas, Spot
from armsim.render.history import History
from armsim.render.measured_arm import MeasuredHistory
from armsim.render.theme import Colour, mix
from armsim.simulation.loop import Signals
from armsim.units import number

PLOTS = 3


class Curve(NamedTuple):
    """One named line of a plot."""

    name: str
    times: Array
    values: Array
    colour: Colour
    bold: bool = False


class Plotted(NamedTuple):
    """What the plots show: which joint, over what time, and in what unit."""

    history: History
    ghost: History | None  # an earlier run of the same move
    joint: int
    max_torque: float
    start: float
    end: float
    scale: float  # SI units for each of those shown
    unit: str
    by_pid: bool = True  # a user's controller has no terms to show
    real: MeasuredHistory | None = None
    wraps: bool = False  # whether the angle is read between −180° and 180°, as a free joint's is


def _curves(canvas: Canvas, index: int, what: Plotted, most: int) -> list[Curve]:
    theme, colour = canvas.theme, canvas.theme.joints[what.joint]
    times, now = what.history.between(what.start, what.end, what.joint, most)
    if index == 2 and not what.by_pid:
        return [Curve("from your control", times, now.torques, colour, True)]
    if index == 2:
        terms = zip(("P", "I", "D", "FF"), (now.p, now.i, now.d, now.feedforward), theme.terms, strict=True)
        total = Curve("total", times, now.torques, colour, True)
        return [total, *(Curve(name, times, values, shade) for name, values, shade in terms)]

    def measured(signals: Signals) -> Array:
        return (signals.setpoints - signals.angles if index else signals.angles) / what.scale

    curves = [
        Curve(
            "error" if index else "angle" if what.unit == "°" else "travel",
            times,
            measured(now),
            colour,
            True,
        )
    ]
    if index == 0:
        curves.insert(0, Curve("setpoint", times, now.setpoints / what.scale, theme.text))
    if what.real and (real := what.real.between(what.start, what.end, what.joint)).size:
        curves.append(Curve("real", real[0], real[1 + index] / what.scale, theme.real))
    elif what.ghost:  # the legend has no room for both
        then, old = what.ghost.between(what.start, what.end, what.joint, most)
        curves.insert(0, Curve("last", then, measured(old), mix(theme.background, theme.muted, 0.6), True))
    return curves


def draw_plot(
    canvas: Canvas, row: Rect, index: int, what: Plotted, pointer: Spot | None, alone: bool = False
) -> Rect:
    """One of the plots in `row`. With a `pointer` over any of them, it shows its values at that time."""
    edges = [row.x + row.width * i // PLOTS for i in range(PLOTS + 1)]
    plots = [
        _Plot(
            canvas,
            row if alone else Rect(left, row.y, right - left, row.height),
            what,
            what.wraps and index == 0,
        )
        for left, right in pairwise(edges)
    ]
    under = [plot.time_at(pointer) for plot in plots if pointer and plot.area.collidepoint(*pointer)]
    value, effort, least = (
        ("angle", "Torque (N·m)", 1.0) if what.unit == "°" else ("travel", "Force (N)", 1e-3 / what.scale)
    )
    title, least_span, limit = (
        (f"Joint {what.joint + 1} {value} ({what.unit})", least, np.inf),
        (f"Setpoint − {value} ({what.unit})", 0.05 * least, np.inf),
        (effort, 0.01 * what.max_torque, what.max_torque),
    )[index]
    plot = plots[index]
    with canvas.clipped(plot.rect):
        canvas.fill(plot.rect, canvas.theme.panel)
        curves = _curves(canvas, index, what, int(0.7 * plot.area.width))
        plot.draw(title, curves, least_span, under[0] if under else None, limit)
    return plot.rect


def _tick_text(value: float, step: float) -> str:
    if step >= 1000:
        return f"{value / 1000:g}k"
    return f"{value:.1e}".replace(".0e", "e").replace("e-0", "e-") if 0 < abs(value) < 9e-4 else f"{value:zg}"


class _Plot:
    def __init__(self, canvas: Canvas, rect: Rect, what: Plotted, wraps: bool) -> None:
        px = canvas.px
        self.canvas, self.rect, self.start, self.end = canvas, rect, what.start, what.end
        self.area = Rect(rect.x + px(44), rect.y + px(40), rect.width - px(50), rect.height - px(60))
        self.low, self.high, self.wraps = 0.0, 1.0, wraps

    def _read(self, value: float) -> float:
        """The curve runs on unbroken past half a turn, and only its figures wrap."""
        return 180 - (180 - value) % 360 if self.wraps and abs(value) > 180 else value

    def time_at(self, spot: Spot) -> float:
        return self.start + (spot[0] - self.area.x) / self.area.width * (self.end - self.start)

    def _x(self, times: Array | float) -> Array:
        return np.asarray(self.area.x + (times - self.start) * self.area.width / (self.end - self.start))

    def _y(self, values: Array | float) -> Array:
        return np.asarray(self.area.bottom - (values - self.low) * self.area.height / (self.high - self.low))

    def draw(
        self, title: str, curves: list[Curve], least_span: float, hovered: float | None, limit: float
    ) -> None:
        canvas, area = self.canvas, self.area
        # P and D can dwarf a saturated torque, so they may run off the plot. I never does: it shows windup.
        most = 1.1 * max([1.4 * limit, *(np.abs(c.values).max(initial=0) for c in curves if c.name == "I")])
        values = np.clip(np.concatenate([curve.values for curve in curves]), -most, most)
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
        margin = max(0.08 * (high - low), (least_span - (high - low)) / 2)
        self.low, self.high = low - margin, high + margin
        step = round_step((self.high - self.low) * min(canvas.px(22) / area.height, 0.24))
        if self.wraps and max(-low, high) > 180.01:
            # Each turn has the same ticks, and one lies beyond the curve, to show that the figures wrap.
            step = step if step <= 20 else 0.9 * step if step <= 200 else 360 * math.ceil(step / 360)
            self.low = min(self.low, step * (math.floor(low / step) - 0.2)) if low < -180 else self.low
            self.high = max(self.high, step * (math.ceil(high / step) + 0.2)) if high > 180 else self.high
        canvas.fill(area, canvas.theme.background)
        saturated = limit < np.inf and self._mark_saturation(curves[0], limit)
        self._draw_axes(step)
        with canvas.clipped(area):
            for curve in sorted(curves, key=lambda curve: curve.name == "total"):
                heights = np.clip(self._y(curve.values), area.top - 300, area.bottom + 300)
                canvas.curve(np.column_stack([self._x(curve.times), heights]), curve.colour, curve.bold)
        self._draw_legend(title, curves, saturated)
        if hovered is not None:
            self._draw_reading(curves, hovered)

    def _mark_saturation(self, total: Curve, limit: float) -> bool:
        canvas, area = self.canvas, self.area
        edges = np.flatnonzero(np.diff((np.abs(total.values) >= limit).astype(int), prepend=0, append=0))
        places = self._x(total.times[np.minimum(edges, len(total.times) - 1)]).tolist() if len(edges) else []
        tint = mix(canvas.theme.background, canvas.theme.warning, 0.25)
        for left, right in zip(places[::2], places[1::2], strict=True):
            canvas.fill(Rect(left, area.y, max(right - left, 1), area.height).clip(area), tint)
        for level in (-limit, limit):
            if self.low < level < self.high:
                canvas.fill(Rect(area.x, round(float(self._y(level))), area.width, 1), canvas.theme.warning)
        return bool(places)

    def _draw_axes(self, step: float) -> None:
        canvas, area, theme = self.canvas, self.area, self.canvas.theme
        for value in multiples(step, self.low, self.high):
            y = round(float(self._y(value)))
            canvas.fill(Rect(area.x, y, area.width, 1).clip(area), theme.grid if value else theme.border)
            text = _tick_text(self._read(value), step)
            text = "±180" if self.wraps and text.lstrip("-") == "180" else text
            canvas.text(text, (area.x - 4, y), theme.muted, 10, "midright")
        title = canvas.text("t (s)", (area.right, area.bottom + 2), theme.muted, 10, "topright")
        for time in multiples(
            round_step((self.end - self.start) * canvas.px(32) / area.width), self.start, self.end
        ):
            x = round(float(self._x(time)))
            canvas.fill(Rect(x, area.y, 1, area.height).clip(area), theme.grid)
            if x < title.left - canvas.px(14):
                canvas.text(number(time), (x, area.bottom + 2), theme.muted, 10, "midtop")

    def _draw_legend(self, title: str, curves: list[Curve], saturated: bool) -> None:
        canvas, px = self.canvas, self.canvas.px
        x, y = self.rect.x + px(10), self.rect.y + px(29)
        canvas.text(title, (x, self.rect.y + px(12)), size=12, bold=True)
        if saturated:
            canvas.text(
                "saturated", (self.area.right, self.rect.y + px(12)), canvas.theme.warning, 11, "midright"
            )
        for curve in curves:
            canvas.fill(Rect(x, y - 1, px(9), px(3) if curve.bold else px(2)), curve.colour)
            x = canvas.text(curve.name, (x + px(12), y), canvas.theme.muted, 11).right + px(7)

    def _draw_reading(self, curves: list[Curve], time: float) -> None:
        canvas, area, px = self.canvas, self.area, self.canvas.px
        x = round(float(self._x(time)))
        canvas.fill(Rect(x, area.y, 1, area.height), canvas.theme.muted)
        places = min(max(3 - math.floor(math.log10(self.high - self.low)), 0), 8)
        lines = [(f"t {time:.2f} s", canvas.theme.muted)] + [
            (f"{c.name} {number(self._read(float(np.interp(time, c.times, c.values))), places)}", c.colour)
            for c in curves
            if len(c.times) and c.times[0] <= time <= c.times[-1]
        ]
        box = Rect(
            0,
            area.y + 2,
            max(canvas.measure(text, 11) for text, _ in lines) + px(10),
            px(14) * len(lines) + 4,
        )
        box.x = x + 5 if x < area.centerx else x - 5 - box.width
        canvas.box(box, canvas.theme.panel, 3, canvas.theme.border)
        for index, (text, colour) in enumerate(lines):
            canvas.text(text, (box.x + px(5), box.y + 2 + px(14) * index), colour, 11, "topleft")
