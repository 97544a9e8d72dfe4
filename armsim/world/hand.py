"""A gripper with real fingers: where a box must be to be grasped, and how far the jaws open and close on it.

All is in the tip's frame. The hand comes in along `approach`, and its fingers open along `across`. Either
fingers on both sides move, or those on one side close against a fixed jaw, which is part of the palm.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache

import numpy as np

from armsim.arrays import Array, Shared
from armsim.kinematics import vectors as v
from armsim.kinematics.arm import Arm
from armsim.world import gjk
from armsim.world.hulls import Hull, finger_frame
from armsim.world.shapes import Box

SQUARE = math.radians(5)  # the most that jaws are from square to a face, without turning the part
MOST_TWIST = math.radians(35)  # that closing jaws still turn a part by, rather than jam on its corners
_OPPOSED = math.cos(math.radians(45))  # a contact that leans further from the jaws' line lets the part slip
_DEPTHS = (0.8, 0.55, 0.3)  # of a part, that the fingers cover
_USABLE = 0.6  # of a finger's length
_STEPS = 16


class Hand(Shared):
    """`touch` is the gap within which two things count as touching."""

    def __init__(self, arm: Arm, hulls: Sequence[Hull], touch: float) -> None:
        self.touch, self._to_tip = touch, np.reshape(arm.chain.tip.inverse().flat(), (4, 4))
        self._fingers = [hull for hull in hulls if hull.fingers]
        self._pads = [pad for hull in self._fingers for pad in hull.pads or [hull]]
        self._palm = [hull for hull in hulls if hull.joint == arm.chain.last and not hull.fingers]
        self.approach = np.array(arm.tool)
        closed, ajar = ([self._in_tip(hull, opening) for hull in self._fingers] for opening in (0.0, 0.1))
        depths = [vertices @ self.approach for vertices in closed]
        front, back = max(map(np.max, depths)), min(map(np.min, depths))
        self.length = float(front - back)
        at_tips = [depth > front - 0.15 * self.length for depth in depths]
        moves = np.array(
            [(b - a)[at].mean(axis=0) for a, b, at in zip(closed, ajar, at_tips, strict=True) if at.any()]
        )
        moves -= np.outer(moves @ self.approach, self.approach)
        widest = moves[np.linalg.norm(moves, axis=1).argmax()]
        self.stroke = float(np.linalg.norm(widest))
        self.across = widest / (self.stroke or 1.0)
        self.is_two_sided = bool((moves @ self.across).min() < -0.3 * self.stroke)
        tips = np.vstack([vertices[at] for vertices, at in zip(closed, at_tips, strict=True)])
        middle = (tips.min(axis=0) + tips.max(axis=0)) / 2
        self.front: Array = (
            middle + (front - middle @ self.approach) * self.approach
        )  # between the fingertips

    @cached_property
    def span(self) -> float:
        """The most that the fingertips are ever apart, across the jaws."""
        placed = [[self._in_tip(hull, opening) for hull in self._fingers] for opening in np.linspace(0, 1, 9)]
        spread = np.vstack([vertices for each in placed for vertices in each]) @ self.across
        return float(np.ptp(spread) if self.is_two_sided else spread.max() - self.front @ self.across)

    def _in_tip(self, hull: Hull, opening: float) -> Array:
        return np.asarray(hull.at(opening) @ self._to_tip[:3, :3].T + self._to_tip[:3, 3])

    def _apart(self, hulls: list[Hull], box: Box, openings: Array, shifts: Array) -> tuple[Array, Array]:
        """For each opening, with the box shifted that far across: each hull's distance, and its side, ±1."""
        count, shape = len(openings) * len(hulls), (len(openings), len(hulls))
        placed = {
            chain: np.array([self._to_tip @ finger_frame(chain, opening) for opening in openings.tolist()])
            for chain in {hull.fingers for hull in hulls}
        }
        frames = np.stack([placed[hull.fingers] for hull in hulls], axis=1)[:, :, :3].reshape(-1, 3, 4)
        own = gjk.Placed(gjk.packed([hull.vertices for hull in hulls]), np.arange(count) % len(hulls), frames)
        moved = gjk.unmoved(count).copy()
        moved[:, :, 3] = np.outer(np.repeat(shifts, len(hulls)), self.across)
        part = gjk.Placed(gjk.packed([box.corners]), np.zeros(count, np.intp), moved)
        found = gjk.separation(own, part, np.tile(self.across[:, None], count), self.touch / 100)
        gaps = found.distances.reshape(shape) - [hull.skin for hull in hulls]
        return gaps, (self.across @ found.normals).reshape(shape)

    def _first(
        self,
        hulls: list[Hull],
        box: Box,
        gap: float,
        openings: tuple[float, float],
        shifts: tuple[float, float],
    ) -> float | None:
        """How far from the first opening and shift to the second the hulls come within `gap`."""
        low, width = 0.0, 1.0
        for _ in range(3):
            shares = low + width * np.linspace(0, 1, _STEPS + 1)
            along = (start + shares * (end - start) for start, end in (openings, shifts))
            near = self._apart(hulls, box, *along)[0].min(axis=1) < gap
            if not near.any():
                return None if width == 1 else low
            low, width = float(shares[max(int(near.argmax()) - 1, 0)]), width / _STEPS
        return low

    def _closed_to(self, box: Box, gap: float, opening: float) -> float | None:
        share = self._first(self._fingers if gap else self._pads, box, gap, (opening, 0.0), (0.0, 0.0))
        return None if share is None else opening * (1 - share)

    def _shifted(self, box: Box, by: float) -> Box:
        return box.moved(np.eye(3), by * self.across)

    def skew(self, box: Box) -> tuple[Array, float]:
        """The normal of the face that the jaws are most nearly square to, and the angle between them."""
        cosines = self.across @ np.array(box.rotation)
        face = int(np.abs(cosines).argmax())
        return np.array(box.rotation)[:, face] * np.sign(cosines[face]), math.acos(
            min(abs(cosines[face]), 1.0)
        )

    def width(self, box: Box) -> float:
        """Of the box, across the jaws."""
        return float(np.ptp(box.corners @ self.across))

    def seats(self, box: Box, standoff: float, droop: float) -> Iterator[Box]:
        """The box, turned as it is, moved to between the jaws: the deepest first.

        It is in their middle, or `standoff` from a fixed jaw. The fingers leave room to `droop` deeper.
        """
        depth, width = float(np.ptp(box.corners @ self.approach)), self.width(box)
        deepest = min(_DEPTHS[0] * depth, max(depth - droop, depth / 2), _USABLE * self.length)
        for covered in (deepest * share / _DEPTHS[0] for share in _DEPTHS):
            seated = box._replace(centre=tuple((self.front + (depth / 2 - covered) * self.approach).tolist()))
            if self.is_two_sided:
                yield seated
                continue
            far, near = width / 2 + standoff + self.length / 2, -self.length / 4
            share = self._first(self._palm, seated, standoff, (0.0, 0.0), (far, near)) if self._palm else None
            if share:
                yield self._shifted(seated, far + share * (near - far))

    def clearing(self, box: Box, standoff: float) -> float:
        """The opening at which the jaws pass round the box with room to spare, or else the widest."""
        return self._closed_to(box, max(3 * standoff, 0.15 * self.width(box)), 1.0) or 0.0

    def close_on(self, box: Box, opening: float) -> tuple[Box, float] | None:
        """The box once jaws from that `opening` hold it, and their opening then. None if they do not.

        They square it, and slide it until each side of it has a jaw against it.
        """
        normal, angle = self.skew(box)
        if angle > MOST_TWIST:
            return None
        if angle > SQUARE:
            axis = np.cross(normal, self.across)
            turn: Array = np.array(v.rotation_about(tuple((axis / np.linalg.norm(axis)).tolist()), angle))
            box = box.moved(turn, box.centre - turn @ box.centre)
        seated = self.touch / 4 if self.is_two_sided else 1.6 * self.touch
        for _ in range(4):
            touches = self._closed_to(box, 0.0, opening)
            if touches is None:
                return None
            hulls = self._pads if self.is_two_sided else [*self._pads, *self._palm]
            gaps, sides = self._apart(hulls, box, np.array([touches]), np.zeros(1))
            ahead, behind = (gaps[way * sides > _OPPOSED].min(initial=math.inf) for way in (1, -1))
            if gaps.min() < -self.touch or min(ahead, behind) > self.touch or math.isinf(ahead + behind):
                return None
            if max(ahead, behind) <= seated:
                return box, touches
            box = self._shifted(box, (ahead - behind) / 2 if self.is_two_sided else 0.9 * seated - behind)
        return None


@lru_cache(maxsize=8)
def hand_of(arm: Arm, hulls: tuple[Hull, ...], touch: float) -> Hand | None:
    """None if there are no fingers that open."""
    hand = Hand(arm, hulls, touch) if any(hull.fingers for hull in hulls) else None
    return hand if hand and hand.stroke > 1e-3 * hand.length else None
