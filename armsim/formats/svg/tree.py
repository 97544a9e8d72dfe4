"""Rewriting the parts of an SVG file that svgelements would get wrong, as plainer ones that mean the same."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import svgelements as se

_SVG, _XLINK = "{http://www.w3.org/2000/svg}", "{http://www.w3.org/1999/xlink}"
_NEVER_SHOWN = ("marker", "mask", "clipPath", "pattern", "metadata", "foreignObject")
_NEEDED = {"path": ("d",), "rect": ("width", "height"), "circle": ("r",), "ellipse": ("rx", "ry")}
_VIEWPORT = ("x", "y", "width", "height")


def plain_svg(text: str) -> str:
    root = ElementTree.fromstring(text)
    elements = list(root.iter())
    for element in elements:
        element.tag = element.tag.removeprefix(_SVG)
    symbols = {f"#{symbol.get('id')}": dict(symbol.attrib) for symbol in root.iter("symbol")}
    page = _view_box(root.attrib) or [0, 0, *(_length(root.get(side), 1000, 1000) for side in _VIEWPORT[2:])]
    for name in ("x", "y"):  # they mean nothing on the root, but its shapes would inherit them
        root.attrib.pop(name, None)
    for element in elements[1:]:
        tag = element.tag
        if tag in _NEVER_SHOWN or not all(element.get(name) for name in _NEEDED.get(tag, ())):
            element.tag = "defs"
        elif tag in ("text", "flowRoot"):
            element.tag, element.text, element[:] = "text", " ".join(" ".join(element.itertext()).split()), []
        elif tag == "svg":
            element.tag = "g"
            _place(element, dict(element.attrib), page)
        elif tag == "symbol":
            group = Element("g", {key: value for key, value in element.items() if key not in _VIEWPORT})
            group[:] = list(element)
            element.tag, element.attrib, element[:] = "defs", {}, [group]
        elif tag == "use" and (link := element.get("href") or element.get(f"{_XLINK}href")) in symbols:
            _place(element, symbols[link] | element.attrib, page)
    return ElementTree.tostring(root, encoding="unicode")


def _view_box(attributes: dict[str, str]) -> list[float]:
    box = [float(part) for part in re.findall(r"[^\s,]+", attributes.get("viewBox", ""))]
    return box if len(box) == 4 and min(box[2:]) > 0 else []


def _length(text: str | None, default: float, whole: float) -> float:
    value = se.Length(text).value(ppi=96, relative_length=whole) if text else default
    return value if isinstance(value, int | float) else default


def _place(element: Element, viewport: dict[str, str], page: list[float]) -> None:
    """Give `element` the transform that a nested viewport stands for."""
    defaults, wholes = (0, 0, *page[2:]), page[2:] * 2
    sides = list(map(_length, map(viewport.get, _VIEWPORT), defaults, wholes))
    inner = f"translate({sides[0]}, {sides[1]})"
    if box := _view_box(viewport):
        inner = se.Viewbox.viewbox_transform(*sides, *box, viewport.get("preserveAspectRatio"))
    element.attrib = {key: value for key, value in element.items() if key not in _VIEWPORT}
    element.set("transform", f"{element.get('transform', '')} {inner}")
