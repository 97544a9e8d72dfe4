"""The active-set method for a planar chain: the limits that an arm rests on are taken as equalities.

Fixing a joint's angle welds two links into one rigid body. Fixing a link's direction welds it to the
ground. What is left is a shorter chain with no limits, and that has a closed form. There are few enough
active sets to try them all.
"""

from cmath import phase, rect
from collections.abc import Iterator, Sequence
from itertools import accumulate, combinations, pairwise, product
from math import pi
from typing import NamedTuple

from armsim.arrays import Pose
from armsim.kinematics.ik.two_link import ON_AXIS, two_link
from armsim.kinematics.limits import Limits


class Constraint(NamedTuple):
    """q[first] + … + q[joint] = value."""

    first: int
    joint: int
    value: float


class ReducedChain(NamedTuple):
    """Node 0 is the ground and node k is link k. Its direction is its body's angle plus its offset."""

    body_of: list[int]  # body 0 is the ground
    offsets: list[float]
    ground: complex  # what the links welded to the ground add to the tip
    bodies: dict[int, complex]  # each free body's reach, as a vector at body angle 0

    def pose(self, body_angles: dict[int, float]) -> Pose:
        """The joints' angles, from those of the free bodies."""
        headings = [
            body_angles.get(body, 0.0) + o for body, o in zip(self.body_of, self.offsets, strict=True)
        ]
        return tuple(after - before for before, after in pairwise(headings))


def reduced_chain(lengths: Sequence[float], constraints: Sequence[Constraint]) -> ReducedChain | None:
    """The rigid bodies that `constraints` leave. None if one repeats what the others already fix."""
    body_of, offsets = list(range(len(lengths) + 1)), [0.0] * (len(lengths) + 1)
    for first, joint, value in constraints:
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
    return ReducedChain(body_of, offsets, reach.pop(0), reach)


def closest_poses(chain: ReducedChain, target: complex, near: Pose) -> Iterator[tuple[float, Pose]]:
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


def edge_constraints(limits: Limits) -> list[list[Constraint]]:
    """The constraints at the edges of what an arm can do, grouped by the angle that they fix."""
    values: dict[tuple[int, int], list[float]] = {(1, 1): [0.0, pi]} if limits.count > 1 else {}
    for bound in limits.bounds:
        values.setdefault((bound.first, bound.joint), []).extend((bound.low, bound.high))
    return [[Constraint(*key, value) for value in ends] for key, ends in values.items()]


def reduced_chains(
    lengths: Sequence[float], limits: Limits, active_count: int, always: Sequence[Constraint]
) -> list[ReducedChain]:
    """The chain under every choice of `active_count` edge constraints, and those that `always` hold."""
    choices = (
        constraints
        for group in combinations(edge_constraints(limits), active_count)
        for constraints in product(*group)
    )
    return [chain for constraints in choices if (chain := reduced_chain(lengths, [*always, *constraints]))]
