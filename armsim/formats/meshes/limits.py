"""What every mesh reader shares: its limits, and how it hands back control while it works."""

import re
from collections.abc import Generator, Iterator
from typing import TypeVar

MOST_MEGABYTES = 50
MOST_TRIANGLES = 1_000_000  # in one file
MOST_IN_ALL = 3_000_000
WIDEST = 20.0  # m
_PIECE = 100_000  # bytes of text, a few milliseconds' worth
_LINE_END = re.compile(rb"[\r\n]")

Outcome = TypeVar("Outcome")
MeshWork = Generator[None, None, Outcome]  # yields every few milliseconds


class BadMesh(ValueError):
    """Its text goes on from the file's name."""


def check_count(triangles: int) -> None:
    """Raise BadMesh for too many triangles."""
    if triangles > MOST_TRIANGLES:
        raise BadMesh(f"passes the limit of {MOST_TRIANGLES:,} triangles")


def pieces(data: bytes) -> Iterator[bytes]:
    """Whole lines, a few at a time."""
    start = 0
    while start < len(data):
        found = _LINE_END.search(data, start + _PIECE)
        end = found.end() if found else len(data)
        if end - start > 10 * _PIECE:
            raise BadMesh("has a line that is too long to be a mesh's")
        yield data[start:end]
        start = end
