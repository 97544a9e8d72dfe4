"""An SVG file as a tree of elements. SVG's own tags lose their namespace, and all others keep one."""

import re
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from armsim.errors import SceneError, shown
from armsim.files import read_text
from armsim.formats.svg.limits import DEPTH, ELEMENTS, MOST_MEGABYTES, Budget
from armsim.formats.svg.notes import EMBED_IT, SAVE_AGAIN, Notes

_SVG, _XLINK_HREF = "http://www.w3.org/2000/svg", "http://www.w3.org/1999/xlink}href"
_MOVING = ("animate", "animateMotion", "animateTransform", "set", "script")


class SvgDocument:
    """The parsed file, with its budget of work and its notes."""

    def __init__(self, path: Path) -> None:
        self.source = str(path)
        self.budget, self.notes = Budget(self.source), Notes()
        self.parents: dict[Element, Element] = {}
        self._by_id: dict[str, Element] = {}
        self._lines: dict[Element, int] = {}
        self._open: list[Element] = []
        self._native = {_SVG}
        self._builder = TreeBuilder()
        self._parser = parser = expat.ParserCreate(namespace_separator="}")
        parser.buffer_text = True
        parser.StartElementHandler, parser.CharacterDataHandler = self._start, self._builder.data
        parser.EndElementHandler = lambda _: self._builder.end(self._open.pop().tag)
        parser.EntityDeclHandler, parser.ProcessingInstructionHandler = self._entity, self._instruction
        try:
            parser.Parse(_text(path), True)
        except expat.ExpatError as error:
            problem = f"this is not valid SVG ({expat.ErrorString(error.code)}). {SAVE_AGAIN}"
            raise SceneError(self.source, problem, f"line {error.lineno}") from None
        self.root = self._builder.close()

    def linked(self, link: str) -> Element | None:
        """The element that "#id" names."""
        link = link.strip()
        if link and not link.startswith("#"):
            self.notes.left_out("the linked file", shown(link), EMBED_IT)
            return None
        return self._by_id.get(link[1:]) if link[1:] in self._by_id else self._by_id.get(unquote(link[1:]))

    def place(self, element: Element) -> str:
        return f"line {self._lines[element]}"

    def name(self, element: Element) -> str:
        """How a message points to an element."""
        return shown(element.get("id")) if element.get("id") else f"on {self.place(element)}"

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        space, _, tag = name.rpartition("}")
        if not self._open:
            if tag != "svg":
                raise SceneError(
                    self.source, f"this is <{tag[:30]}>, not an SVG drawing. Save it as plain SVG."
                )
            self._native.add(space)  # a file written by hand may declare none
        if _XLINK_HREF in attributes:
            attributes.setdefault("href", attributes[_XLINK_HREF])
        element = self._builder.start(tag if space in self._native else f"{{{space}}}{tag}", attributes)
        if self._open:
            self.parents[element] = self._open[-1]
        if attributes.get("id"):
            self._by_id.setdefault(attributes["id"], element)
        self._open.append(element)
        self._lines[element] = self._parser.CurrentLineNumber
        self.budget.check(DEPTH, len(self._open))
        self.budget.check(ELEMENTS, len(self._lines))
        if element.tag in _MOVING:
            self.notes.ignored("the script or animation", self.name(element), "Save a still picture.")

    def _entity(self, name: str, is_parameter: int, value: str | None, *_: object) -> None:
        if value is None or "&" in value or len(value) > 500:
            raise SceneError(
                self.source,
                f'the XML entity "{name}" is more than plain text. Save it as plain SVG.',
                f"line {self._parser.CurrentLineNumber}",
            )

    def _instruction(self, target: str, data: str) -> None:
        if target == "xml-stylesheet":
            self.notes.ignored("a linked style sheet", "", EMBED_IT)


def _text(path: Path) -> str:
    """The file's text without its XML declaration, whose encoding is often stale: Unicode comes first."""
    text = read_text(path, MOST_MEGABYTES)
    if declared := re.match(r"""\s*<\?xml\s[^>]*encoding\s*=\s*['"]([\w-]+)""", text):
        with suppress(OSError, LookupError, UnicodeError):
            data = path.read_bytes()
            is_legacy = data.startswith(b"<?xml") and data.decode("utf-8", "ignore").encode() != data
            if is_legacy and (decoded := data.decode(declared[1])).startswith("<?xml"):
                text = decoded
    return re.sub(r"\A\s*<\?xml\s[^>]*>", lambda old: "\n" * old[0].count("\n"), text)
