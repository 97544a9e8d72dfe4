"""Lines that do not show though they are painted: those behind a fill, and a white backdrop's edge."""

from functools import partial

import numpy as np

from armsim.arrays import Array, Mask
from armsim.formats.svg.document import Document
from armsim.formats.svg.ink import Mark
from armsim.formats.svg.limits import HIDING, TooLarge
from armsim.formats.svg.notes import PAINT_IT
from armsim.formats.svg.regions import Region, cut
from armsim.formats.svg.transforms import Box, Line
from armsim.formats.svg.values import WHITE

_CONVEX = ("rect", "circle", "ellipse")


def visible_lines(marks: list[Mark], slack: float, document: Document) -> list[Line]:
    boxes = np.array(
        [Box.around([point for line in mark.lines for point in line]) for mark in marks]
    ).T.copy()
    backdrops = _backdrops(marks, boxes, slack)
    for number in sorted(backdrops):
        document.notes.left_out("the white background", document.name(marks[number].figure.element), PAINT_IT)
    shown = [number for number in range(len(marks)) if number not in backdrops]
    try:
        return _uncovered(marks, shown, boxes, slack, document)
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


def _uncovered(
    marks: list[Mark], shown: list[int], boxes: Array, slack: float, document: Document
) -> list[Line]:
    """A fill hides the lines behind it, but for those of its own colour, which keep their shapes whole."""
    spend, shades = partial(document.budget.spend, HIDING), dict[object, int]()

    def number_of(shade: object) -> int:
        return shades.setdefault(shade, len(shades))

    covers = np.array(
        [
            number_of(fill.shade)
            if mark.area and mark.opaque and (fill := mark.figure.fill) and fill.alpha == 1
            else -1
            for mark in marks
        ]
    )
    lines, is_cover = [], covers >= 0
    for number in shown:
        mark, figure = marks[number], marks[number].figure
        paint = figure.stroke or figure.fill
        over = is_cover & (covers != number_of(paint and paint.shade)) & _overlapping(boxes, number, slack)
        areas = [
            area for later in np.flatnonzero(over[number + 1 :]) if (area := marks[number + 1 + later].area)
        ]
        if mark.area and not (figure.stroke or figure.evenodd or figure.element.tag in _CONVEX):
            areas.append(mark.area)  # an edge with the same fill on both sides is no edge
        lines += cut(mark.lines, Region(areas), (0, 1), slack, spend) if areas else mark.lines
    return lines
