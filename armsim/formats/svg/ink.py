"""From figures to the lines that show: flattened, dashed, and cut to their clips and the page."""

import math
from dataclasses import dataclass
from functools import partial

from armsim.errors import SceneError
from armsim.formats.svg.curves import Subpath
from armsim.formats.svg.dashes import dashed
from armsim.formats.svg.document import SvgDocument
from armsim.formats.svg.limits import CLIPPING, POINTS
from armsim.formats.svg.notes import FIT_PAGE, OUTLINE_IT, SAVE_AGAIN
from armsim.formats.svg.picture import Figure, Group, Placed, placed, sampled
from armsim.formats.svg.regions import Area, Region, cut
from armsim.formats.svg.transforms import Affine, BoundingBox, Polyline

_CHORD_ERROR = 1e-4  # of the size of what shows
_BROAD = 0.05  # of the same: a wider line looks like a shape
_FARTHEST = 1e15


@dataclass(slots=True)
class Mark:
    """What one figure leaves on the page, or a run of figures that differ only in shape and have no fill."""

    figure: Figure
    lines: list[Polyline]
    area: Area | None  # its fill
    clips: list[Region]
    opaque: bool
    layers: tuple[Group, ...]


class Inker:
    """Makes marks of placed figures."""

    def __init__(self, document: SvgDocument, page: Group | None, figures: list[Placed]) -> None:
        self._document, self._page, self._figures = document, page, figures
        self._spend = partial(document.budget.spend, CLIPPING)
        self._regions: dict[tuple[Group, Affine], Region] = {}
        self._clip_boxes: dict[tuple[Group, Affine], BoundingBox | None] = {}
        self._pages: set[Region] = set()
        self._rims: dict[Region, list[Polyline]] = {}
        size = self._size()
        self._error, self._broad = _CHORD_ERROR * size, _BROAD * size
        self.slack = 2 * self._error  # lines this close to an edge are on it

    def marks(self, as_written: bool) -> list[Mark]:
        """With `as_written`, paint is not asked for: each subpath is a line."""
        marks: list[Mark] = []
        for figure, matrix, clips, opaque, layers in self._figures:
            lines = [self._chords(subpath, matrix) for subpath in figure.subpaths]
            regions = [self._region(*clip) for clip in clips]
            rings = _rings(figure, lines, matrix) if figure.fill and not as_written else []
            area = Area(rings, figure.evenodd) if rings else None
            if not (figure.stroke or as_written):
                lines = rings
            else:
                if figure.stroke and figure.dashes:
                    lines = dashed(lines, figure.dashes, matrix, self._document.budget)
                else:
                    lines = [matrix(line) for line in lines]
                lines = [
                    line if any(p != line[0] for p in line) else line[:1] * 2 * figure.capped
                    for line in lines
                ]
                lines = [line for line in lines if line]
            # A width of 1 is the default, which says nothing of what was meant.
            if figure.stroke and figure.width > 1 and figure.width * matrix.stretch > self._broad:
                name = self._document.name(figure.element)
                self._document.notes.ignored("the width of the line", name, OUTLINE_IT)
            last = marks[-1] if marks else None
            if (
                last
                and not (area or last.area)
                and (last.clips, last.layers, last.figure.stroke) == (regions, layers, figure.stroke)
            ):
                last.lines += lines  # cutting many lines at once is far quicker
            else:
                marks.append(Mark(figure, lines, area, regions, opaque, layers))
        for mark in marks:
            self._clip(mark)
        return [mark for mark in marks if mark.lines]

    def _size(self) -> float:
        corners = []
        for figure, matrix, clips, *_ in self._figures:
            box: BoundingBox | None = self._box(figure, matrix)
            for clip in clips:
                if clip not in self._clip_boxes:
                    boxes = [self._box(*part[:2]) for part in placed(*clip)]
                    points = [point for one in boxes for point in (one.corner, one.corner + one.size)]
                    self._clip_boxes[clip] = BoundingBox.around(points) if points else None
                window = self._clip_boxes[clip]
                box = box and window and box.shared(window)
            corners += [box.corner, box.corner + box.size] if box else []
        size = BoundingBox.around(corners).size if corners else 0
        return max(size.real, size.imag) if abs(size) > 1e-12 else 1

    def _box(self, figure: Figure, matrix: Affine) -> BoundingBox:
        points = sampled(figure, matrix)
        self._spend(100 * len(points))
        if not all(math.hypot(point.real, point.imag) < _FARTHEST for point in points):
            problem = f"a coordinate is out of range. {SAVE_AGAIN}"
            raise SceneError(self._document.source, problem, self._document.place(figure.element))
        return BoundingBox.around(points)

    def _chords(self, subpath: Subpath, matrix: Affine) -> Polyline:
        line, error = [subpath.start], self._error / (matrix.stretch or 1)
        for segment in subpath.segments:
            line += segment.points(error)
            if len(line) > POINTS.most:
                break
        self._document.budget.spend(POINTS, len(line))
        return line

    def _region(self, clip: Group, matrix: Affine) -> Region:
        if (clip, matrix) not in self._regions:
            areas = []
            for figure, inner, clips, *_ in placed(clip, matrix):
                self._box(figure, inner)
                if rings := _rings(figure, [self._chords(one, inner) for one in figure.subpaths], inner):
                    areas.append(Area(rings, figure.evenodd, [self._region(*one) for one in clips]))
            self._regions[clip, matrix] = Region(areas)
            if clip is self._page:
                self._pages.add(self._regions[clip, matrix])
        return self._regions[clip, matrix]

    def _clip(self, mark: Mark) -> None:
        box = BoundingBox.around([point for line in mark.lines for point in line]) if mark.lines else None
        box = BoundingBox.around([box.corner, box.corner + box.size, *_corners(mark.area)]) if box else None
        for region in reversed(mark.clips):  # the page comes last, and is blamed only for what it alone cuts
            if box is None or region.surrounds(box, self.slack, self._spend):
                continue
            before = mark.lines
            box = region.box and box.shared(region.box, self.slack)
            mark.lines = cut(before, region, (1, 2), self.slack, self._spend) if box else []
            if region in self._pages and mark.lines != before:
                self._document.notes.left_out("what lies off the page", "", FIT_PAGE)
            if box and (area := mark.area):  # where a clip cuts through a fill, the clip's edge shows
                mark.lines = mark.lines + cut(
                    self._rim(region), Region([area]), (2,), self.slack, self._spend
                )
                mark.area = Area(area.rings, area.evenodd, [*area.clips, region])

    def _rim(self, region: Region) -> list[Polyline]:
        if region not in self._rims:
            rings = dict.fromkeys(tuple(ring) for area in region.outlined() for ring in area.rings)
            self._rims[region] = cut(list(map(list, rings)), region, (1,), self.slack, self._spend)
        return self._rims[region]


def _corners(area: Area | None) -> Polyline:
    return [area.box.corner, area.box.corner + area.box.size] if area else []


def _rings(figure: Figure, lines: list[Polyline], matrix: Affine) -> list[Polyline]:
    """The edges of the figure's fill, which closes every subpath."""
    filled = (line for line, subpath in zip(lines, figure.subpaths, strict=True) if subpath.has_area())
    return [matrix(line if line[0] == line[-1] else [*line, line[0]]) for line in filled]
