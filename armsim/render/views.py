"""The ways of looking at an arm, each with the backdrop that goes behind it."""

import math
from collections.abc import Hashable

import numpy as np
import pygame
from pygame import Rect, Surface

from armsim.arrays import Array, Point, Pose
from armsim.kinematics.arm import Arm
from armsim.kinematics.dh import DHArm
from armsim.kinematics.planar import PlanarArm
from armsim.kinematics.workspace import planar_region, side_region, top_region
from armsim.render.camera import Camera, Orbit, multiples, round_step
from armsim.render.canvas import Canvas, Spot
from armsim.render.theme import mix
from armsim.units import number


class View:
    """A flat view with a grid. A click in it names a point."""

    title = ""
    axis_names = ("x", "y")
    shows_ink = True

    def __init__(self, arm: Arm, region: list[Array]) -> None:
        self.arm, self.region = arm, region
        points = np.concatenate([*region, np.zeros((1, 2))])
        margin = 0.05 * arm.reach
        self.camera = Camera(points.min(axis=0) - margin, points.max(axis=0) + margin)

    def flatten(self, points: Array, pose: Pose) -> Array:
        """(..., dimensions) -> (..., 2), still in metres."""
        return points[..., :2]

    def project(self, points: Array, pose: Pose) -> Array:
        return self.camera.to_screen(self.flatten(points, pose))

    def point_at(self, spot: Spot, goal: Pose) -> Point:
        """What a click names, with the `goal` pose supplying what this view cannot show."""
        return self.camera.to_world(spot)

    def backdrop_key(self, goal: Pose) -> Hashable:
        return self.camera.key

    def draw_backdrop(self, canvas: Canvas, goal: Pose) -> None:
        self._draw_region(canvas, self.region)
        self._draw_grid(canvas)

    def _draw_region(self, canvas: Canvas, polygons: list[Array]) -> None:
        rect, theme = self.camera.rect, canvas.theme
        if self.arm.joint_count == 1:
            canvas.fill(rect, theme.background)
            canvas.curve(self.camera.to_screen(polygons[0]), mix(theme.region, theme.accent, 0.5), bold=True)
            return
        # Drawn at twice the size and shrunk, for smooth edges with no seams between the polygons.
        large = Surface((2 * rect.width, 2 * rect.height), depth=32)
        large.fill(theme.background)
        spots = (2 * (self.camera.to_screen(polygon) - rect.topleft) + 1 for polygon in polygons)
        outlines = [np.clip(corners, -4000, 12_000).tolist() for corners in spots]
        # Every edge, then every inside over it: that leaves the edge of the whole, however thin it is.
        for colour, width in ((mix(theme.region, theme.accent, 0.35), 5), (theme.region, 0)):
            for corners in outlines:
                pygame.draw.polygon(large, colour, corners, width)
        canvas.surface.blit(pygame.transform.smoothscale(large, rect.size), rect)

    def _draw_grid(self, canvas: Canvas) -> None:
        camera, rect, theme, unit = self.camera, self.camera.rect, canvas.theme, self.arm.unit
        step = round_step(canvas.px(52 if rect.height > canvas.px(300) else 30) / camera.scale / unit.metres)
        (left, bottom), (right, top) = (
            np.divide(camera.to_world(at), unit.metres) for at in (rect.bottomleft, rect.topright)
        )
        columns, rows = (
            [
                (value, round(camera.to_screen(np.full(2, value * unit.metres))[axis]))
                for value in multiples(step, *span)
            ]
            for axis, span in enumerate(((left, right), (bottom, top)))
        )
        rows = [(value, y) for value, y in rows if y < rect.bottom - canvas.px(18)]  # clear of the numbers
        columns = [(value, x) for value, x in columns if x > rect.left + canvas.px(30)]
        for value, x in columns:
            canvas.fill(Rect(x, rect.top, 1, rect.height), theme.grid if value else theme.border)
        for value, y in rows:
            canvas.fill(Rect(rect.left, y, rect.width, 1), theme.grid if value else theme.border)
        across, up = (f"{name} ({unit.name})" for name in self.axis_names)
        pad = canvas.px(6)
        taken = [
            canvas.text(
                across,
                (rect.right - pad, rect.bottom - 3),
                theme.muted,
                12,
                "bottomright",
                True,
                backing=theme.background,
            ),
            canvas.text(
                up,
                (rect.left + pad, rect.top + 4),
                theme.muted,
                12,
                "topleft",
                True,
                backing=theme.background,
            ),
        ]
        labels = [(number(value, 6), x + 4, rect.bottom - 3) for value, x in columns]
        for text, x, y in labels + [(number(value, 6), rect.left + pad, y) for value, y in rows]:
            space = Rect(x, y - canvas.px(15), canvas.measure(text, 11), canvas.px(15))
            if rect.contains(space) and space.inflate(pad, 4).collidelist(taken) < 0:
                taken.append(canvas.text(text, (x, y), theme.muted, 11, "bottomleft"))


