"""Where the pen's drawing differs from a browser's, gathered into one warning."""

from collections.abc import Iterable

TRACE_IT = "Turn text into paths, and trace images, to draw them."
EMBED_IT = "Copy what is linked into the file."
PAINT_IT = "Give a shape a stroke to draw it."
FIT_PAGE = "Resize the page to the drawing to draw it all."
FLATTEN_IT = "Turn effects into plain paths to draw them."
OUTLINE_IT = "Turn a stroke into a path to draw its edges."
SAVE_AGAIN = "Save it again from a drawing program."


def _listed(names: Iterable[str], most: int = 3) -> list[str]:
    every = list(names)
    return every if len(every) <= most + 1 else [*every[:most], f"{len(every) - most} more like them"]


class Notes:
    """Names are kept by kind and by mend, so that a hundred labels cannot crowd out one mask."""

    def __init__(self) -> None:
        self._names: dict[tuple[str, str, str], dict[str, None]] = {}

    def left_out(self, kind: str, name: str, mend: str) -> None:
        self._names.setdefault(("left out", kind, mend), {})[f"{kind} {name}".strip()] = None

    def ignored(self, kind: str, name: str, mend: str) -> None:
        self._names.setdefault(("ignored", kind, mend), {})[f"{kind} {name}".strip()] = None

    def sentences(self, left_out: str = "left out") -> str:
        by_mend: dict[tuple[str, str], list[str]] = {}
        for (verb, _, mend), names in self._names.items():
            by_mend.setdefault((left_out if verb == "left out" else verb, mend), []).extend(_listed(names))
        parts = [f"{verb} {', '.join(names)}. {mend}".strip() for (verb, mend), names in by_mend.items()]
        return " ".join(parts[:1] + [part[0].upper() + part[1:] for part in parts[1:]])
