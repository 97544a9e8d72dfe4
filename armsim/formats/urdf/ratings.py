"""A joint's limits and ratings, less the placeholders that exporters write where nobody knew."""

from math import hypot, inf

from armsim.arrays import Range
from armsim.dynamics.inertia import Inertia
from armsim.formats.urdf.document import LARGEST
from armsim.formats.urdf.tree import UrdfLink, listed
from armsim.kinematics.chain import Chain
from armsim.kinematics.joints import ENDLESS
from armsim.scene.robot import Ratings
from armsim.units import STANDARD_GRAVITY, figures

PLACEHOLDER = 1000.0  # from here up a velocity means "plenty", and so may an effort
_STRONGEST = 20.0  # times what it takes to hold the whole arm's weight at full stretch
_BULK = 15.0  # kg/m³: an industrial arm's mass over its length cubed, for a file that gives no masses
_LIKE_DEGREES = (44.0, 720.0)  # as radians, seven turns and more; far beyond, it is a placeholder


def _written(link: UrdfLink) -> Range:
    limit = link.joint.first("limit")
    return limit.number("lower", largest=inf), limit.number("upper", largest=inf)


def limits_of(link: UrdfLink) -> Range | None:
    """Its joint's range, or None if it has no real one."""
    low, high = sorted(_written(link))
    endless = min(-low, high) >= (ENDLESS if link.slides else _LIKE_DEGREES[1] + 1)
    if link.kind == "continuous" or low == high or endless or max(-low, high) >= LARGEST:
        return None
    return low, high


def held_value(link: UrdfLink) -> float:
    """Of a joint that is not driven: zero, or the limit nearest to it."""
    low, high = (limits_of(link.leader) if link.leader.moves else None) or (0.0, 0.0)
    return link.following(min(max(0.0, low), high))


def _ratings(link: UrdfLink, most_effort: float, dropped: dict[str, list[str]]) -> Ratings:
    limit, dynamics = link.joint.first("limit"), link.joint.first("dynamics")

    def believed(key: str, most: float) -> float | None:
        value = limit.number(key, largest=inf)
        if most <= value < inf:
            dropped.setdefault(key, []).append(f"{link.joint_name} ({figures(value, 6)})")
        return value if 0 < value < most else None

    speed, torque = believed("velocity", PLACEHOLDER), believed("effort", max(most_effort, PLACEHOLDER))
    damping, friction = (
        dynamics.amount(key) if dynamics.text(key) else None for key in ("damping", "friction")
    )
    effort = limit.number("effort", largest=inf)
    ceiling = effort if torque is None and effort > 0 else inf
    return Ratings(limits_of(link), speed, torque, damping, friction, ceiling)


def read_ratings(
    driven: list[UrdfLink], chain: Chain, bodies: tuple[Inertia | None, ...], notes: list[str]
) -> tuple[Ratings, ...]:
    """Those of each driven joint that are plausible for an arm of this size. It adds to `notes`."""
    steps = [*(chain.joints[index].origin for index in chain.path[1:]), chain.tip]
    ends = [abs(end) for link in driven if link.slides for end in limits_of(link) or ()]
    size = sum(hypot(*step.translation) for step in steps) + sum(end for end in ends if end < ENDLESS)
    force = _STRONGEST * STANDARD_GRAVITY * (sum(body.mass for body in bodies if body) or _BULK * size**3)
    dropped: dict[str, list[str]] = {}
    ratings = tuple(_ratings(link, force if link.slides else force * size, dropped) for link in driven)
    for key, names in dropped.items():
        notes.append(
            f"The {key} of {listed(names)} is implausibly high for this arm, so a default is used. "
            f"Set {'max_torque' if key == 'effort' else 'max_speed'} in a scene to choose it."
        )
    return ratings


def limit_notes(driven: list[UrdfLink]) -> list[str]:
    """Words for the limits that are missing, swapped, or look like degrees."""
    found: dict[str, list[str]] = {}
    for link in (link for link in driven if link.kind != "continuous"):
        limits, (lower, upper) = limits_of(link), _written(link)
        if limits is None:
            note = "No real range is given for {}, so there are no limits."
        elif lower > upper:
            note = "The lower limit is above the upper for {}, so they are swapped."
        elif link.slides and max(-lower, upper) >= ENDLESS:
            note = f"A limit of {{}} is {ENDLESS:.0f} m or more away, so it does not count towards the reach."
        elif not link.slides and _LIKE_DEGREES[0] < max(-lower, upper) <= _LIKE_DEGREES[1]:
            note = "The limits of {} look like degrees, but are read as radians, as URDF has them."
        else:
            continue
        found.setdefault(note, []).append(link.joint_name)
    return [note.format(listed(names)) for note, names in found.items()]
