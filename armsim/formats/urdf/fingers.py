"""Which end of a finger's travel is closed, and which is open."""

from functools import reduce
from math import dist, hypot

from armsim.arrays import Range
from armsim.formats.urdf.masses import Mounts, centre_of
from armsim.formats.urdf.ratings import held_value, limits_of
from armsim.formats.urdf.tree import UrdfLink, origin_of
from armsim.kinematics import vectors as v
from armsim.kinematics.chain import Chain
from armsim.kinematics.vectors import Transform, Vector


def _middle(link: UrdfLink, frame: Transform, ahead: Vector) -> Vector:
    """A point in the finger, in its own frame, as far as can be told without its mesh."""
    visuals = [visual for visual in link.element.all("visual") if not visual.first("geometry").all("mesh")]
    points = [
        centre_of(link),
        *(origin_of(visual).translation for visual in visuals),
        *(child.origin.translation for child in link.children),
    ]
    # With nothing to go by, it is taken to point ahead when half open.
    halfway = link.following(sum(limits_of(link.leader) or ()) / 2)
    turn = v.product(
        frame.rotation, v.rotation_about(link.axis, 0.0 if link.slides else halfway - held_value(link))
    )
    return next((point for point in points if any(point)), v.rotate(v.transposed(turn), v.scale(ahead, 0.01)))


def _gap(
    chain: Chain, mounts: Mounts, moving: dict[UrdfLink, Vector], leader: UrdfLink, value: float
) -> float:
    """How far apart the fingers are with `leader` at `value`; for a lone jaw, from the tool's axis."""
    frames = {link: frame for link, (_, frame) in mounts.items()}
    for link in mounts:
        if link.parent and (link in moving or frames[link.parent] is not mounts[link.parent][1]):
            at = link.following(value) if link.leader is leader else held_value(link)
            frames[link] = frames[link.parent].then(link.moved(at))
    points = [frames[link].place(middle) for link, middle in moving.items()]
    if len(points) > 1:
        return sum(dist(first, second) for first in points for second in points)
    along = chain.tip.translation if any(chain.tip.translation) else chain.joints[chain.last].axis
    return hypot(*v.cross(points[0], along)) / hypot(*along)


def finger_travel(chain: Chain, mounts: Mounts, fingers: list[UrdfLink]) -> dict[UrdfLink, Range]:
    """The closed and the open value of each finger joint that the tip's body carries."""
    links = [
        link
        for link in fingers
        if link.moves and mounts[link][0] == chain.last and link.leader.moves and limits_of(link.leader)
    ][:32]  # more than any hand has
    ahead = reduce(v.add, (v.scale(mounts[link][1].translation, 1 / len(links)) for link in links), v.ZERO)
    moving = {link: _middle(link, mounts[link][1], ahead) for link in links}
    travel: dict[UrdfLink, Range] = {}
    for leader in dict.fromkeys(link.leader for link in moving):
        # Where the geometry does not tell, the end nearer to zero is closed.
        closed, opened = sorted(limits_of(leader) or (), key=abs)
        if _gap(chain, mounts, moving, leader, closed) > _gap(chain, mounts, moving, leader, opened) + 1e-6:
            closed, opened = opened, closed
        for link in moving:
            if link.leader is leader:
                travel[link] = link.following(closed), link.following(opened)
    return travel
