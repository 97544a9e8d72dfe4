"""From metres to pixels and back."""

import math
from functools import lru_cache

import numpy as np
from pygame import Rect

from armsim.arrays import Array
from armsim.render.canvas import Spot

_ZOOMS = (0.2, 30.0)
_FILLED = 0.92  # the share of its frame that the box takes


def round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20… times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def multiples(step: float, low: float, high: float) -> list[float]:
    """Those of `step` from `low` to `high`."""
    return [step * count for count in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


@lru_cache(maxsize=8)
def _placing(scale: float, middle: tuple[int, int]) -> tuple[Array, Array]:
    """As arrays, which numpy would otherwise make anew for each of a frame's many projections."""
    return np.array([scale, -scale]), np.array(middle, float)


class Camera:
    """Shows a plane, y up. At first it fits the box from `low` to `high` into its rectangle."""

    def __init__(self, low: Array, high: Array) -> None:
        self.rect = self.frame = Rect(0, 0, 100, 100)  # all that it shows, and the part that the box fits
        self.show(low, high)

    def show(self, low: Array, high: Array) -> None:
        self._middle, self._size = (low + high) / 2, high - low
        self.fit()

    def fit(self) -> None:
        self.centre, self.zoom = self._middle, 1.0

    def keep_in_view(self, points: Array, margin: float) -> None:
        """Draw back, if any is within `margin` pixels of the edge. One that was zoomed or panned stays."""
        if self.zoom != 1 or self.centre is not self._middle:
            return
        room = np.maximum(np.divide(self.frame.size, 2) - margin, np.divide(self.frame.size, 4)) / self.scale
        low, high = self._middle - room, self._middle + room
        under, over = np.maximum(low - points.min(axis=0), 0), np.maximum(points.max(axis=0) - high, 0)
        if max(*under, *over) * self.scale > 0.5:
            self._middle = self._middle + (over - under) / 2
            seen = np.multiply(self.frame.size, _FILLED / self.scale)
            self._size = np.where(under + over > 0, seen * (1 + (under + over) / (2 * room)), self._size)
            self.fit()

    @property
    def scale(self) -> float:
        """Pixels for each metre."""
        width, height = self._size.tolist()
        return float(self.zoom * _FILLED * min(self.frame.width / width, self.frame.height / height))

    @property
    def key(self) -> tuple[float, ...]:
        return (*self.rect, *self.frame, *self.centre, *self._size, self.zoom)

    def to_screen(self, points: Array) -> Array:
        stretch, middle = _placing(self.scale, self.frame.center)
        spots: Array = (points - self.centre) * stretch + middle
        return spots

    def to_world(self, spot: Spot) -> tuple[float, float]:
        x, y = (self.centre + np.subtract(spot, self.frame.center) / (self.scale, -self.scale)).tolist()
        return x, y

    def pan(self, dx: float, dy: float) -> None:
        moved = self.centre - np.array([dx, -dy]) / self.scale
        self.centre = np.clip(moved, self._middle - 3 * self._size.max(), self._middle + 3 * self._size.max())

    def zoom_at(self, spot: Spot, factor: float) -> None:
        under = np.array(self.to_world(spot))
        self.zoom = min(max(self.zoom * factor, _ZOOMS[0]), _ZOOMS[1])
        self.pan(*(spot - self.to_screen(under)))


class Orbit:
    """Flattens space onto a plane, as seen from a direction, with z up and no perspective."""

    def __init__(self, azimuth: float) -> None:
        self.azimuth, self.elevation = azimuth, math.radians(24)

    def turn(self, dx: float, dy: float) -> None:
        self.azimuth -= dx
        self.elevation = min(max(self.elevation + dy, 0.03), math.pi / 2)

    @property
    def axes(self) -> Array:
        """Rows: right, up, and towards the eye."""
        return _axes(self.azimuth, self.elevation)


@lru_cache(maxsize=2)
def _axes(azimuth: float, elevation: float) -> Array:
    ca, sa, ce, se = (f(angle) for angle in (azimuth, elevation) for f in (math.cos, math.sin))
    return np.array([[-sa, ca, 0], [-se * ca, -se * sa, ce], [ce * ca, ce * sa, se]])
