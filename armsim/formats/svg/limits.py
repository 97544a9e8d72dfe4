"""How large a drawing may be. Each stage counts its work before doing it, so a refusal comes quickly."""

from collections import Counter
from typing import NamedTuple

from armsim.errors import SceneError

MOST_MEGABYTES = 20


class Limit(NamedTuple):
    """A bound on one kind of work, with the words for passing it."""

    most: int
    what: str
    mend: str = "Simplify or split it"


DEPTH = Limit(100, "levels of groups and clones", "Ungroup it")
ELEMENTS = Limit(50_000, "elements, clones and markers included")
SEGMENTS = Limit(50_000, "segments, clones and markers included")
DASHES = Limit(25_000, "dashes", "Make the dashes longer, or the lines solid")
POINTS = Limit(200_000, "points, once its curves are cut into straight lines")
STYLE_TEXT = Limit(500_000, "characters of CSS", "Save it with presentation attributes")
STYLE_TESTS = Limit(1_000_000, "CSS selector tests", "Save it with presentation attributes")
MEASURING = Limit(1_000_000, "points in bounding boxes", "Save it as plain SVG")
CLIPPING = Limit(200_000_000, "steps of clipping", "Simplify or release its clip paths")
HIDING = Limit(100_000_000, "steps of finding hidden lines")


class TooLarge(SceneError):
    """A drawing that passes one of the limits."""


class Budget:
    """Counts the work done on one file, and raises TooLarge when it passes a limit."""

    def __init__(self, source: str) -> None:
        self._source, self._spent = source, Counter[Limit]()

    def check(self, limit: Limit, count: float) -> None:
        if not count <= limit.most:
            problem = f"the drawing passes the limit of {limit.most:,} {limit.what}. {limit.mend}."
            raise TooLarge(self._source, problem)

    def spend(self, limit: Limit, count: int = 1) -> None:
        self._spent[limit] += count
        self.check(limit, self._spent[limit])
