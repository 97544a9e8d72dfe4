"""What is not drawn: elements meant for other readers, and what a browser shows but a pen cannot follow."""

from xml.etree.ElementTree import Element

from armsim.errors import shown
from armsim.formats.svg.document import SvgDocument
from armsim.formats.svg.notes import FLATTEN_IT, TRACE_IT
from armsim.formats.svg.styles import Style

TEXT = ("text", "flowRoot", "foreignObject")
UNDRAWN = (*TEXT, "image")
_EXTENSIONS = {"http://www.w3.org/1999/xhtml", "http://www.w3.org/1998/Math/MathML"}
_EFFECTS = {
    "mask": "the mask of the shape",
    "mask-image": "the mask of the shape",
    "filter": "the filter of the shape",
    **{name: f"the CSS {name} of the shape" for name in ("translate", "rotate", "scale")},
}


def passes_conditions(element: Element) -> bool:
    """As in a browser set to English. Browsers ignore requiredFeatures."""
    extensions, languages = element.get("requiredExtensions"), element.get("systemLanguage")
    if extensions is not None and not (extensions.split() and set(extensions.split()) <= _EXTENSIONS):
        return False
    return languages is None or any(tag.strip().lower().split("-")[0] == "en" for tag in languages.split(","))


def note_undrawn(element: Element, style: Style, document: SvgDocument) -> None:
    """Note an image or a text that a browser would show."""
    if style["visibility"] != "visible" and not len(element):  # a child may show itself again
        return
    if element.tag == "image":
        document.notes.left_out("the image", document.name(element), TRACE_IT)
    elif text := " ".join(" ".join(element.itertext())[:10_000].split()):
        document.notes.left_out("the text", shown(text), TRACE_IT)
    elif len(element) and (element.tag == "foreignObject" or element.find(".//tref") is not None):
        document.notes.left_out("the text", document.name(element), TRACE_IT)


def has_effects(element: Element, style: Style, document: SvgDocument) -> bool:
    """Whether the element may let what is behind it show. Its effects are noted as ignored."""
    effects = [kind for name, kind in _EFFECTS.items() if style[name]]
    for kind in effects:
        document.notes.ignored(kind, document.name(element), FLATTEN_IT)
    return bool(effects or style["mix-blend-mode"])
