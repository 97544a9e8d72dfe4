"""A joint's limits and ratings, less the placeholders that exporters write where nobody knew."""

from math import inf

from armsim.arrays import Range
from armsim.formats.urdf.document import LARGEST
from armsim.formats.urdf.tree import UrdfLink, listed
from armsim.scene.robot import Ratings

PLACEHOLDER = 1000.0  # an effort or a velocity from here up means "plenty"
_LIKE_DEGREES = (44.0, 720.0)  # as radians, seven turns and more; far beyond, it is a placeholder


def _written(link: UrdfLink) -> Range:
    limit = link.joint.first("limit")
    return limit.number("lower", largest=inf), limit.number("upper", largest=inf)


def limits_of(link: UrdfLink) -> Range | None:
    """Its joint's range, or None if it has no real one."""
    low, high = sorted(_written(link))
    if link.kind == "continuous" or low == high or max(-low, high) >= LARGEST:
        return None
    return low, high


def held_value(link: UrdfLink) -> float:
    """Of a joint that is not driven: zero, or the limit nearest to it."""
    low, high = (limits_of(link.leader) if link.leader.moves else None) or (0.0, 0.0)
    return link.following(min(max(0.0, low), high))


def ratings_of(link: UrdfLink) -> Ratings:
    limit, dynamics = link.joint.first("limit"), link.joint.first("dynamics")
    rated = (limit.number(key, largest=inf) for key in ("velocity", "effort"))
    speed, torque = (value if 0 < value < PLACEHOLDER else None for value in rated)
    damping, friction = (
        dynamics.amount(key) if dynamics.text(key) else None for key in ("damping", "friction")
    )
    return Ratings(limits_of(link), speed, torque, damping, friction)


def limit_notes(driven: list[UrdfLink]) -> list[str]:
    """Words for the limits that are missing, swapped, or look like degrees."""
    found: dict[str, list[str]] = {}
    for link in (link for link in driven if link.kind != "continuous"):
        limits, (lower, upper) = limits_of(link), _written(link)
        if limits is None:
            note = "No range is given for {}, so there are no limits."
        elif lower > upper:
            note = "The lower limit is above the upper for {}, so they are swapped."
        elif not link.slides and _LIKE_DEGREES[0] < max(-lower, upper) <= _LIKE_DEGREES[1]:
            note = "The limits of {} look like degrees, but are read as radians, as URDF has them."
        else:
            continue
        found.setdefault(note, []).append(link.joint_name)
    return [note.format(listed(names)) for note, names in found.items()]
