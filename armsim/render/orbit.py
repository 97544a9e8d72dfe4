"""The 3D view: the ground under an arm in space, and the handles of its target."""

import math
from collections.abc import Hashable, Sequence
from functools import cached_property, lru_cache

import numpy as np
import pygame

from armsim.arrays import Array, Point, Pose
from armsim.kinematics.arm import Arm
from armsim.kinematics.sampled_workspace import sampled_workspace
from armsim.planning.stages import Plan
from armsim.render.blocks import Block, blocks_of, depth_order
from armsim.render.camera import Orbit, multiples, round_step
from armsim.render.canvas import Canvas, Spot
from armsim.render.props import Prop, convex_hull
from armsim.render.theme import mix
from armsim.render.views import View, places_reached
from armsim.units import number
from armsim.world.environment import Environment
from armsim.world.ray_casting import Hit, first_hit
from armsim.world.shapes import Shape

_RING = np.column_stack([np.cos(turn := np.linspace(0, math.tau, 120)), np.sin(turn), 0 * turn])
_NEAR_GROUND = 0.42  # the share of the ground's radius that is in view from the start
_BULK = 0.05  # of the reach: about how far an arm's shapes stand out from its joints
_POINTER, _SHORTEST_POINTER, _ASIDE = 58, 22, 32  # points from the target to its handles
_KNOB_ROOM = 11  # points from a handle's middle to the view's edge
_lead = lru_cache(maxsize=1)(Arm.lead)


