"""One element as a figure: its outline, and the paint that it gets."""

import re
from typing import NamedTuple
from xml.etree.ElementTree import Element

from armsim.errors import shown
from armsim.formats.svg import shapes
from armsim.formats.svg.curves import Subpath
from armsim.formats.svg.dashes import Dashes
from armsim.formats.svg.document import SvgDocument
from armsim.formats.svg.limits import DEPTH, SEGMENTS
from armsim.formats.svg.notes import FLATTEN_IT, SAVE_AGAIN
from armsim.formats.svg.picture import Figure
from armsim.formats.svg.styles import Style, Styles
from armsim.formats.svg.values import CssColour, Paint, Ruler, length, quantity

SHAPES = ("path", "line", "polyline", "polygon", "rect", "circle", "ellipse")
_GRADIENTS = ("linearGradient", "radialGradient")
_AXES = {
    **dict.fromkeys(("x", "x1", "x2", "cx", "rx", "width", "refX", "markerWidth"), "x"),
    **dict.fromkeys(("y", "y1", "y2", "cy", "ry", "height", "refY", "markerHeight"), "y"),
}


class Inherited(NamedTuple):
    """What an element is given by those around it."""

    style: Style
    ruler: Ruler
    host: "Inherited | None" = (
        None  # the clone or marked shape whose paint context-fill and context-stroke take
    )
    in_clip: bool = False
    is_measured: bool = False  # a clip is fitted to a bounding box that it counts towards


class Figures:
    """Reads one element's lengths, outline and paint."""

    def __init__(self, document: SvgDocument, styles: Styles) -> None:
        self.document, self._styles = document, styles
        self._paths: dict[Element, list[Subpath]] = {}
        self._gradients: dict[Element, CssColour | None] = {}

    def size(self, element: Element, name: str, context: Inherited) -> float | None:
        """A length in pixels, or None if it is missing or cannot be read."""
        text = (element.tag in SHAPES and context.style.get(name)) or element.get(name, "")
        if found := length(text):
            return context.ruler.pixels(found, _AXES.get(name, ""))
        if text.strip() not in ("", "auto"):
            self.unreadable(name, text, element)
        return None

    def point(self, element: Element, x: str, y: str, context: Inherited) -> complex:
        return complex(self.size(element, x, context) or 0, self.size(element, y, context) or 0)

    def unreadable(self, name: str, text: str, element: Element) -> None:
        where = f"{name}={shown(text)} on {self.document.place(element)}"
        self.document.notes.ignored("the value", where, SAVE_AGAIN)

    def outline(self, element: Element, context: Inherited) -> list[Subpath]:
        if element.tag not in ("path", "polyline", "polygon"):
            subpaths = shapes.basic_shape(element.tag, lambda name: self.size(element, name, context))
        elif element in self._paths:
            subpaths = self._paths[element]
        else:
            subpaths = self._paths[element] = self._path(element, context.style)
        self.document.budget.spend(SEGMENTS, sum(len(one.segments) + (not one.closed) for one in subpaths))
        return subpaths

    def figure(self, element: Element, outline: list[Subpath], context: Inherited) -> Figure:
        style, subpaths = context.style, [subpath for subpath in outline if subpath.segments]
        if context.in_clip:
            return Figure(element, subpaths, evenodd=style["clip-rule"] == "evenodd")
        return Figure(
            element,
            subpaths,
            self._colour("fill", context),
            self._colour("stroke", context) if style["stroke-width"].value else None,
            context.ruler.pixels(style["stroke-width"]),
            evenodd=style["fill-rule"] == "evenodd",
            capped=style["stroke-linecap"] != "butt",
            dashes=_dashes(element, context),
        )

    def _path(self, element: Element, style: Style) -> list[Subpath]:
        if element.tag == "path":
            in_css = re.fullmatch(r"""path\(\s*['"](.*)['"]\s*\)""", style["d"], re.DOTALL)
            data = in_css[1] if in_css else element.get("d", "")
            subpaths, sound = shapes.path("" if "none" in (data, style["d"]) else data)
        else:
            subpaths, sound = shapes.polyline(element.get("points", ""), element.tag == "polygon")
        if not sound:
            self.document.notes.left_out(
                "the broken end of the path", self.document.name(element), SAVE_AGAIN
            )
        return subpaths

    def _colour(self, which: str, context: Inherited) -> CssColour | None:
        """The fill or the stroke, or None if it does not show."""
        colour = self._resolved(context.style[which], context)
        alpha = colour.alpha * context.style[f"{which}-opacity"] if colour else 0
        return CssColour(colour.shade, alpha) if colour and alpha else None

    def _resolved(self, paint: Paint, context: Inherited) -> CssColour | None:
        server = self.document.linked(paint.link) if paint.link else None
        if server is not None and server.tag == "pattern":
            self.document.notes.left_out("the pattern", self.document.name(server), FLATTEN_IT)
            return CssColour(server, 0.5)  # it may have holes
        if server is not None and server.tag in _GRADIENTS:
            if server not in self._gradients:
                self._gradients[server] = self._gradient(server)
            return self._gradients[server]
        if paint.colour in ("context-fill", "context-stroke") and (host := context.host):
            return self._resolved(host.style[str(paint.colour).removeprefix("context-")], host)
        colour = context.style["color"] if paint.colour == "currentcolor" else paint.colour
        return colour if isinstance(colour, CssColour) else None

    def _gradient(self, gradient: Element) -> CssColour | None:
        source: Element | None = gradient
        for _ in range(DEPTH.most):  # a gradient with no stops takes those of the one that it links to
            if source is None or source.tag not in _GRADIENTS:
                break
            if stops := [self._styles.in_place(stop) for stop in source.findall("stop")]:
                alphas = [stop["stop-color"].alpha * stop["stop-opacity"] for stop in stops]
                return CssColour(source, sum(alphas) / len(alphas))
            source = self.document.linked(source.get("href", ""))
        return None


def _dashes(element: Element, context: Inherited) -> Dashes | None:
    style, pixels = context.style, context.ruler.pixels
    pattern = [pixels(size) for size in style["stroke-dasharray"]]
    pattern *= 1 + len(pattern) % 2
    if not any(pattern[1::2]):
        return None
    whole = quantity(element.get("pathLength", ""))
    on_page = style["vector-effect"] == "non-scaling-stroke"
    return Dashes(pattern, pixels(style["stroke-dashoffset"]), max(whole.value, 0) if whole else 0, on_page)
