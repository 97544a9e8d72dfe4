"""The ways of looking at an arm, each with the backdrop that goes behind it."""

import cmath
import math
from collections.abc import Hashable
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import pygame
from numpy.typing import NDArray
from pygame import Rect, Surface

from armsim.arrays import Array, Point, Pose
from armsim.dynamics.surveys import survey_poses
from armsim.kinematics.arm import Arm
from armsim.kinematics.ik.planar_chain import PlanarChain
from armsim.kinematics.sampled_workspace import sampled_workspace, turntable_of
from armsim.kinematics.workspace import planar_region, side_region, top_region
from armsim.render.camera import Camera, multiples, round_step
from armsim.render.canvas import Canvas, Spot
from armsim.render.grids import coverage, resampled
from armsim.render.theme import mix
from armsim.scene.defaults import RADIUS
from armsim.units import number
from armsim.world.environment import Environment

_EDGE, _INSIDE = 1, 5
_FAR = 1.3  # reaches from the base, beyond which a thing may be out of sight
_CELL = 0.016  # of the reach, in a sampled region


class _AxisLabel(NamedTuple):
    text: str
    space: Rect
    bold: bool


class View:
    """A flat view with a grid. A click in it names a point."""

    title = ""
    axis_names = ("x", "y")
    shows_ink = True
    upright = True  # whether up on the screen is up in the world, so that a floor is seen edge on

    def __init__(self, arm: Arm, region: list[Array], extent: Array | None = None) -> None:
        """It takes in the `region` that it shades, and the points of `extent`."""
        self.arm, self.region, self._labels = arm, region, list[_AxisLabel]()
        self.radii: tuple[float, ...] = (RADIUS * arm.reach,) * len(arm.chain.joints)
        self._own = np.concatenate(
            [
                *region,
                self.flatten(self.foot[None], arm.zero_pose),
                np.zeros((0, 2)) if extent is None else extent,
            ]
        )
        self.camera = Camera(*self._box(self._own))

    @cached_property
    def foot(self) -> Array:
        """The point under the arm's base frame, at height 0. Views are laid out round it."""
        return np.array([*self.arm.chain.base.translation[:2], 0.0][: self.arm.dimensions])

    def _box(self, points: Array) -> tuple[Array, Array]:
        margin = 0.05 * self.arm.reach
        return points.min(axis=0) - margin, points.max(axis=0) + margin

    def take_in(self, environment: Environment) -> None:
        """Fit the view to the arm's reach above the floor, and to the things that are near it."""
        far, floor = _FAR * self.arm.reach, environment.world.floor
        corners = [s.corners + side * s.rounding for s in environment.solids for side in (-1, 1)]
        base = np.array(self.arm.chain.base.translation[: self.arm.dimensions])
        near = np.clip(np.concatenate([self.foot[None], *corners]), base - far, base + far)
        points = np.concatenate([self._own, self._spread(near)])
        if self.upright and floor is not None and base[-1] - far < floor < points[:, 1].max():
            points = np.vstack([np.maximum(points, (-math.inf, floor)), (0, floor - 0.04 * self.arm.reach)])
        self.radii = environment.radii
        self.camera.show(*self._box(points))

    def _spread(self, points: Array) -> Array:
        """The places at which the view may come to show them."""
        return self.flatten(points, self.arm.zero_pose)

    def plane(self, pose: Pose) -> Array | None:
        """The normal and the offset of the one plane that it shows, if it cuts through the world."""
        return None

    def flatten(self, points: Array, pose: Pose) -> Array:
        """(..., dimensions) -> (..., 2), still in metres."""
        return points[..., :2]

    def project(self, points: Array, pose: Pose) -> Array:
        """Points of the world as pixels."""
        return self.camera.to_screen(self.flatten(points, pose))

    def projection(self, pose: Pose) -> tuple[Array, float, list[float]]:
        """For solids: the axes that point right, up and to the eye; the scale; and the origin's pixel."""
        return np.eye(3), self.camera.scale, self.project(np.zeros(3), pose).tolist()

    def point_at(self, spot: Spot, goal: Pose) -> Point:
        """What a click names, with the `goal` pose supplying what this view cannot show."""
        return self.camera.to_world(spot)

    def backdrop_key(self, goal: Pose) -> Hashable:
        """It changes whenever the backdrop must be drawn again."""
        return self.camera.key

    def draw_backdrop(self, canvas: Canvas, goal: Pose) -> None:
        self._draw_region(canvas, self.region)
        self._draw_grid(canvas)

    def _draw_region(self, canvas: Canvas, polygons: list[Array]) -> None:
        rect, theme = self.camera.rect, canvas.theme
        if not polygons or (self.arm.joint_count == 1 and self.arm.dimensions == 2):
            canvas.fill(rect, theme.background)
            for arc in polygons:
                canvas.curve(self.camera.to_screen(arc), mix(theme.region, theme.accent, 0.5), bold=True)
            return
        # Drawn at twice the size and shrunk, for smooth edges with no seams between the polygons. A pixel
        # is 0, _EDGE or _INSIDE, so that the sum of four says how many there are of each.
        large = Surface((2 * rect.width, 2 * rect.height), depth=8)
        spots = (2 * (self.camera.to_screen(polygon) - rect.topleft) + 1 for polygon in polygons)
        outlines = [np.clip(corners, -4000, 12_000).tolist() for corners in spots]
        # Every edge, then every inside over it: that leaves the edge of the whole, however thin it is.
        for value, width in ((_EDGE, 1 + 4 * canvas.hair), (_INSIDE, 0)):
            for corners in outlines:
                pygame.draw.polygon(large, value, corners, width)
        self._shade(canvas, pygame.surfarray.pixels2d(large).T)

    def _draw_cloud(self, canvas: Canvas, points: Array) -> None:
        """The region that (N, 2) samples fill."""
        rect, cell = self.camera.rect, _CELL * self.arm.reach
        if not len(points):
            canvas.fill(rect, canvas.theme.background)
            return
        grid, corner = coverage(points, cell)
        first, last = ((self.camera.to_world(at) - corner) / cell for at in (rect.topleft, rect.bottomright))
        grid = resampled(grid, np.linspace(first[0], last[0], 2 * rect.width))
        inside = resampled(grid, np.linspace(first[1], last[1], 2 * rect.height)).T > 0.5
        near, step = inside.copy(), 2 * canvas.hair
        for whole, part in ((near, inside), (near.T, inside.T)):
            whole[step:] |= part[:-step]
            whole[:-step] |= part[step:]
        self._shade(canvas, near * np.uint8(_EDGE) + inside * np.uint8(_INSIDE - _EDGE))

    def _shade(self, canvas: Canvas, pixels: NDArray[np.integer]) -> None:
        """From rows of 0, _EDGE and _INSIDE, at twice the view's size."""
        rect, theme = self.camera.rect, canvas.theme
        rows = pixels[0::2] + pixels[1::2]
        small = pygame.image.frombuffer((rows[:, 0::2] + rows[:, 1::2]).tobytes(), rect.size, "P")
        colours = np.array([theme.background, theme.region, mix(theme.region, theme.accent, 0.35)])
        inside, edge = np.divmod(np.arange(4 * _INSIDE + 1), _INSIDE)
        shares = np.column_stack([4 - inside - edge, inside, edge]) / 4
        small.set_palette((shares @ colours).clip(0, 255).round().astype(int).tolist())
        canvas.surface.blit(small, rect)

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
        pad, height = canvas.px(6), canvas.px(15)
        lifted = height + 5 if rect.width < canvas.px(340) else 0  # a narrow view needs its last row
        corner = rect.right - pad - canvas.measure(across, 12, True), rect.bottom - 3 - lifted
        wanted = [(across, *corner, True), (up, rect.left + pad, rect.top + 4 + height, True)]
        wanted += [(number(value, 6), x + 4, rect.bottom - 3, False) for value, x in columns]
        wanted += [(number(value, 6), rect.left + pad, y, False) for value, y in rows]
        self._labels = []
        for text, x, y, bold in wanted:
            space = Rect(x, y - height, canvas.measure(text, 11 + bold, bold), height)
            taken = [label.space for label in self._labels]
            if rect.contains(space) and space.inflate(pad + 4, 4).collidelist(taken) < 0:
                self._labels.append(_AxisLabel(text, space, bold))

    def labels_clear_of(self, marker: Rect) -> list[_AxisLabel]:
        """The axes' names and numbers, but for those that `marker` would cover."""
        return [label for label in self._labels if not marker.colliderect(label.space)]

    def draw_labels(self, canvas: Canvas, labels: list[_AxisLabel], floored: bool = False) -> None:
        for text, space, bold in labels:
            backing = canvas.theme.background if bold and not floored else None
            canvas.text(
                text, space.bottomleft, canvas.theme.muted, 11 + bold, "bottomleft", bold, backing=backing
            )


