"""A planar chain with some of its angles pinned, which is what an arm resting on its limits is.

Pinning a joint welds two links into one rigid body. Pinning a link's direction welds it to the ground.
What is left is a shorter chain with no limits, and that has a closed form.
"""

from cmath import phase, rect
from collections.abc import Iterator, Sequence
from itertools import accumulate, combinations, pairwise, product
from math import pi
from typing import NamedTuple

from armsim.arrays import Pose
from armsim.kinematics.ik.two_link import ON_AXIS, two_link
from armsim.kinematics.limits import Limits


class Pin(NamedTuple):
    """q[first] + … + q[joint] = value."""

    first: int
    joint: int
    value: float


class Welded(NamedTuple):
    """Node 0 is the ground and node k is link k. Its direction is its body's angle plus its offset."""

    body_of: list[int]  # body 0 is the ground
    offsets: list[float]
    ground: complex  # what the links welded to the ground add to the tip
    bodies: dict[int, complex]  # each free body's reach, as a vector at body angle 0

    def pose(self, body_angles: dict[int, float]) -> Pose:
        headings = [
            body_angles.get(body, 0.0) + o for body, o in zip(self.body_of, self.offsets, strict=True)
        ]
        return tuple(after - before for before, after in pairwise(headings))


def weld(lengths: Sequence[float], pins: Sequence[Pin]) -> Welded | None:
    """The rigid bodies that `pins` leave. None if one pin repeats what the others already fix."""
    body_of, offsets = list(range(len(lengths) + 1)), [0.0] * (len(lengths) + 1)
    for first, joint, value in pins:
        keep, merge = body_of[first], body_of[joint + 1]
        if keep == merge:
            return None
        turn = offsets[first] + value - offsets[joint + 1]
        if merge < keep:
            keep, merge, turn = merge, keep, -turn
        for node, body in enumerate(body_of):
            if body == merge:
                body_of[node], offsets[node] = keep, offsets[node] + turn
    reach = dict.fromkeys(body_of, 0j)
    for node, length in enumerate(lengths, 1):
        reach[body_of[node]] += rect(length, offsets[node])
    return Welded(body_of, offsets, reach.pop(0), reach)


def closest_poses(chain: Welded, target: complex, near: Pose) -> Iterator[tuple[float, Pose]]:
    """(miss, pose) for the poses that bring a chain of at most two free bodies nearest to `target`."""
    rest, idle = target - chain.ground, [0.0, *accumulate(near)]
    bodies = list(chain.bodies.items())
    size = sum(abs(reach) for _, reach in bodies) + abs(chain.ground)
    angles = {body: idle[body] for body, _ in bodies}  # a body that cannot help stays as it is
    useful = [(body, reach) for body, reach in bodies if abs(reach) > ON_AXIS * size]
    if not useful:
        yield abs(rest), chain.pose(angles)
    elif len(useful) == 1:
        body, reach = useful[0]
        if abs(rest) > ON_AXIS * size:
            angles[body] = phase(rest) - phase(reach)
        yield abs(abs(rest) - abs(reach)), chain.pose(angles)
    elif len(useful) == 2:
        (inner, a), (outer, b) = useful
        pairs, miss = two_link(abs(a), abs(b), rest.real, rest.imag, idle[inner] + phase(a))
        for shoulder, bend in pairs:
            yield miss, chain.pose({**angles, inner: shoulder - phase(a), outer: shoulder + bend - phase(b)})


def edge_pins(limits: Limits) -> list[list[Pin]]:
    """The pins at the edges of what an arm can do, grouped by the angle that they fix."""
    values: dict[tuple[int, int], list[float]] = {(1, 1): [0.0, pi]} if limits.count > 1 else {}
    for bound in limits.bounds:
        values.setdefault((bound.first, bound.joint), []).extend((bound.low, bound.high))
    return [[Pin(*key, value) for value in ends] for key, ends in values.items()]


def welded_chains(
    lengths: Sequence[float], limits: Limits, pin_count: int, always: Sequence[Pin]
) -> list[Welded]:
    """The chain under every choice of `pin_count` edge pins, on top of those that `always` hold."""
    choices = (pins for group in combinations(edge_pins(limits), pin_count) for pins in product(*group))
    return [chain for pins in choices if (chain := weld(lengths, [*always, *pins]))]
