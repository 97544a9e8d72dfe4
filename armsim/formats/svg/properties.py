"""The CSS properties that decide where ink goes: how each is read, and what it is when nothing sets it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from armsim.formats.svg.values import BLACK, CssColour, Paint, Quantity, fraction, length, link, paint, words

_FONT_SIZES = {"xx-small": 9, "x-small": 10, "small": 13, "medium": 16, "large": 18, "x-large": 24}
_FONT_SIZES["xx-large"] = 32


class Property(NamedTuple):
    """How one CSS property is read, and what it is when nothing sets it."""

    read: Callable[[str], Any]  # gives None for a value that a browser drops
    initial: Any
    inherited: bool = False


def _one_of(*choices: str) -> Callable[[str], str | None]:
    return lambda text: text.lower() if text.lower() in choices else None


def _link_or_none(text: str) -> str | None:
    return "" if text.lower() == "none" else link(text)


def _size(text: str) -> Quantity | None:
    found = length(text)
    return found if found and found.value >= 0 else None


def _font_size(text: str) -> Quantity | None:
    relative = {"larger": Quantity(1.2, "em"), "smaller": Quantity(1 / 1.2, "em")}
    return Quantity(_FONT_SIZES[text]) if text in _FONT_SIZES else relative.get(text) or _size(text)


def _dashes(text: str) -> list[Quantity] | None:
    sizes = [] if text.lower() == "none" else [_size(word) for word in words(text)[:10_000]]
    return [size for size in sizes if size] if all(sizes) else None


def _colour(text: str) -> CssColour | None:
    found = paint(text)
    return found.colour if found and isinstance(found.colour, CssColour) else None


def _effect(text: str) -> str:
    return "" if text.lower() in ("none", "normal", "auto") else text


PROPERTIES = {
    "color": Property(_colour, CssColour(BLACK), inherited=True),
    "fill": Property(paint, Paint(CssColour(BLACK)), inherited=True),
    "fill-opacity": Property(fraction, 1, inherited=True),
    "fill-rule": Property(_one_of("nonzero", "evenodd"), "nonzero", inherited=True),
    "clip-rule": Property(_one_of("nonzero", "evenodd"), "nonzero", inherited=True),
    "stroke": Property(paint, Paint("none"), inherited=True),
    "stroke-opacity": Property(fraction, 1, inherited=True),
    "stroke-width": Property(_size, Quantity(1), inherited=True),
    "stroke-linecap": Property(_one_of("butt", "round", "square"), "butt", inherited=True),
    "stroke-dasharray": Property(_dashes, [], inherited=True),
    "stroke-dashoffset": Property(length, Quantity(0), inherited=True),
    "marker-start": Property(_link_or_none, "", inherited=True),
    "marker-mid": Property(_link_or_none, "", inherited=True),
    "marker-end": Property(_link_or_none, "", inherited=True),
    "paint-order": Property(str.lower, "normal", inherited=True),
    "visibility": Property(_one_of("visible", "hidden", "collapse"), "visible", inherited=True),
    "font-size": Property(_font_size, Quantity(16), inherited=True),
    "display": Property(str.lower, "inline"),
    "opacity": Property(fraction, 1),
    "overflow": Property(_one_of("visible", "auto", "hidden", "scroll", "clip"), "hidden"),
    "stop-color": Property(_colour, CssColour(BLACK)),
    "stop-opacity": Property(fraction, 1),
    "vector-effect": Property(str.lower, "none"),
    "transform": Property(str, "none"),
    "transform-origin": Property(str, ""),
    "transform-box": Property(str.lower, "view-box"),
    **dict.fromkeys(("clip-path", "mask", "filter"), Property(_effect, "")),
}
# These count only in CSS, not as attributes.
CSS_PROPERTIES = {
    **dict.fromkeys(("mix-blend-mode", "mask-image", "translate", "rotate", "scale"), Property(_effect, "")),
    **dict.fromkeys(("x", "y", "width", "height", "cx", "cy", "r", "rx", "ry", "d"), Property(str, "")),
}
ALL_PROPERTIES = PROPERTIES | CSS_PROPERTIES