class PlanarView(View):
    def __init__(self, arm: Arm) -> None:
        super().__init__(
            arm, planar_region(PlanarChain([rod[0] for rod in arm.rods], arm.limits, arm.tolerance))
        )

    def point_at(self, spot: Spot, goal: Pose) -> Point:
        x, y = self.camera.to_world(spot)
        if self.arm.joint_count > 1:
            return x, y
        angle = math.atan2(y, x)  # one link can only point
        return self.arm.reach * math.cos(angle), self.arm.reach * math.sin(angle)


def places_reached(arm: Arm) -> Array:
    """(N, 3) places of the tip and the joints within the limits, to size a view by."""
    return arm.points(arm.limits.squeeze(survey_poses(arm))).reshape(-1, 3)


@lru_cache(maxsize=8)
def _bearing(arm: Arm, pose: Pose, axis_x: float, axis_y: float) -> float:
    x, y, _ = arm.tip_point(pose)
    return math.atan2(y - axis_y, x - axis_x) if math.hypot(x - axis_x, y - axis_y) > arm.tolerance else 0.0


class SideView(View):
    """The upright plane that turns with the arm. It shades what is reached in the goal's plane."""

    title, axis_names, shows_ink = "Side", ("reach", "z"), False

    def __init__(self, arm: Arm) -> None:
        turntable = None if arm.shape else turntable_of(arm)
        self._axis = arm.shape.axis if arm.shape else arm.chain.base.translation[:2]
        if turntable:
            self._axis = tuple(turntable[0].tolist())
        if arm.shape and arm.closed_form:
            super().__init__(arm, side_region(arm.shape, arm.closed_form.plane))
        else:
            places = places_reached(arm)
            far = np.hypot(*(places[:, :2] - self._axis).T).max()
            super().__init__(arm, [], np.array([[-0.5 * far, places[:, 2].min()], [far, places[:, 2].max()]]))

    def _yaw(self, pose: Pose) -> float:
        return self.arm.yaw(pose) if self.arm.shape else _bearing(self.arm, tuple(pose), *self._axis)

    def projection(self, pose: Pose) -> tuple[Array, float, list[float]]:
        cosine, sine = math.cos(yaw := self._yaw(pose)), math.sin(yaw)
        origin = self.camera.to_screen(np.array([-cosine * self._axis[0] - sine * self._axis[1], 0.0]))
        return (
            np.array([[cosine, sine, 0], [0, 0, 1], [sine, -cosine, 0]]),
            self.camera.scale,
            origin.tolist(),
        )

    def backdrop_key(self, goal: Pose) -> Hashable:
        return self.camera.key, None if self.region else round(self._yaw(goal), 1)

    def draw_backdrop(self, canvas: Canvas, goal: Pose) -> None:
        if self.region:
            self._draw_region(canvas, self.region)
        else:
            self._draw_cloud(canvas, sampled_workspace(self.arm).upright_cut(round(self._yaw(goal), 1)))
        self._draw_grid(canvas)

    def flatten(self, points: Array, pose: Pose) -> Array:
        shape, yaw = self.arm.shape, self._yaw(pose)
        x, y = points[..., 0] - self._axis[0], points[..., 1] - self._axis[1]
        reach = x * math.cos(yaw) + y * math.sin(yaw)
        if shape:  # so that a trace shows where the tip was in its own plane
            reach = np.copysign(np.sqrt(np.maximum(x * x + y * y - shape.side**2, reach * reach)), reach)
        flat = points[..., 1:].astype(float)
        flat[..., 0] = reach
        return flat

    def _spread(self, points: Array) -> Array:
        return np.column_stack([np.hypot(*(points[:, :2] - self.foot[:2]).T), points[:, 2]])

    def plane(self, pose: Pose) -> Array:
        shape, yaw = self.arm.shape, self._yaw(pose)
        normal = np.array([-math.sin(yaw), math.cos(yaw), 0.0])
        return np.append(normal, -(normal[:2] @ self._axis + (shape.side if shape else 0.0)))

    def point_at(self, spot: Spot, goal: Pose) -> Point:
        (reach, height), shape = self.camera.to_world(spot), self.arm.shape
        place = complex(reach, shape.side if shape else 0) * cmath.rect(1, self._yaw(goal))
        place += complex(*self._axis)
        return place.real, place.imag, height


