"""A world at one moment: where its parts are, and which of them the arm holds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from armsim.arrays import Array, Point, Pose, Shared
from armsim.kinematics.arm import Arm
from armsim.world.hand import Hand, hand_of
from armsim.world.hulls import Hull
from armsim.world.shapes import Box, Shape
from armsim.world.world import World

CLEARANCE = 0.01  # of the reach, where a scene gives none
TOUCH = 0.002  # of the reach: nearer than this, two things count as touching


@dataclass(frozen=True)
class Environment(Shared):
    arm: Arm
    radii: tuple[float, ...]  # of the link on each joint of the chain
    world: World
    falls: bool  # whether there is gravity to bring a part down
    boxes: tuple[Box, ...]  # of the parts. A held one's is in the tip's frame.
    hulls: tuple[Hull, ...] = ()  # of the links that are no rods
    opening: float = 1.0  # of their fingers, from 0, closed, to 1
    sweeps_from: float | None = None  # another opening, to take in all the room between
    held: int | None = None
    straddled: frozenset[int] = frozenset()  # parts that the open gripper may reach around

    @classmethod
    def at_first(
        cls, arm: Arm, radii: tuple[float, ...], world: World, falls: bool, hulls: tuple[Hull, ...] = ()
    ) -> "Environment":
        """Parts that were left in the air have come down."""
        environment = cls(
            arm, radii, world, falls, tuple(Box.between(part.box) for part in world.parts), hulls
        )
        for part in sorted(range(len(world.parts)), key=lambda index: environment.boxes[index].bottom):
            environment = environment._with(
                part, environment.landing(part, environment.boxes[part]) or environment.boxes[part]
            )
        return environment

    @cached_property
    def solids(self) -> list[Shape]:
        """The obstacles, and then the parts."""
        return [*(obstacle.shape for obstacle in self.world.obstacles), *self.boxes]

    @property
    def clearance(self) -> float:
        given = self.world.clearance
        return CLEARANCE * self.arm.reach if given is None else max(given, self.touch)

    @property
    def touch(self) -> float:
        return TOUCH * self.arm.reach

    @property
    def tip_radius(self) -> float:
        return self.radii[self.arm.chain.last]

    @cached_property
    def hand(self) -> Hand | None:
        """None for a plain gripper, which takes any part that its tip is in."""
        return hand_of(self.arm, self.hulls, self.touch)

    @property
    def rest_opening(self) -> float:
        """That at which the URDF has its fingers."""
        return next((hull.fingers[0].rest for hull in self.hulls if hull.fingers), 1.0)

    @property
    def load(self) -> float:
        return 0.0 if self.held is None else self.world.parts[self.held].mass

    def tip_frame(self, poses: Array | Sequence[float]) -> tuple[Array, Array]:
        frame, size = self.arm.transform(poses), self.arm.dimensions
        return frame[..., :size, :size], frame[..., :size, 3]

    def box_of(self, part: int, pose: Pose) -> Box:
        """In the world."""
        return self.boxes[part].moved(*self.tip_frame(pose)) if part == self.held else self.boxes[part]

    def _resting(self) -> list[int]:
        return [part for part in range(len(self.boxes)) if part != self.held]

    def parts_at(self, point: Point, within: float | None = None) -> list[int]:
        """Those that a gripper with its tip there is around, or that are `within` that. The nearest first."""
        within = self.tip_radius + self.touch if within is None else within
        near = [part for part in self._resting() if self.boxes[part].distance(point) <= within]
        return sorted(near, key=lambda part: math.dist(self.boxes[part].centre, point))

    def part_on(self, part: int) -> int | None:
        """One that rests on it."""
        box = self.boxes[part]
        above = (
            p for p in self._resting() if box.top_under(self.boxes[p]) > self.boxes[p].bottom - self.touch
        )
        return next(above, None) if self.falls else None

    def landing(self, part: int, box: Box) -> Box | None:
        """Where it comes to rest, straight below and flat on a face. None if nothing is beneath."""
        if not self.falls:
            return box
        level = box.levelled()
        height = max(self.tops_under(part, level))
        return level.standing_on(height) if height > -math.inf else None

    def tops_under(self, part: int, box: Box) -> list[float]:
        """The height of the floor, and then of each solid. -inf for one that is not beneath the box."""
        count = len(self.world.obstacles)
        tops = [
            -math.inf if index - count in (part, self.held) else solid.top_under(box)
            for index, solid in enumerate(self.solids)
        ]
        return [-math.inf if self.world.floor is None else self.world.floor, *tops]

    def _with(self, part: int, box: Box) -> "Environment":
        return replace(self, boxes=(*self.boxes[:part], box, *self.boxes[part + 1 :]))

    def in_hand(self, part: int, pose: Pose) -> Box:
        """A part that is not held, in the tip's frame."""
        rotation, tip = self.tip_frame(pose)
        return self.boxes[part].moved(rotation.T, -rotation.T @ tip)

    def opened(self, opening: float) -> "Environment":
        """Only real fingers take up room."""
        return replace(self, opening=opening) if self.hand and opening != self.opening else self

    def gripping(
        self, closed: bool, pose: Pose, only: int | None = None, opening: float = 1.0
    ) -> "Environment":
        """After the jaws close on what is between them, if it is the `only` part wanted, or open."""
        if closed:
            return self._closed(pose, only) if self.held is None else self
        if (part := self.held) is None:
            return self.opened(opening)
        box = self.box_of(part, pose)
        dropped = self._with(part, self.landing(part, box) or (box.levelled() if self.falls else box))
        return replace(dropped, held=None, straddled=self.straddled | {part}).opened(opening)

    def _closed(self, pose: Pose, only: int | None) -> "Environment":
        rotation, tip = self.tip_frame(pose)
        hand = self.hand
        point = tuple((tip + rotation @ hand.front if hand else tip).tolist())
        for part in self.parts_at(point, hand.length if hand else self.touch):
            if only not in (None, part) or self.part_on(part) is not None:
                continue
            box = self.in_hand(part, pose)
            if grasp := hand.close_on(box, self.opening) if hand else (box, 0.0):
                holding = replace(self._with(part, grasp[0]), held=part, straddled=self.straddled - {part})
                return holding.opened(grasp[1])
        return self.opened(0.0)

    def reaching(self, pose: Pose, target: Point | None = None) -> "Environment":
        """For a new move: the gripper is around the parts that it overlaps now, and those at its target."""
        if not self.boxes:
            return self
        points = self.arm.points(pose).T
        near = [
            part
            for part in self.straddled
            if self.boxes[part].distances(points[:, :-1], points[:, 1:]).min() < max(self.radii) + self.touch
        ]
        aimed = self.parts_at(target) if target and self.held is None else []
        return self.straddling(frozenset([*near, *aimed]))

    def straddling(self, parts: frozenset[int]) -> "Environment":
        return self if parts == self.straddled else replace(self, straddled=parts)

    def centres(self, pose: Pose) -> dict[str, Point]:
        return {name: self.box_of(part, pose).centre for part, name in enumerate(self.world.part_names)}
