"""Any chain as a URDF, which MuJoCo and Pinocchio load."""

from collections.abc import Iterable, Sequence
from math import atan2, hypot, isfinite
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from armsim.dynamics.inertia import Inertia
from armsim.formats.urdf.document import LARGEST
from armsim.kinematics import vectors as v
from armsim.kinematics.chain import GROUND, Chain, Joint
from armsim.kinematics.vectors import IDENTITY, Transform, Vector
from armsim.scene.robot import Ratings

# MuJoCo refuses a moving link with no mass, or with no inertia about some axis.
TRACE_MASS = 1e-9  # kg
TRACE_INERTIA = 1e-12  # kg·m²
_MUJOCO = {"fusestatic": "false", "discardvisual": "false", "inertiafromgeom": "false"}


def _add(owner: Element, tag: str, /, **values: str | float | Vector) -> Element:
    def text(value: str | float | Vector) -> str:
        if isinstance(value, tuple):
            return " ".join(map(text, value))
        return value if isinstance(value, str) else repr(float(value) + 0.0).removesuffix(".0")

    return SubElement(owner, tag, {key: text(value) for key, value in values.items()})


def _unique(name: str, taken: set[str]) -> str:
    stem = "".join(filter(str.isprintable, name[:150])).strip() or "unnamed"
    name, count = stem, 1
    while name in taken:
        count += 1
        name = f"{stem}_{count}"
    taken.add(name)
    return name


def _add_inertial(link: Element, body: Inertia) -> None:
    tensor = np.array(body.about_centre, dtype=float)
    low, middle, high = np.linalg.eigvalsh(tensor)
    trace = TRACE_INERTIA + 1e-9 * high
    if min(low, low + middle - high) < trace / 2:
        tensor += trace * np.eye(3)
    inertial = _add(link, "inertial")
    _add(inertial, "origin", xyz=body.centre, rpy=v.ZERO)
    _add(inertial, "mass", value=max(body.mass, TRACE_MASS))
    entries = {f"i{'xyz'[i]}{'xyz'[j]}": tensor[i, j] for i in range(3) for j in range(i, 3)}
    _add(inertial, "inertia", **entries)


def _add_rod(link: Element, start: Vector, end: Vector, radius: float) -> None:
    x, y, z = along = v.subtract(end, start)
    if hypot(*along) > 1e-9:
        visual = _add(link, "visual")
        middle = v.scale(v.add(start, end), 0.5)
        _add(visual, "origin", xyz=middle, rpy=(0.0, atan2(hypot(x, y), z), atan2(y, x)))
        _add(_add(visual, "geometry"), "cylinder", radius=radius, length=hypot(*along))


def _add_ratings(element: Element, slides: bool, ratings: Ratings) -> None:
    """URDF wants an effort and a velocity, and a range for whatever slides. Zero stands for unknown."""
    limits = ratings.limits if ratings.limits and any(map(isfinite, ratings.limits)) else None
    element.set("type", "prismatic" if slides else "revolute" if limits else "continuous")
    lower, upper = (min(max(end, -LARGEST), LARGEST) for end in limits or (-LARGEST, LARGEST))
    ends = {"lower": lower, "upper": upper} if limits or slides else {}
    effort, velocity = (
        value if value and isfinite(value) else 0.0 for value in (ratings.max_torque, ratings.max_speed)
    )
    _add(element, "limit", **ends, effort=effort, velocity=velocity)
    losses = {"damping": ratings.damping, "friction": ratings.friction}
    if given := {key: value for key, value in losses.items() if value is not None}:
        _add(element, "dynamics", **given)


class _Writer:
    def __init__(self, name: str, chain: Chain, ratings: Sequence[Ratings]) -> None:
        self.chain, self.ratings = chain, ratings
        self.robot = Element("robot", name=_unique(name, set()))
        _add(_add(self.robot, "mujoco"), "compiler", **_MUJOCO, balanceinertia="true")
        self.base = _add(self.robot, "link", name="base")
        self.taken = {"base", "tip", "world"}
        self.joint_names: set[str] = set()
        self.leaders = [_unique(chain.joints[index].name, self.joint_names) for index in chain.driven]

    def hang(self, name: str, parent: Element, origin: Transform, child: str = "") -> tuple[Element, Element]:
        """A new fixed joint, and its link."""
        child = child or _unique(f"{name}_link", self.taken)
        element = _add(self.robot, "joint", name=name, type="fixed")
        _add(element, "parent", link=parent.attrib["name"])
        _add(element, "child", link=child)
        _add(element, "origin", xyz=origin.translation, rpy=v.to_rpy(origin.rotation))
        return element, _add(self.robot, "link", name=child)

    def moving(
        self, joint: Joint, parent: Element, origin: Transform, place: int, factor: float, leads: bool
    ) -> Element:
        name = self.leaders[place] if leads else _unique(joint.name, self.joint_names)
        element, link = self.hang(name, parent, origin)
        _add(element, "axis", xyz=v.scale(joint.axis, factor) if leads else joint.axis)
        _add_ratings(element, joint.slides, self.ratings[place] if leads else Ratings())
        if not leads:
            _add(element, "mimic", joint=self.leaders[place], multiplier=factor, offset=0.0)
        return link

    def stack(self, index: int, parent: Element) -> Element:
        """A mimic has one leader, so a joint is written once for each of q that it follows."""
        joint = self.chain.joints[index]
        origin = joint._replace(follows=()).moved(())
        terms = [
            (place, factor, self.chain.driven[place] == index and abs(factor) == 1)
            for place, factor in joint.follows
        ]
        if index in self.chain.driven and not any(leads for *_, leads in terms):
            # URDF has no gears: the motor's shaft gets a link of its own, which the joint mimics.
            shaft = self.moving(joint, parent, origin, self.chain.driven.index(index), 1.0, True)
            _add_inertial(shaft, Inertia())
        if not terms:
            return self.hang(_unique(joint.name, self.joint_names), parent, origin)[1]
        for count, term in enumerate(sorted(terms, key=lambda term: term[2])):
            if count:
                _add_inertial(parent, Inertia())
            parent = self.moving(joint, parent, IDENTITY if count else origin, *term)
        return parent

    def ends(self, index: int) -> Iterable[Vector]:
        """Where things are mounted on a joint's link."""
        yield from (joint.origin.translation for joint in self.chain.joints if joint.parent == index)
        if index == self.chain.last:
            yield self.chain.tip.translation


def urdf_text(
    name: str, chain: Chain, bodies: Sequence[Inertia], ratings: Sequence[Ratings], radius: float
) -> str:
    """`bodies` are for each joint, and `ratings` for each driven one. Links are drawn as rods of `radius`."""
    writer = _Writer(name, chain, ratings)
    links = {GROUND: writer.base}
    for index, (joint, body) in enumerate(zip(chain.joints, bodies, strict=True)):
        links[index] = writer.stack(index, links[joint.parent])
        _add_inertial(links[index], body)
        hub = v.scale(joint.axis, 1.25 * radius)
        _add_rod(links[index], v.scale(hub, -1.0), hub, 1.25 * radius)
    for index, link in links.items():
        for end in writer.ends(index):
            _add_rod(link, chain.base.translation if index == GROUND else v.ZERO, end, radius)
    writer.hang(_unique("tip_joint", writer.joint_names), links[chain.last], chain.tip, "tip")
    indent(writer.robot)
    # Plain ASCII survives a shell that redirects it in another encoding.
    return f'<?xml version="1.0"?>\n{tostring(writer.robot, "us-ascii").decode()}\n'
