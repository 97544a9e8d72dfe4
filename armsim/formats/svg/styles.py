"""The CSS cascade: attributes, then style sheets, then `style`, then whatever is !important."""

import re
from collections.abc import Callable, Iterable
from typing import Any
from xml.etree.ElementTree import Element

import cssselect2
import tinycss2

from armsim.errors import shown
from armsim.formats.svg.document import SvgDocument
from armsim.formats.svg.limits import STYLE_TESTS, STYLE_TEXT
from armsim.formats.svg.notes import EMBED_IT
from armsim.formats.svg.properties import ALL_PROPERTIES, PROPERTIES
from armsim.formats.svg.values import Quantity, Ruler

Style = dict[str, Any]  # every property's value, and the text of each --variable
Declaration = tuple[str, str, bool]  # name, value, !important

INITIAL: Style = {name: kind.initial for name, kind in ALL_PROPERTIES.items()}
_NOT_INHERITED = {name: kind.initial for name, kind in ALL_PROPERTIES.items() if not kind.inherited}
_VARIABLE = re.compile(r"var\(\s*(--[^\s,()]+)\s*(?:,((?:[^()]|\([^()]*\))*))?\)")
_NEEDS_A_PARSER = re.compile(r"""[\\!{}\[@]|/\*|['"(][^'");]*+;""")
_EMBEDDED_FILE = re.compile(r";base64,[\w+/=\s]*")
_KEYWORDS = ("inherit", "initial", "unset")


class Styles:
    """Works out each element's computed style."""

    def __init__(self, document: SvgDocument) -> None:
        self._document = document
        self._matcher = cssselect2.Matcher()
        self._declared: dict[Element, tuple[Style, dict[str, str]]] = {}
        self._inline: dict[str, list[Declaration]] = {}
        self._in_place: dict[Element, Style] = {}
        self.names_paint = False
        for sheet in document.root.iter("style"):
            if sheet.get("type", "").strip().lower() in ("", "text/css") and self._on_screen(
                sheet.get("media")
            ):
                self._add_rules(tinycss2.parse_stylesheet(self._css("".join(sheet.itertext())), True, True))
        wrappers = cssselect2.ElementWrapper.from_xml_root(document.root).iter_subtree()
        self._wrappers = {one.etree_element: one for one in wrappers} if self._matcher.order else {}

    def of(self, element: Element, parent: Style) -> Style:
        """The element's style when it inherits from `parent`, which for a clone is its <use>."""
        if element not in self._declared:
            self._declared[element] = self._cascade(element)
        values, pending = self._declared[element]
        style = parent | _NOT_INHERITED | values
        for name, text in pending.items():
            kind = ALL_PROPERTIES[name]
            for _ in range(4):  # a variable may name another
                text = _VARIABLE.sub(lambda use: str(style.get(use[1], use[2] or "")), text)[:1000].strip()
            if text and text not in _KEYWORDS and (value := kind.read(text)) is not None:
                style[name] = value
            else:
                inherits = text == "inherit" or (kind.inherited and text != "initial")
                style[name] = parent[name] if inherits else kind.initial
        if style["font-size"].unit:
            font = parent["font-size"].value
            style["font-size"] = Quantity(Ruler(font, 0, font).pixels(style["font-size"], "x"))
        return style

    def in_place(self, element: Element) -> Style:
        """The style of a marker or clip path, which inherits from where it is written."""
        if element not in self._in_place:
            parent = self._document.parents.get(element)
            self._in_place[element] = self.of(element, INITIAL if parent is None else self.in_place(parent))
        return self._in_place[element]

    def _cascade(self, element: Element) -> tuple[Style, dict[str, str]]:
        """The values that are known now, and the texts that depend on what is inherited."""
        declarations = [(name, text.strip(), False) for name, text in element.items() if name in PROPERTIES]
        if self._wrappers:
            for *_, rule in self._matcher.match(self._wrappers[element]):
                self._document.budget.spend(STYLE_TESTS, len(rule))
                declarations += rule
        declarations += self._style_attribute(element.get("style", ""))
        values: Style = {}
        pending: dict[str, str] = {}
        for name, text, _ in sorted(declarations, key=lambda declaration: declaration[2]):
            if name.startswith("--"):
                values[name] = text
            elif text.lower() in _KEYWORDS or "var(" in text:
                pending[name] = text if "var(" in text else text.lower()
            elif text and (value := ALL_PROPERTIES[name].read(text)) is not None:
                values[name] = value
                pending.pop(name, None)
            self.names_paint |= name in ("fill", "stroke")
        return values, pending

    def _style_attribute(self, text: str) -> list[Declaration]:
        if text not in self._inline:
            if _NEEDS_A_PARSER.search(text):
                self._inline[text] = _parsed(self._css(text))
            else:  # as drawing programs write it, on each of many thousand shapes
                pairs = (part.partition(":") for part in text.split(";"))
                self._inline[text] = _known((name.strip(), value.strip(), False) for name, _, value in pairs)
        return self._inline[text]

    def _css(self, text: str) -> str:
        text = _EMBEDDED_FILE.sub("", text)
        self._document.budget.spend(STYLE_TEXT, len(text))
        return text

    def _on_screen(self, media: str | None) -> bool:
        queries = [query.strip().removeprefix("only ") for query in (media or "").lower().split(",")]
        if {"", "all", "screen", "not print", "(prefers-color-scheme:light)"} & {
            query.replace(": ", ":") for query in queries
        }:
            return True
        if any("(" in query and "prefers-" not in query and "print" not in query for query in queries):
            self._document.notes.ignored("the CSS for", shown(str(media).strip()), STYLE_TEXT.mend + ".")
        return False

    def _add_rules(self, rules: Iterable[Any]) -> None:
        for rule in rules:
            if rule.type == "qualified-rule" and (declarations := _parsed(rule.content)):
                try:
                    selectors = cssselect2.compile_selector_list(rule.prelude)
                except Exception:  # not only SelectorError: a broken :nth-child() or :has() raises others
                    continue  # as a browser does
                for selector in selectors:
                    if selector.pseudo_element is None:
                        selector.test = self._counted(selector.test)
                        self._matcher.add_selector(selector, declarations)
            elif rule.type == "at-rule":
                keyword, prelude = rule.lower_at_keyword, tinycss2.serialize(rule.prelude)
                if keyword == "import":
                    self._document.notes.ignored("a linked style sheet", "", EMBED_IT)
                elif keyword == "keyframes":
                    self._document.notes.ignored("a CSS animation", "", "Save a still picture.")
                elif keyword in ("supports", "layer") or (keyword == "media" and self._on_screen(prelude)):
                    self._add_rules(tinycss2.parse_rule_list(rule.content or [], True, True))

    def _counted(self, test: Callable[[Any], bool]) -> Callable[[Any], bool]:
        def counted(element: Any) -> bool:
            self._document.budget.spend(STYLE_TESTS)
            return test(element)

        return counted


def _parsed(block: Any) -> list[Declaration]:
    return _known(
        (
            item.name,
            tinycss2.serialize([t for t in item.value if t.type != "comment"]).strip(),
            item.important,
        )
        for item in tinycss2.parse_blocks_contents(block, True, True)
        if item.type == "declaration"
    )


def _known(declarations: Iterable[Declaration]) -> list[Declaration]:
    known = []
    for name, text, important in declarations:
        if name.lower() == "marker":
            known += [(f"marker-{place}", text, important) for place in ("start", "mid", "end")]
        elif name.startswith("--"):
            known.append((name, text, important))
        elif name.lower() in ALL_PROPERTIES:
            known.append((name.lower(), text, important))
    return known
