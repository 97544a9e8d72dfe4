"""Inverse kinematics of a planar chain of up to three links, inside its limits."""

import math
from collections.abc import Sequence
from functools import cached_property

from armsim.arrays import Pose
from armsim.kinematics.ik.active_set import (
    Constraint,
    ReducedChain,
    closest_poses,
    reduced_chain,
    reduced_chains,
)
from armsim.kinematics.ik.targets import AUTO, Aim, Elbow, fixed_phi
from armsim.kinematics.ik.two_link import ON_AXIS, two_link
from armsim.kinematics.limits import Limits, wrap

WELL_BENT = math.radians(30)  # the least that an elbow is from being in line, for a φ that is chosen


def has_elbow(pose: Pose, elbow: Elbow | None) -> bool:
    """A stretched or folded pose serves as either elbow."""
    if elbow is None or len(pose) < 2:
        return True
    return math.sin(pose[1]) * (1 if elbow == "down" else -1) > -1e-9


class PlanarChain:
    """Links in a plane, with their limits. Limits aside, the tip reaches from `inner` to `outer`."""

    def __init__(self, lengths: Sequence[float], limits: Limits, tolerance: float) -> None:
        self.lengths, self.limits, self.tolerance = tuple(lengths), limits, tolerance
        self.outer = sum(lengths)
        self.inner = max(0.0, 2 * max(lengths) - self.outer)
        self._exact = ON_AXIS * self.outer

    def postures(self, x: float, y: float, phi: float | None, near: Pose) -> tuple[list[Pose], float]:
        """The closed form, limits aside, and by how much it misses. Three links need `phi`."""
        lengths = self.lengths
        if len(lengths) == 1:
            r = math.hypot(x, y)
            return [(math.atan2(y, x) if r else near[0],)], abs(r - lengths[0])
        if phi is None:
            pairs, miss = two_link(lengths[0], lengths[1], x, y, near[0])
            return list(pairs), miss
        wrist_x, wrist_y = x - lengths[2] * math.cos(phi), y - lengths[2] * math.sin(phi)
        pairs, miss = two_link(lengths[0], lengths[1], wrist_x, wrist_y, near[0])
        return [(shoulder, bend, phi - shoulder - bend) for shoulder, bend in pairs], miss

    def _allowed(self, poses: Sequence[Pose], near: Pose, elbow: Elbow | None) -> list[Pose]:
        fitted = (self.limits.fit(pose, near) for pose in poses if has_elbow(pose, elbow))
        return [pose for pose in fitted if pose is not None]

    def solutions(self, x: float, y: float, aim: Aim, near: Pose, elbow: Elbow | None) -> list[Pose]:
        """The allowed poses that reach (x, y), elbow down first."""
        if not self.inner - self.tolerance <= math.hypot(x, y) <= self.outer + self.tolerance:
            return []
        phi = fixed_phi(aim)
        if aim == AUTO and len(self.lengths) == 3:
            phi = self._comfortable_phi(x, y, near, elbow)
        if phi is None and len(self.lengths) == 3:
            return self._at_any_phi(x, y, near, elbow)
        poses, miss = self.postures(x, y, phi, near)
        if miss > self.tolerance:
            return []
        found = self._allowed(poses, near, elbow)
        if found:
            return found
        miss, pose = self.nearest(x, y, near, elbow, phi)  # perhaps only a hair beyond a limit
        return [pose] if miss <= self.tolerance else []

    def _at_any_phi(self, x: float, y: float, near: Pose, elbow: Elbow | None) -> list[Pose]:
        poses, miss = self.postures(x, y, sum(near), near)
        if miss <= self._exact and (found := self._allowed(poses, near, elbow)):
            return found
        # The φ that work form arcs. At an arc's end a limit is met, or the elbow is straight or folded.
        miss, best = self._best(self._chains[1], x, y, near, elbow, self._exact)
        if miss > self._exact:
            miss, best = self.nearest(x, y, near, elbow)
        if miss > self.tolerance:
            return []
        poses, _ = self.postures(x, y, sum(best), near)
        twins = [
            pose
            for pose in self._allowed(poses, near, elbow)
            if math.sin(pose[1]) * math.sin(best[1]) < -1e-12
        ]
        return sorted([best, *twins], key=lambda pose: -math.sin(pose[1]))

    def _comfortable_phi(self, x: float, y: float, near: Pose, elbow: Elbow | None) -> float | None:
        """The φ nearest to the present one that leaves the elbow well bent, or else as bent as it can be.

        That is the present φ, or one at which the elbow is just well bent or a limit is met, or one at
        which the wrist is nearest to the base or furthest from it.
        """
        bearing, poses = math.atan2(y, x), []
        for phi in (sum(near), bearing, bearing + math.pi):
            postures, miss = self.postures(x, y, phi, near)
            poses += postures if miss <= self._exact else []
        for chain in self._bent_chains + self._chains[1]:
            poses += [pose for miss, pose in closest_poses(chain, complex(x, y), near) if miss <= self._exact]

        def discomfort(pose: Pose) -> tuple[float, float]:
            lack = max(math.sin(WELL_BENT) - abs(math.sin(pose[1])), 0.0)
            return round(lack, 9), abs(wrap(sum(pose) - sum(near)))

        best = min(self._allowed(poses, near, elbow), key=discomfort, default=None)
        return None if best is None else sum(best)

    @cached_property
    def _bent_chains(self) -> list[ReducedChain]:
        bends = (side * bend for side in (1, -1) for bend in (WELL_BENT, math.pi - WELL_BENT))
        return [chain for bend in bends if (chain := reduced_chain(self.lengths, [Constraint(1, 1, bend)]))]

    @cached_property
    def _chains(self) -> list[list[ReducedChain]]:
        return [
            reduced_chains(self.lengths, self.limits, count, ()) for count in range(len(self.lengths) + 1)
        ]

    def nearest(
        self, x: float, y: float, near: Pose, elbow: Elbow | None = None, phi: float | None = None
    ) -> tuple[float, Pose]:
        """(miss, pose) for the allowed pose nearest to the point; miss is infinite if there is none.

        This is exact. The best pose rests on some set of limits and is the free optimum of what they
        leave, so trying every set finds it.
        """
        if phi is None:
            chains = [chain for group in self._chains for chain in group]
        else:
            held = [Constraint(0, 2, phi)]
            chains = [c for count in range(3) for c in reduced_chains(self.lengths, self.limits, count, held)]
        return self._best(chains, x, y, near, elbow, math.inf)

    def _best(
        self,
        chains: Sequence[ReducedChain],
        x: float,
        y: float,
        near: Pose,
        elbow: Elbow | None,
        within: float,
    ) -> tuple[float, Pose]:
        """The smallest miss up to `within`. Among equals: the least change of φ, then of the pose."""
        tried = sorted(found for chain in chains for found in closest_poses(chain, complex(x, y), near))
        least, ties = math.inf, []
        for miss, pose in tried:
            if miss > min(within, least + self._exact):
                break
            for fitted in self._allowed([pose], near, elbow):
                least = min(least, miss)
                turn = abs(wrap(sum(fitted) - sum(near))) if len(near) == 3 else 0.0
                ties.append((round(turn, 9), math.dist(fitted, near), fitted))
        return (least, min(ties)[2]) if ties else (math.inf, self.limits.clamp(near))
