"""The segments that every outline is made of, and the chords that stand for them."""

import cmath
import math
from dataclasses import dataclass, field
from typing import NamedTuple

from armsim.formats.svg.transforms import Polyline

_MOST_CHORDS = 1000


def _steps(bend: float, error: float) -> list[float]:
    """n even chords stray from a curve by at most its greatest second derivative / (8·n²)."""
    wanted = math.sqrt(bend / (8 * error))
    chords = max(math.ceil(wanted), 2) if wanted < _MOST_CHORDS else _MOST_CHORDS
    return [step / chords for step in range(1, chords)]


class Straight(NamedTuple):
    start: complex
    end: complex

    def points(self, error: float) -> Polyline:
        """The far end of each chord."""
        return [self.end]

    def headings(self) -> tuple[complex, complex]:
        """The directions at the start and at the end, or 0 where there is none."""
        return self.end - self.start, self.end - self.start


class Cubic(NamedTuple):
    """A cubic Bézier curve, with `first` and `second` as its control points."""

    start: complex
    first: complex
    second: complex
    end: complex

    def points(self, error: float) -> Polyline:
        a, b, c, d = self
        bend = 6 * max(abs(a - 2 * b + c), abs(b - 2 * c + d))
        linear, square, cube = 3 * (b - a), 3 * (a - 2 * b + c), d - a + 3 * (b - c)
        return [*(a + t * (linear + t * (square + t * cube)) for t in _steps(bend, error)), d]

    def headings(self) -> tuple[complex, complex]:
        a, b, c, d = self
        return b - a or c - a or d - a, d - c or d - b or d - a


class Arc(NamedTuple):
    """start + out·(cos θ − 1) + ahead·sin θ, for θ from 0 to `sweep`, which is positive."""

    start: complex
    out: complex
    ahead: complex
    sweep: float
    end: complex

    def points(self, error: float) -> Polyline:
        start, out, ahead, sweep, end = self
        radius = (abs(out + 1j * ahead) + abs(out - 1j * ahead)) / 2
        angles = [sweep * t for t in _steps(radius * sweep * sweep, error)]
        return [*(start + out * (math.cos(θ) - 1) + ahead * math.sin(θ) for θ in angles), end]

    def headings(self) -> tuple[complex, complex]:
        return self.ahead, self.ahead * math.cos(self.sweep) - self.out * math.sin(self.sweep)


Segment = Straight | Cubic | Arc


def arc(start: complex, end: complex, radii: complex, tilt: float, large: bool, clockwise: bool) -> Segment:
    """An arc by its ends, solved in the frame where its ellipse is the unit circle."""
    rx, ry, axis = abs(radii.real), abs(radii.imag), cmath.rect(1, tilt)
    chord = (end - start) / axis
    half = complex(chord.real / rx, chord.imag / ry) / 2 if rx and ry else 0
    if not 1e-12 < abs(half) < math.inf:
        return Straight(start, end)
    grow = max(abs(half), 1)  # radii that cannot span the chord are scaled until they do
    half, sense = half / grow, 1j if clockwise else -1j
    opening = math.asin(min(abs(half), 1))
    sweep = math.tau - 2 * opening if large else 2 * opening
    out = -(half + sense * half / abs(half) * math.cos(sweep / 2))
    first, second = (grow * axis * complex(rx * z.real, ry * z.imag) for z in (out, sense * out))
    return Arc(start, first, second, sweep, end)


@dataclass(slots=True)
class Subpath:
    """Segments end to end: one run of the pen."""

    start: complex
    segments: list[Segment] = field(default_factory=list)
    closed: bool = False

    @property
    def end(self) -> complex:
        return self.segments[-1].end if self.segments else self.start

    def close(self) -> None:
        if self.end != self.start or not self.segments:
            self.segments.append(Straight(self.end, self.start))
        self.closed = True

    def has_area(self) -> bool:
        """False if it all lies on one line, so that a fill shows nothing."""
        along = 0j
        for segment in self.segments:
            if isinstance(segment, Arc):
                return True
            for point in segment[1:]:
                offset = point - self.start
                along = along or offset
                if abs((offset * along.conjugate()).imag) > 1e-9 * abs(offset) * abs(along):
                    return True
        return False
