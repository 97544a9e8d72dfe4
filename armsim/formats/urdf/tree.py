"""The links of a URDF, and the joints that make a tree of them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import hypot

from armsim.errors import shown, suggestion
from armsim.formats.urdf.document import LARGEST, Element
from armsim.kinematics import vectors as v
from armsim.kinematics.vectors import IDENTITY, Transform, Vector

MOST_LINKS = 500
_MOVING = ("revolute", "continuous", "prismatic")
_FREE = ("floating", "planar")


@dataclass(eq=False)
class UrdfLink:
    """A link, together with the joint that it hangs from. The root's joint is empty, and fixed."""

    name: str
    element: Element
    joint: Element
    kind: str = "fixed"
    origin: Transform = IDENTITY
    axis: Vector = v.X
    parent: "UrdfLink | None" = None
    children: list["UrdfLink"] = field(default_factory=list)
    mimics: "tuple[UrdfLink, float, float] | None" = None  # a joint that is no mimic, a factor and an offset

    @property
    def joint_name(self) -> str:
        return self.joint.text("name")

    @property
    def moves(self) -> bool:
        return self.kind in _MOVING

    @property
    def floats(self) -> bool:
        return self.kind in _FREE

    @property
    def slides(self) -> bool:
        return self.kind == "prismatic"

    @property
    def leader(self) -> "UrdfLink":
        """The link whose joint it mimics, or else itself."""
        return self.mimics[0] if self.mimics else self

    def following(self, value: float) -> float:
        """Its joint's value, when its leader's is `value`."""
        return self.mimics[1] * value + self.mimics[2] if self.mimics else value

    def moved(self, value: float) -> Transform:
        """Its frame in its parent's."""
        if not self.moves or not value:
            return self.origin
        if self.slides:
            return self.origin.then(Transform(translation=v.scale(self.axis, value)))
        return self.origin.then(Transform(v.rotation_about(self.axis, value)))

    def path(self) -> list["UrdfLink"]:
        """From the root to here."""
        found = [self]
        while found[-1].parent:
            found.append(found[-1].parent)
        return found[::-1]

    def walk(self) -> Iterator["UrdfLink"]:
        """Itself and all that hangs from it, each after its parent."""
        waiting = [self]
        while waiting:
            link = waiting.pop()
            yield link
            waiting += reversed(link.children)


def origin_of(owner: Element) -> Transform:
    """The transform in an element's <origin>."""
    origin = owner.first("origin")
    return Transform(v.from_rpy(*origin.numbers("rpy", v.ZERO)), origin.numbers("xyz", v.ZERO))


def listed(names: list[str], most: int = 4) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def _by_name(robot: Element, tag: str) -> dict[str, Element]:
    found: dict[str, Element] = {}
    for element in robot.all(tag):
        if found.setdefault(element.name(), element) is not element:
            raise element.error(f"two {tag}s are named {shown(element.name())}. Rename or remove one.")
        if len(found) > MOST_LINKS:
            raise element.error(f"the file passes the limit of {MOST_LINKS} {tag}s. Keep only the arm in it.")
    return found


def _hang(link: UrdfLink, parent: UrdfLink, joint: Element) -> None:
    if link.parent or link in parent.path():
        raise joint.error(
            f"the joint {shown(joint.name())} closes a loop at the link {shown(link.name)}. "
            "Links must form a tree: remove it, and move the linkage with <mimic>."
        )
    link.joint, link.parent, link.origin = joint, parent, origin_of(joint)
    parent.children.append(link)
    link.kind, kinds = joint.text("type").lower(), (*_MOVING, "fixed", *_FREE)
    if link.kind not in kinds:
        raise joint.error(f"{joint.quoted('type')} is no type of joint. {suggestion(link.kind, kinds)}")
    if link.moves:
        axis = joint.first("axis").numbers("xyz", v.X)
        length = hypot(*axis)
        if length < 1e-9:
            problem = f'the joint {shown(joint.name())} has an axis of zero. Give it one, such as "0 0 1".'
            raise joint.first("axis").error(problem)
        link.axis = tuple(part / length for part in axis)


def _resolve_mimic(link: UrdfLink, by_joint: dict[str, UrdfLink], notes: list[str]) -> None:
    leader, factor, offset, seen = link, 1.0, 0.0, {link}
    while leader.moves and leader.joint.all("mimic"):
        mimic = leader.joint.first("mimic")
        named = by_joint.get(mimic.text("joint"))
        if named is None:
            if leader is link:
                notes.append(f"{link.joint_name} mimics a joint that is not there, so it moves on its own.")
            break
        if named in seen:
            raise mimic.error(f"the joint {shown(named.joint_name)} mimics itself. Remove one <mimic>.")
        factor, offset = factor * mimic.number("multiplier", 1.0), offset + factor * mimic.number("offset")
        if max(abs(factor), abs(offset)) > LARGEST:
            raise mimic.error(f"the mimics multiply to more than {LARGEST:,.0f}. Check their multipliers.")
        leader = named
        seen.add(leader)
    if leader is not link:
        link.mimics = leader, factor, offset


def read_trees(robot: Element, notes: list[str]) -> list[UrdfLink]:
    """The root of each tree of links, the one with the most moving joints first."""
    nothing = Element("", {}, robot.source, robot.place)
    links = {name: UrdfLink(name, element, nothing) for name, element in _by_name(robot, "link").items()}
    declared, by_joint = set(links), {}
    for name, joint in _by_name(robot, "joint").items():
        ends = [joint.first(end).name("link") for end in ("parent", "child")]
        parent, child = (links.setdefault(end, UrdfLink(end, nothing, nothing)) for end in ends)
        _hang(child, parent, joint)
        by_joint[name] = child
    for link in by_joint.values():
        _resolve_mimic(link, by_joint, notes)
    if not any(link.moves for link in links.values()):
        raise robot.error("no joint moves. An arm needs a revolute, continuous or prismatic <joint>.")
    if undeclared := [name for name in links if name not in declared and name != "world"]:
        notes.append(f"Links that are used but not declared are taken as empty: {listed(undeclared)}.")
    roots = [link for link in links.values() if not link.parent]
    return sorted(roots, key=lambda root: -sum(link.moves for link in root.walk()))
