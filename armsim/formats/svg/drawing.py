"""The outlines in an SVG file, as polylines with y pointing up."""

import io
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import svgelements as se

from armsim.arrays import Array
from armsim.errors import SceneError, shown
from armsim.files import read_text
from armsim.formats.svg.limits import MOST_MEGABYTES, check_limits
from armsim.formats.svg.tree import plain_svg

_CHORD_ERROR = 1e-4  # of the drawing's size


def read_drawing(path: Path) -> tuple[tuple[Array, ...], str | None]:
    """The strokes, and a warning that names what was left out."""
    source = str(path)
    text = re.sub(r"\A\s*<\?xml[^>]*>", "", read_text(path, MOST_MEGABYTES))  # it may name another encoding
    check_limits(text, source)
    left_out: list[str] = []
    try:
        document = se.SVG.parse(io.StringIO(plain_svg(text)), reify=False, on_error="raise")
        outlines = [
            (shape.segments(transformed=False), _matrix(shape)) for shape in _shapes(document, left_out)
        ]
        with np.errstate(all="ignore"):
            strokes = _flatten(outlines)
    except Exception as error:  # the parser raises whatever a malformed value leads to
        why = " ".join(str(error).split())[:60] or "a path's data is broken"
        raise SceneError(
            source, f"a shape cannot be read ({why}). Save it again from a drawing program."
        ) from None
    names = ", ".join(left_out[:5]) + (f" and {len(left_out) - 5} more" if len(left_out) > 5 else "")
    mend = "Turn text into paths, and trace images, to draw them."
    if not strokes:
        raise SceneError(
            source, f"it has no lines to draw. {f'It holds {names}. {mend}' if names else 'Add a shape.'}"
        )
    return tuple(strokes), f"{path.name}: left out {names}. {mend}" if names else None


def _shapes(element: Any, left_out: list[str]) -> Iterator[Any]:
    values = getattr(element, "values", None) or {}
    link = values.get("href") or values.get(se.XLINK_HREF) or "#"
    if isinstance(element, se.Use) and not link.startswith("#"):
        left_out.append(f"the linked file {shown(link)}")
    elif isinstance(element, list):
        for child in element:
            yield from _shapes(child, left_out)
    elif values.get("visibility") in ("hidden", "collapse") or values.get("opacity") == "0":
        return
    elif isinstance(element, se.Shape):
        yield element
    elif isinstance(element, se.Text) and (element.text or "").strip():
        left_out.append(f"the text {shown(element.text.strip())}")
    elif isinstance(element, se.Image):
        left_out.append(f"the image {shown(element.id)}" if element.id else "an image")


def _matrix(shape: Any) -> Array:
    """Rows that x, y and 1 multiply. SVG's y points down, so it is turned over here."""
    m = shape.transform
    return np.array([[m.a, -m.b], [m.c, -m.d], [m.e, -m.f]], dtype=float)


def _flatten(outlines: list[tuple[list[Any], Array]]) -> list[Array]:
    def strokes(error: float) -> list[Array]:
        found = []
        for segments, matrix in outlines:
            scale = max(float(np.abs(matrix[:2]).max()), 1e-300)
            found += [line @ matrix[:2] + matrix[2] for line in _polylines(segments, error / scale)]
        return [stroke for stroke in found if np.ptp(stroke, axis=0).any()]

    rough = strokes(math.inf)
    if not rough:
        return []
    size = float(np.ptp(np.concatenate(rough), axis=0).max())
    if not 1e-12 < size < 1e12:
        raise ValueError("a coordinate is out of range")
    return strokes(_CHORD_ERROR * size)


def _polylines(segments: list[Any], error: float) -> Iterator[Array]:
    points: list[Any] = []
    for segment in segments:
        if isinstance(segment, se.Move):
            if len(points) > 1:
                yield np.array(points, dtype=float)
            points = [(segment.end.x, segment.end.y)]
        elif isinstance(segment, se.Line | se.Close):
            points.append((segment.end.x, segment.end.y))
        else:
            points += _curve(segment, error)[1:].tolist()
    if len(points) > 1:
        yield np.array(points, dtype=float)


def _curve(segment: Any, error: float) -> Array:
    """n even chords stray from a curve by at most its greatest second derivative / (8·n²)."""
    if isinstance(segment, se.Arc):
        if not segment.sweep:
            return np.array([tuple(segment.start), tuple(segment.end)])
        bend = max(segment.rx, segment.ry) * segment.sweep**2
    else:
        controls = [complex(*point) for point in segment]
        bend = 6 * max(
            abs(a - 2 * b + c) for a, b, c in zip(controls, controls[1:], controls[2:], strict=False)
        )
    chords = min(max(math.ceil(math.sqrt(bend / (8 * error))), 2), 200)
    return np.asarray(segment.npoint(np.arange(chords + 1) / chords), dtype=float)
