"""Two things that touch, and how a message names them."""

import re
from typing import NamedTuple

FLOOR, BASE = "floor", "base"


class ContactPair(NamedTuple):
    link: int  # from 1
    thing: str
    part: str | None = None  # where it is the part in the link's grip that meets the thing
    names: tuple[str, str] = ("", "")  # of the link and of the other link, in a URDF

    @property
    def mover(self) -> str:
        return (
            f'the held "{self.part}"' if self.part is not None else _named(f"link {self.link}", self.names[0])
        )

    def describe(self, verb: str) -> str:
        return f"{self.mover} {verb} {_named(thing_name(self.thing, bool(self.names[1])), self.names[1])}"


def _named(link: str, name: str) -> str:
    return f"{link} ({name})" if name else link


def thing_name(thing: str, is_link: bool = False) -> str:
    """As a message says it: a name that the user gave is quoted."""
    if thing == FLOOR or (is_link and thing == BASE):
        return f"the {thing}"
    return thing if re.fullmatch(r"(link|obstacle|part) \d+", thing) else f'"{thing}"'
