"""Lines that do not show though they are painted: those behind a fill, and a white backdrop's edge."""

from functools import partial

import numpy as np

from armsim.arrays import Array, Mask
from armsim.formats.svg.document import SvgDocument
from armsim.formats.svg.ink import Mark
from armsim.formats.svg.limits import HIDING, TooLarge
from armsim.formats.svg.notes import PAINT_IT
from armsim.formats.svg.regions import Region, cut
from armsim.formats.svg.transforms import BoundingBox, Polyline
from armsim.formats.svg.values import WHITE

_CONVEX = ("rect", "circle", "ellipse")


def visible_lines(marks: list[Mark], slack: float, document: SvgDocument) -> list[Polyline]:
    """Hidden-line removal: the lines of `marks`, given back to front, less what later fills cover."""
    boxes = np.array(
        [BoundingBox.around([point for line in mark.lines for point in line]) for mark in marks]
    ).T.copy()
    backdrops = _backdrops(marks, boxes, slack)
    for number in sorted(backdrops):
        document.notes.left_out("the white background", document.name(marks[number].figure.element), PAINT_IT)
    shown = [number for number in range(len(marks)) if number not in backdrops]
    try:
        return _uncovered([marks[number] for number in shown], boxes[:, shown].copy(), slack, document)
    except TooLarge:
        document.notes.ignored(
            "which shapes hide which, as there are too many", "", "Hidden lines are drawn too."
        )
        return [line for number in shown for line in marks[number].lines]


def _overlapping(boxes: Array, number: int, slack: float) -> Mask:
    left, top, right, bottom = boxes[:, number] + [slack, slack, -slack, -slack]
    return np.asarray((boxes[0] < right) & (boxes[1] < bottom) & (boxes[2] > left) & (boxes[3] > top))


def _backdrops(marks: list[Mark], boxes: Array, slack: float) -> set[int]:
    """White rectangles with nothing but the paper behind them, unless the whole drawing is white."""
    coloured = np.array(
        [
            any(paint and paint.shade != WHITE for paint in (m.area and m.figure.fill, m.figure.stroke))
            for m in marks
        ]
    )
    return {
        number
        for number in (np.flatnonzero(~coloured).tolist() if coloured.any() else [])
        if (area := marks[number].area)
        and (area.is_box or marks[number].figure.element.tag == "rect")
        and not (coloured & _overlapping(boxes, number, slack))[:number].any()
    }


def _uncovered(marks: list[Mark], boxes: Array, slack: float, document: SvgDocument) -> list[Polyline]:
    spend = partial(document.budget.spend, HIDING)
    covers = [mark.figure.fill if _is_solid(mark) else None for mark in marks]
    is_cover, lines = np.array([cover is not None for cover in covers]), list[Polyline]()
    for number, mark in enumerate(marks):
        figure, near = mark.figure, _overlapping(boxes, number, -slack)
        later = (number + 1 + np.flatnonzero((near & is_cover)[number + 1 :])).tolist()
        spend(10 * len(later))
        later = [other for other in later if _is_within(mark, marks[other])]
        if figure.stroke:  # a line stays whole under its own colour, as where it meets its arrowhead
            hiding = [other for other in later if covers[other] != figure.stroke]
        else:  # an edge with one colour on both sides is no edge
            hiding = later
            for other in np.flatnonzero(near[:number])[::-1]:
                is_alike = covers[other] == covers[number] and marks[other].layers == mark.layers
                if not (is_cover[number] and is_alike):
                    break
                hiding.append(other)
            if hiding or not (figure.evenodd or figure.element.tag in _CONVEX):
                hiding.append(number)
        areas = [area for other in hiding if (area := marks[other].area)]
        lines += cut(mark.lines, Region(areas), (0, 1), slack, spend) if areas else mark.lines
    return lines


def _is_within(mark: Mark, cover: Mark) -> bool:
    """Whether `mark` is in all of the cover's layers. What is outside a layer shows through it."""
    return mark.layers[: len(cover.layers)] == cover.layers


def _is_solid(mark: Mark) -> bool:
    return bool(mark.area and mark.opaque and mark.figure.fill and mark.figure.fill.alpha == 1)
