"""What a file shows, once its styles, clones and markers are worked out: figures in nested groups."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree.ElementTree import Element

from armsim.formats.svg.curves import Subpath
from armsim.formats.svg.dashes import Dashes
from armsim.formats.svg.limits import MEASURING, Budget
from armsim.formats.svg.transforms import SAME, Affine, BoundingBox, Polyline
from armsim.formats.svg.values import CssColour


@dataclass(eq=False, slots=True)
class Figure:
    """One element's outline and paint."""

    element: Element
    subpaths: list[Subpath]
    fill: CssColour | None = None
    stroke: CssColour | None = None
    width: float = 0
    evenodd: bool = False
    capped: bool = False  # so a stroke of no length shows as a dot
    dashes: Dashes | None = None


@dataclass(eq=False, slots=True)
class Group:
    """Figures and groups, back to front, under one transform and its clips."""

    children: list["Figure | Group"]
    matrix: Affine = SAME
    clips: list["Group"] = field(default_factory=list)  # inside `matrix`; each shows the union of its figures
    opaque: bool = True
    is_layer: bool = False  # translucent as a whole, while its figures still hide each other
    is_marker: bool = False
    is_hidden: bool = False  # it counts only towards a bounding box


class Placed(NamedTuple):
    """A figure with all that its groups do to it."""

    figure: Figure
    matrix: Affine
    clips: tuple[tuple[Group, Affine], ...]
    opaque: bool
    layers: tuple[Group, ...]  # outermost first


def placed(group: Group, matrix: Affine = SAME, measuring: bool = False) -> Iterator[Placed]:
    """The figures from back to front: those that show, or if `measuring`, those of a bounding box."""
    stack: list[tuple[Figure | Group, Affine, tuple[tuple[Group, Affine], ...], bool, tuple[Group, ...]]]
    stack = [(group, matrix, (), True, ())]
    while stack:
        node, matrix, clips, opaque, layers = stack.pop()
        if isinstance(node, Figure):
            yield Placed(node, matrix, clips, opaque, layers)
        elif not node.matrix.is_flat and not (node.is_marker if measuring else node.is_hidden):
            matrix = matrix @ node.matrix
            if node.clips:
                clips += tuple((clip, matrix) for clip in node.clips)
            opaque, layers = opaque and node.opaque, (*layers, node) if node.is_layer else layers
            stack += [(child, matrix, clips, opaque, layers) for child in reversed(node.children)]


def chords(subpath: Subpath, error: float) -> Polyline:
    """A subpath as a polyline that stays within `error` of it."""
    return [subpath.start, *(point for segment in subpath.segments for point in segment.points(error))]


def sampled(figure: Figure, matrix: Affine, error: float = math.inf) -> Polyline:
    """Points on the figure, to find its box by. At the least: each curve's ends and middle."""
    return matrix([point for subpath in figure.subpaths for point in chords(subpath, error)])


def bounding_box(group: Group, budget: Budget) -> BoundingBox | None:
    """The box of the group's geometry, before its own transform."""
    points: Polyline = []
    for figure, matrix, *_ in placed(Group(group.children), measuring=True):
        size = abs(BoundingBox.around(sampled(figure, SAME)).size)
        for subpath in figure.subpaths:
            for segment in subpath.segments:
                more = [segment.start, *segment.points(1e-4 * size or math.inf)]
                budget.spend(MEASURING, len(more))
                points += matrix(more)
    return BoundingBox.around(points) if points else None