class PlanarView(View):
    def __init__(self, arm: PlanarArm) -> None:
        super().__init__(arm, planar_region(arm.solver))

    def point_at(self, spot: Spot, goal: Pose) -> Point:
        x, y = self.camera.to_world(spot)
        if self.arm.joint_count > 1:
            return x, y
        angle = math.atan2(y, x)  # one link can only point
        return self.arm.reach * math.cos(angle), self.arm.reach * math.sin(angle)


class SideView(View):
    """The upright plane that turns with the arm."""

    title, axis_names, shows_ink = "Side", ("reach", "z"), False
    arm: DHArm

    def __init__(self, arm: DHArm) -> None:
        super().__init__(arm, side_region(arm))

    def flatten(self, points: Array, pose: Pose) -> Array:
        x, y, yaw = points[..., 0], points[..., 1], self.arm.yaw(pose)
        return np.stack(
            [np.copysign(np.hypot(x, y), x * math.cos(yaw) + y * math.sin(yaw)), points[..., 2]], axis=-1
        )

    def point_at(self, spot: Spot, goal: Pose) -> Point:
        (reach, height), yaw = self.camera.to_world(spot), self.arm.yaw(goal)
        return reach * math.cos(yaw), reach * math.sin(yaw), height


class TopView(View):
    """Shades what the arm reaches at its goal's height."""

    title = "Top"
    arm: DHArm

    def __init__(self, arm: DHArm, side: list[Array]) -> None:
        self._side, heights = side, np.concatenate(side)[:, 1]
        cuts = np.linspace(heights.min(), heights.max(), 13)[1:-1].tolist()
        super().__init__(arm, [polygon for height in cuts for polygon in top_region(arm, side, height)])

    def point_at(self, spot: Spot, goal: Pose) -> Point:
        return (*self.camera.to_world(spot), self.arm.tip_point(goal)[2])

    def _height(self, goal: Pose) -> float:
        return round(self.arm.tip_point(goal)[2] / self.arm.reach, 3) * self.arm.reach

    def backdrop_key(self, goal: Pose) -> Hashable:
        return self.camera.key, self._height(goal)

    def draw_backdrop(self, canvas: Canvas, goal: Pose) -> None:
        self._draw_region(canvas, top_region(self.arm, self._side, self._height(goal)))
        self._draw_grid(canvas)


class OrbitView(View):
    title = "3D · drag to orbit"

    def __init__(self, arm: DHArm, side: list[Array], start: Pose) -> None:
        top = float(np.concatenate(side)[:, 1].max())
        corners = np.array(
            [[-1.02 * arm.reach, -0.55 * arm.reach], [1.02 * arm.reach, max(top, 0.6 * arm.reach)]]
        )
        super().__init__(arm, [corners])
        self.orbit = Orbit(arm.yaw(start) - math.radians(58))

    def flatten(self, points: Array, pose: Pose) -> Array:
        return points @ self.orbit.axes[:2].T

    def backdrop_key(self, goal: Pose) -> Hashable:
        return self.camera.key, self.orbit.azimuth, self.orbit.elevation

    def draw_backdrop(self, canvas: Canvas, goal: Pose) -> None:
        theme, unit, rect = canvas.theme, self.arm.unit, self.camera.rect
        step = round_step(self.arm.reach / unit.metres / 6)
        radius = 1.02 * self.arm.reach
        turn = np.linspace(0, math.tau, 120)
        floor = self.flatten(radius * np.column_stack([np.cos(turn), np.sin(turn), 0 * turn]), goal)
        self._draw_region(canvas, [floor])
        for offset in multiples(step * unit.metres, -radius, radius):
            half = math.sqrt(max(radius**2 - offset**2, 0))
            for ends in ([[offset, -half, 0], [offset, half, 0]], [[-half, offset, 0], [half, offset, 0]]):
                canvas.curve(self.project(np.array(ends), goal), theme.grid)
        origin, *ends = self.project(np.vstack([np.zeros(3), np.diag([radius, radius, 0.85 * radius])]), goal)
        for name, end, colour in zip("xyz", ends, theme.axes, strict=True):
            canvas.arrow(origin, end, mix(theme.region, colour, 0.6), 1.4)
            outwards = (end - origin) / max(math.dist(end, origin), 1.0)
            canvas.text(name, end + canvas.px(11) * outwards, colour, 13, "center", True)
        corner = (rect.left + canvas.px(8), rect.bottom - 4)
        canvas.text(
            f"floor: z = 0, squares of {number(step)} {unit.name}", corner, theme.muted, 11, "bottomleft"
        )