class TopView(View):
    """It shades what the arm reaches at its goal's height."""

    title, upright = "Top", False

    def __init__(self, arm: Arm, side: list[Array]) -> None:
        self.arm, self._side = arm, side
        if side:
            heights = np.concatenate(side)[:, 1]
            cuts = np.linspace(heights.min(), heights.max(), 13)[1:-1].tolist()
            super().__init__(arm, [polygon for height in cuts for polygon in self._cut(height)])
        else:
            super().__init__(arm, [], places_reached(arm)[:, :2])

    def _cut(self, height: float) -> list[Array]:
        shape = self.arm.shape
        return top_region(shape, self.arm.limits.ranges[0], self._side, height) if shape else []

    def point_at(self, spot: Spot, goal: Pose) -> Point:
        return (*self.camera.to_world(spot), self.arm.tip_point(goal)[2])

    def _height(self, goal: Pose) -> float:
        return round(self.arm.tip_point(goal)[2] / self.arm.reach, 3 if self._side else 2) * self.arm.reach

    def backdrop_key(self, goal: Pose) -> Hashable:
        return self.camera.key, self._height(goal)

    def draw_backdrop(self, canvas: Canvas, goal: Pose) -> None:
        if self._side:
            self._draw_region(canvas, self._cut(self._height(goal)))
        else:
            self._draw_cloud(canvas, sampled_workspace(self.arm).level_cut(self._height(goal)))
        self._draw_grid(canvas)
