"""A URDF file as a tree of elements that know their lines, with checked access to their values."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from armsim.errors import SceneError, shown

MOST_MEGABYTES = 5
MOST_ELEMENTS = 50_000
MOST_DEPTH = 50
LARGEST = 1e6  # of any length, angle, mass or factor

# ROS's parser lets "--" stand in a comment, and anything before the declaration. Expat does not.
_SKIPPED = re.compile(r"<!--.*?(?:-->|\Z)|<\?xml\s[^<>]*>", re.DOTALL)


@dataclass(eq=False)
class Element:
    """An XML element that knows its place in the file."""

    tag: str
    attributes: dict[str, str]
    source: str
    place: str
    children: list["Element"] = field(default_factory=list)
    by_tag: dict[str, list["Element"]] = field(default_factory=dict)

    def all(self, tag: str) -> list["Element"]:
        return self.by_tag.get(tag, [])

    def first(self, tag: str) -> "Element":
        """An empty element stands in for one that is missing, so that defaults apply."""
        return next(iter(self.all(tag)), None) or Element(tag, {}, self.source, self.place)

    def walk(self) -> Iterator["Element"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def error(self, problem: str) -> SceneError:
        return SceneError(self.source, problem, self.place)

    def text(self, key: str) -> str:
        return self.attributes.get(key, "").strip()

    def name(self, key: str = "name") -> str:
        """An attribute that must be there."""
        name = self.text(key)
        if not name:
            raise self.error(f'<{self.tag}> has no {key}. Write <{self.tag} {key}="…">.')
        if len(name) > 200 or not name.isprintable():
            raise self.error(f"{self.quoted(key)} is not a name. Use up to 200 letters on one line.")
        return name

    def quoted(self, key: str) -> str:
        return f"<{self.tag} {key}={shown(self.text(key))}>"

    def numbers(self, key: str, default: tuple[float, ...], largest: float = LARGEST) -> tuple[float, ...]:
        """As many as `default` has."""
        if not self.text(key):
            return default
        try:
            values = tuple(map(float, self.text(key).replace("−", "-").replace(", ", " ").split()))
        except ValueError:
            values = ()
        if len(values) != len(default) or any(map(math.isnan, values)):
            wanted = "one number" if len(default) == 1 else f"{len(default)} numbers with spaces between"
            raise self.error(f"{self.quoted(key)} cannot be read. Write {wanted}, such as 0.25.")
        if any(abs(value) > largest for value in values):
            raise self.error(f"{self.quoted(key)} is beyond ±{largest:,.0f}. Use metres, radians and kg.")
        return values

    def number(self, key: str, default: float = 0.0, largest: float = LARGEST) -> float:
        return self.numbers(key, (default,), largest)[0]

    def amount(self, key: str) -> float:
        """A number that must be 0 or more."""
        value = self.number(key)
        if value < 0:
            raise self.error(f"{self.quoted(key)} is negative. Make it 0 or more.")
        return value


def parse(text: str, source: str, line: str = "line {}") -> Element:
    """The outermost element. Prefixes are left as they are, so undeclared ones do no harm."""
    parser = expat.ParserCreate()
    opened, count = [Element("", {}, source, "")], 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        element = Element(tag, attributes, source, line.format(parser.CurrentLineNumber))
        opened[-1].children.append(element)
        opened[-1].by_tag.setdefault(tag, []).append(element)
        opened.append(element)
        count += 1
        if count > MOST_ELEMENTS or len(opened) > MOST_DEPTH + 1:
            limit = f"{MOST_ELEMENTS:,} elements" if count > MOST_ELEMENTS else f"{MOST_DEPTH} levels"
            raise element.error(f"the file passes the limit of {limit}. Keep only the arm in it.")

    def refuse(*_: object) -> None:
        problem = "XML entities and defaults are not read. Remove the <!DOCTYPE …> and write the values out."
        raise SceneError(source, problem, line.format(parser.CurrentLineNumber))

    parser.StartElementHandler, parser.EndElementHandler = start, lambda tag: opened.pop()
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse
    try:
        parser.Parse(_SKIPPED.sub(lambda skipped: "\n" * skipped[0].count("\n"), text), True)
    except expat.ExpatError as error:
        problem = f"this is not valid XML ({expat.ErrorString(error.code)}). Mend it, or export it again."
        raise SceneError(source, problem, line.format(error.lineno)) from None
    return opened[0].children[0]