class OrbitView(View):
    """It opens close on the arm and its things, and draws back as the arm comes to need more room."""

    title, upright = "3D", False

    def __init__(self, arm: Arm, start: Pose, targets: Sequence[Point] = ()) -> None:
        """`targets` are places that the tip is known to be going to."""
        self.arm = arm
        places = places_reached(arm) - self.foot
        self.radius = max(float(np.hypot(places[:, 0], places[:, 1]).max()), 0.5 * arm.reach)
        self._reached = self.radius
        self.named_at: dict[str, Array] = {}  # the pixel at which each axis was last named
        self.stand_on(None)
        self.orbit = Orbit(arm.yaw(start) - math.radians(58))
        base = np.array(arm.chain.base.translation)
        near = np.clip(np.reshape(targets, (-1, 3)), base - arm.reach, base + arm.reach)
        self._subject = np.vstack([arm.points(start), near])
        super().__init__(arm, [])

    def take_in(self, environment: Environment) -> None:
        """The ground grows to lie under the things that are near."""
        self.stand_on(environment.world.floor)
        far = [
            np.hypot(*(each.corners - self.foot).T[:2]).max() + each.rounding for each in environment.solids
        ]
        self.radius = min(max([self._reached, *(1.05 * float(each) for each in far)]), 1.4 * self._reached)
        super().take_in(environment)

    def _spread(self, points: Array) -> Array:
        ground = _NEAR_GROUND * self.radius * _RING + self.foot + (0, 0, self.ground)
        below = self._subject * (1, 1, 0) + (0, 0, self.ground)
        seen = self.flatten(np.vstack([points, self._subject, below]), self.arm.zero_pose)
        bulk = _BULK * self.arm.reach
        return np.vstack([seen - bulk, seen + bulk, self.flatten(ground, self.arm.zero_pose)])

    def keep_in_view(self, points: Array, margin: float) -> None:
        """The arm's joints, and its bulk round them."""
        bulk = _BULK * self.arm.reach * self.camera.scale
        self.camera.keep_in_view(self.flatten(points, self.arm.zero_pose), max(margin, bulk))

    def projection(self, pose: Pose) -> tuple[Array, float, list[float]]:
        return self.orbit.axes, *super().projection(pose)[1:]

    def stand_on(self, floor: float | None) -> None:
        self.ground, self.solid = floor or 0.0, floor is not None

    def flatten(self, points: Array, pose: Pose) -> Array:
        return (points - self.foot) @ self.orbit.axes[:2].T

    def point_at(self, spot: Spot, goal: Pose) -> Point:
        """On the level of the goal's tip."""
        return self.on_level(spot, self.arm.tip_point(goal)[2])

    def surface_at(self, spot: Spot, solids: Sequence[Shape]) -> Hit:
        """What is seen at a pixel: one of those, or else the ground."""
        axes = self.orbit.axes
        start = self.foot + self.camera.to_world(spot) @ axes[:2]
        hit = first_hit(solids, start - axes[2] * (start[2] - self.ground) / axes[2, 2], -axes[2])
        return hit._replace(point=np.array(self.on_level(spot, self.ground))) if hit.solid is None else hit

    def on_level(self, spot: Spot, height: float) -> Point:
        """The point under a pixel, on the level plane at `height`."""
        axes = self.orbit.axes[:2]
        level = np.linalg.solve(axes[:, :2], self.camera.to_world(spot) - height * axes[:, 2])
        x, y = (level / max(1.0, math.hypot(*level) / (3 * self.radius)) + self.foot[:2]).tolist()
        return x, y, height

    @cached_property
    def _reached_ground(self) -> Array:
        outline = sampled_workspace(self.arm).level_outline(_BULK * self.arm.reach)
        return np.column_stack([outline, np.zeros(len(outline))])

    def backdrop_key(self, goal: Pose) -> Hashable:
        return self.camera.key, self.orbit.azimuth, self.orbit.elevation, self.ground, self.solid

    def draw_backdrop(self, canvas: Canvas, goal: Pose) -> None:
        theme, unit, rect, radius = canvas.theme, self.arm.unit, self.camera.rect, self.radius
        step, level = round_step(radius / unit.metres / 7), np.array([*self.foot[:2], self.ground])
        canvas.fill(rect, theme.background)
        floor = self.project(radius * _RING + level, goal)
        if self.solid:  # a table top, with an edge
            rim = self.project(radius * (_RING - (0, 0, 0.035)) + level, goal)
            canvas.polygon(rim, mix(theme.floor, theme.steel, 0.5))
        canvas.polygon(floor, theme.floor if self.solid else mix(theme.background, theme.region, 0.35))
        canvas.curve(floor, theme.steel if self.solid else theme.border, bold=self.solid)
        if not self.solid:
            outer, inner = np.split(self.project(self._reached_ground, goal), 2)
            pygame.draw.polygon(
                canvas.surface, theme.region, np.clip([*outer, *inner], -8000, 16_000).tolist()
            )
            for edge in (outer, inner):
                canvas.curve(edge, mix(theme.region, theme.accent, 0.35), bold=True)
        lines = mix(theme.floor, theme.steel, 0.3) if self.solid else mix(theme.grid, theme.border, 0.5)
        for offset in multiples(step * unit.metres, -radius, radius):
            half = math.sqrt(max(radius**2 - offset**2, 0))
            for ends in ([[offset, -half, 0], [offset, half, 0]], [[-half, offset, 0], [half, offset, 0]]):
                canvas.curve(self.project(ends + level, goal), lines)
        origin, *tips = self.project(np.array([[0, 0, 0], [radius, 0, 0], [0, radius, 0]]) + level, goal)
        for name, end, colour in zip("xy", tips, theme.axes, strict=False):
            if inside := rect.inflate(-canvas.px(48), -canvas.px(64)).clipline(
                *origin.tolist(), *end.tolist()
            ):
                end = np.array(inside[1], float)
            canvas.arrow(origin, end, mix(theme.region, colour, 0.6), 1.4)
            outwards = (end - origin) / max(math.dist(end, origin), 1.0)
            self.named_at[name] = end + canvas.px(11) * outwards
            canvas.text(name, self.named_at[name], colour, 13, "center", True)
        words = f"z = {number(self.ground / unit.metres)}, squares of {number(step)} {unit.name}"
        words = f"{'floor' if self.solid else 'ground'}: {words}"
        if self.foot.any():
            words += f", centred on {unit.point(self.foot[:2])}"
        canvas.text(
            words,
            (rect.left + canvas.px(8), rect.bottom - 4),
            theme.muted,
            11,
            "bottomleft",
            backing=theme.background,
        )

    def blocks(self, props: Sequence[Prop]) -> list[tuple[int, Block]]:
        """Each with its thing's index, the furthest first."""
        blocks = blocks_of(self, self.orbit.axes, props)
        return [(index, blocks[index]) for index in depth_order(blocks)]

    def draw_props(self, canvas: Canvas, props: Sequence[Prop]) -> None:
        """Their shadows show how high they are."""
        theme, pose = canvas.theme, self.arm.zero_pose
        for shape in (prop.shape for prop in props):
            foot = (shape.corners + shape.rounding * _RING[::3, None]) if shape.rounding else shape.corners
            foot = foot.reshape(-1, 3) * (1, 1, 0) + (0, 0, self.ground)
            if np.hypot(*(foot - self.foot).T[:2]).max() < self.radius:
                shade = mix(theme.floor if self.solid else theme.region, theme.shadow, 0.6)
                canvas.polygon(convex_hull(self.project(foot, pose)), shade)
        for _, block in self.blocks(props):
            for face, colour in block.faces:
                canvas.polygon(face, colour)

    def handles(self, plan: Plan, scale: float) -> dict[str, Array]:
        """The pixel of each."""
        centre, lean = self.project(np.array(plan.target), plan.goal), 0.0
        found = {"place": centre}
        if self.arm.wrist:
            seen = self.orbit.axes[:2] @ _lead(self.arm, plan.goal) * (1, -1)
            pointer, lean = seen / max(math.hypot(*seen), 0.05) * _POINTER * scale, seen[0]
            # Near the view's edge it is drawn shorter, so that its knob can still be taken.
            room = self.camera.rect.inflate(-2 * _KNOB_ROOM * scale, -2 * _KNOB_ROOM * scale)
            spare = np.where(pointer > 0, room.bottomright - centre, centre - room.topleft)
            share = float((spare / np.maximum(np.abs(pointer), 1e-9)).min())
            found["direction"] = centre + pointer * min(max(share, _SHORTEST_POINTER / _POINTER), 1.0)
        found["height"] = centre + np.array([-_ASIDE if lean > 0.1 else _ASIDE, 0]) * scale
        return found

    def draw_target(self, canvas: Canvas, plan: Plan, handles: bool) -> None:
        """A line down to the ground shows its depth."""
        theme, px, places = canvas.theme, canvas.px, self.handles(plan, canvas.scale)
        colour, foot = (
            theme.warning if plan.problem else theme.target,
            np.array([*plan.target[:2], self.ground]),
        )
        canvas.dashed(
            places["place"].tolist(), self.project(foot, plan.goal).tolist(), mix(theme.region, colour, 0.7)
        )
        canvas.curve(self.project(foot + px(7) / self.camera.scale * _RING[::7], plan.goal), colour)
        if not handles:
            return
        x, y = places["height"].tolist()
        for way in (-1, 1):
            canvas.arrow((x, y), (x, y + way * px(17)), colour, 1.6)
        knobs = {"height": "z", "direction": "φ" if self.arm.wrist == "phi" else "•"}
        if "direction" in places:
            canvas.line(
                places["place"] + (places["direction"] - places["place"]) * 0.2,
                places["direction"],
                colour,
                2,
            )
        for name in places.keys() & knobs.keys():
            canvas.disc(places[name].tolist(), 8.5, colour)
            canvas.text(knobs[name], places[name] - (0, px(1)), theme.background, 12, "center", True)
