"""A quick look through an SVG file, which refuses one that is too large before the slow parser sees it."""

import re
from dataclasses import dataclass, field
from itertools import islice
from xml.parsers import expat

from armsim.errors import SceneError

MOST_MEGABYTES = 20
MOST_SEGMENTS = 50_000
MOST_ELEMENTS = 50_000  # with every clone expanded
MOST_DEPTH = 100

_COMMAND = re.compile(r"([MLHVCSQTAZmlhvcsqtaz])([^MLHVCSQTAZmlhvcsqtaz]*)")
_NUMBER = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_NUMBERS_IN_A_SEGMENT = {"z": 1, "h": 1, "v": 1, "m": 2, "l": 2, "t": 2, "s": 4, "q": 4, "c": 6, "a": 7}


@dataclass(eq=False)
class _Element:
    segments: int = 0
    clone_of: str | None = None
    children: list["_Element"] = field(default_factory=list)
    totals: tuple[int, int, int] | None = None  # elements, segments, depth


def _segments(data: str) -> int:
    count = 0
    for command in _COMMAND.finditer(data):
        size = _NUMBERS_IN_A_SEGMENT[command[1].lower()]
        numbers = sum(1 for _ in islice(_NUMBER.finditer(command[2]), size * (MOST_SEGMENTS + 1)))
        count += max(numbers // size, 1)
        if count > MOST_SEGMENTS:
            break
    return count


class _Scan:
    def __init__(self, source: str) -> None:
        self.source = source
        self.open, self.by_id = [_Element()], dict[str, _Element]()
        self.elements = self.segments = 0

    def check(self, elements: int, segments: int, depth: int) -> None:
        for count, most, what, mend in (
            (depth, MOST_DEPTH, "levels of groups and clones", "Ungroup it, and unlink any clone of itself"),
            (elements, MOST_ELEMENTS, "elements, clones included", "Simplify or split it"),
            (segments, MOST_SEGMENTS, "segments, clones included", "Simplify or split it"),
        ):
            if count > most:
                raise SceneError(self.source, f"the drawing passes the limit of {most:,} {what}. {mend}.")

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self.open) == 1 and tag.rpartition(":")[2] != "svg":
            raise SceneError(self.source, f"this is <{tag[:30]}>, not an SVG drawing. Save it as plain SVG.")
        link = next((value for name, value in attributes.items() if name.endswith("href")), "")
        data = attributes.get("d") or (f"L{attributes['points']}" if "points" in attributes else "")
        element = _Element(_segments(data), link[1:] if tag.endswith("use") else None)
        self.by_id[attributes.get("id", "")] = element
        self.open[-1].children.append(element)
        self.open.append(element)
        self.elements, self.segments = self.elements + 1, self.segments + element.segments
        self.check(self.elements, self.segments, len(self.open) - 1)

    def entity(self, name: str, is_parameter: int, value: str | None, *_: object) -> None:
        if value is None or "&" in value or "<" in value or len(value) > 500:
            raise SceneError(
                self.source, f'the XML entity "{name}" is more than plain text. Save it as plain SVG.'
            )

    def expand(self, element: _Element, depth: int) -> tuple[int, int, int]:
        self.check(0, 0, depth)
        if element.totals is None:
            original = (
                [self.by_id[element.clone_of]] if element.clone_of and element.clone_of in self.by_id else []
            )
            parts = [
                (1, element.segments, 0),
                *(self.expand(part, depth + 1) for part in element.children + original),
            ]
            elements, segments, depths = zip(*parts, strict=True)
            element.totals = sum(elements), sum(segments), max(depths) + 1
            self.check(*element.totals)
        return element.totals


def check_limits(text: str, source: str) -> None:
    scan, parser = _Scan(source), expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = scan.start, scan.entity
    parser.EndElementHandler = lambda tag: scan.open.pop()
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        problem = (
            f"this is not valid SVG ({expat.ErrorString(error.code)}). Save it again from a drawing program."
        )
        raise SceneError(source, problem, f"line {error.lineno}") from None
    scan.expand(scan.open[0].children[0], 1)
