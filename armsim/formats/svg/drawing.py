"""The outlines of what a browser shows of an SVG file, as polylines with y pointing up."""

from pathlib import Path

import numpy as np

from armsim.arrays import Array
from armsim.errors import SceneError
from armsim.formats.svg.document import SvgDocument
from armsim.formats.svg.hiding import visible_lines
from armsim.formats.svg.ink import Inker
from armsim.formats.svg.limits import POINTS
from armsim.formats.svg.notes import PAINT_IT, SAVE_AGAIN
from armsim.formats.svg.picture import Figure, Group, Placed, placed, sampled
from armsim.formats.svg.structure import Structure
from armsim.formats.svg.styles import Styles
from armsim.formats.svg.transforms import BoundingBox, Polyline


def read_drawing(path: Path) -> tuple[tuple[Array, ...], str | None]:
    """The strokes, and a warning that names what was left out. A dot is a stroke of two equal points."""
    document = SvgDocument(path)
    try:
        with np.errstate(all="ignore"):
            lines = _lines(document)
    except ArithmeticError:
        raise SceneError(document.source, f"a number is out of range. {SAVE_AGAIN}") from None
    except RecursionError:  # the CSS libraries recurse through brackets, selectors and siblings
        raise SceneError(document.source, "its CSS is too involved. Save it as plain SVG.") from None
    if not lines:
        notes = document.notes.sentences(left_out="it holds") or "add a shape, or show a hidden one."
        raise SceneError(document.source, f"it has no lines to draw. {notes[0].upper()}{notes[1:]}")
    document.budget.check(POINTS, sum(map(len, lines)))
    strokes = tuple(np.array(line, complex).conj().view(float).reshape(-1, 2) + 0.0 for line in lines)
    notes = document.notes.sentences()
    return strokes, f"{path.name}: {notes}" if notes else None


def _lines(document: SvgDocument) -> list[Polyline]:
    styles = Styles(document)
    picture, page = Structure(document, styles).picture()
    figures = list(placed(picture))
    painted = [one for one in figures if _is_painted(one.figure)]
    is_bare = page is None and not styles.names_paint  # geometry alone, as people and scripts write it
    if is_bare or not painted:
        if figures and not is_bare:
            document.notes.ignored("that no shape has any paint", "", "A browser shows none of them.")
        return [line for mark in Inker(document, page, figures).marks(as_written=True) for line in mark.lines]
    for one in figures:
        if not _is_painted(one.figure) and not _is_frame(one, page):
            document.notes.left_out("the unpainted shape", document.name(one.figure.element), PAINT_IT)
    inker = Inker(document, page, painted)
    marks = inker.marks(as_written=False)
    return visible_lines(marks, inker.slack, document) if marks else []


def _is_painted(figure: Figure) -> bool:
    return bool(figure.stroke or (figure.fill and any(subpath.has_area() for subpath in figure.subpaths)))


def _is_frame(shape: Placed, page: Group | None) -> bool:
    """Whether it is the rectangle round the page that many programs add, and that nobody will miss."""
    points = sampled(shape.figure, shape.matrix)
    if page is None or len(points) > 6:
        return False
    edge = [point for one in placed(page, shape.clips[0][1]) for point in sampled(one.figure, one.matrix)]
    return BoundingBox.around(points).holds(
        BoundingBox.around(edge), 0.01 * abs(BoundingBox.around(edge).size)
    )
