"""Configuration space: one joint against another, where the arm is a dot and each thing casts a shadow.

With more than two joints, it is the slice through the present pose.
"""

import math
import time
from collections.abc import Hashable
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pygame
from numpy.typing import NDArray
from pygame import Rect, Surface

from armsim.arrays import Array, Mask, Pose
from armsim.kinematics.arm import Arm
from armsim.planning.incremental import Incremental, Work
from armsim.render.camera import multiples, round_step
from armsim.render.canvas import Canvas, Spot
from armsim.render.figures import draw_cross, draw_dotted
from armsim.render.props import colour_of
from armsim.render.solutions import solutions
from armsim.render.theme import Colour, Theme, mix
from armsim.render.trails import Traces
from armsim.simulation.simulation import Simulation
from armsim.units import number
from armsim.world.distances import DistanceTable
from armsim.world.environment import Environment

_SAMPLES = 84  # along each side
_NEAR = 0.12  # of the reach: gaps up to this are exact, so that an edge falls between samples where it should
_SAME_SLICE = math.radians(1)
_SLICE_SECONDS = 0.1  # for which a slice is kept while the arm moves
_LARGEST = 640  # pixels across the shadows' picture, beyond which it is stretched
_BUDGET, _CHUNK = 0.012, 250  # with hulls: the seconds of a frame that go to shadows, and the poses at a time

PixelSize = tuple[int, int]
Patch = tuple[Surface, tuple[int, int]]  # and where it goes


@lru_cache(maxsize=4)
def _stretcher(pixels: int) -> NDArray[np.float32]:
    """(pixels, samples): linear interpolation, as a matrix."""
    places = (np.arange(pixels) + 0.5) / pixels * (_SAMPLES - 1)
    return np.asarray(np.maximum(1 - np.abs(places[:, None] - np.arange(_SAMPLES)), 0), np.float32)


def _patch(size: PixelSize, gaps: Array, colour: Colour) -> Patch:
    """Where the grid's gaps are below 0, with a smooth edge."""
    gaps, spans = gaps.reshape(_SAMPLES, _SAMPLES), []
    if not (gaps < 0).any():
        return Surface((0, 0)), (0, 0)
    for axis, pixels in enumerate(size):
        inside = np.flatnonzero((gaps < 0).any(axis=1 - axis))
        low, high = (pixels * end // (_SAMPLES - 1) for end in (max(inside[0] - 1, 0), inside[-1] + 1))
        spans.append((int(low), _stretcher(pixels)[low : high + 1]))
    (left, across), (top, down) = spans
    slopes = np.hypot(*np.gradient(gaps)) * _SAMPLES / size[0]
    depths, each = (across @ field.astype(np.float32) @ down.T for field in (gaps, slopes))
    patch = Surface(depths.shape, pygame.SRCALPHA)
    patch.fill(colour)
    pygame.surfarray.pixels_alpha(patch)[:] = 225 * np.clip(0.5 - depths / (each + 1e-12), 0, 1)
    return patch, (left, top)


def _tint(theme: Theme, kind: str) -> Colour:
    if kind == "itself":
        return theme.steel
    return (
        mix(theme.floor, theme.steel, 0.4) if kind == "floor" else mix(theme.background, theme.warning, 0.3)
    )


class JointMap:
    """The plot of configuration space for one `pair` of joints."""

    def __init__(self, arm: Arm) -> None:
        self.arm, self.pair = arm, (0, 1)
        self.rect = self.area = Rect(0, 0, 0, 0)
        self._ends = np.zeros((2, 2))  # for each axis, the least value and the greatest
        self._key: Hashable = None
        self._slice = -math.inf, self.pair, np.zeros(0)  # when it was cut, and through which pose
        self._basis: Hashable = None  # what all the patches depend on
        self._patches: dict[Hashable, Patch] = {}
        self._limits: list[Patch] = []
        self._picture = Surface((1, 1))
        self._work: tuple[Hashable, Incremental[Surface]] | None = None  # the next picture's key and shadows
        self._layout: Hashable = None

    @property
    def unfinished(self) -> bool:
        """Whether a later frame will show newer shadows."""
        return bool(self.rect and self._work)

    def lay_out(self, canvas: Canvas, rect: Rect, joint: int) -> None:
        """It shows that joint and the next, or the last two."""
        px, first = canvas.px, min(joint, self.arm.joint_count - 2)
        self.rect, self.pair = rect, (first, first + 1)
        room = Rect(rect.x + px(42), rect.y + px(44), rect.width - px(56), rect.height - px(102))
        self.area = Rect(0, 0, *[max(min(room.size), 2)] * 2)
        self.area.width = max(min(room.width, 2 * self.area.height), 2)
        self.area.center = room.center
        spans = np.array([self.arm.spans[joint] for joint in self.pair])
        margins = np.maximum(0.04 * np.ptp(spans, axis=1), 1e-3) * ~self._wraps
        self._ends = spans + margins[:, None] * (-1, 1)

    @property
    def _wraps(self) -> Mask:
        return np.array([math.isinf(self.arm.limits.ranges[joint][0]) for joint in self.pair])

    def spots(self, poses: Array) -> Array:
        """(..., n) -> (..., 2) pixels. A free joint leaves at one side, and enters at the other."""
        shares = (poses[..., self.pair] - self._ends[:, 0]) / np.ptp(self._ends, axis=1)
        shares = np.where(self._wraps, shares % 1, shares)
        return np.asarray(self.area.bottomleft + shares * (self.area.width, -self.area.height))

    def pose_at(self, spot: Spot, through: Pose) -> Pose:
        """The pose at a pixel, with the other joints as in `through`."""
        shares = np.subtract(spot, self.area.bottomleft) / (self.area.width, -self.area.height)
        pose = np.array(through)
        pose[list(self.pair)] = self._ends[:, 0] + np.clip(shares, 0, 1) * np.ptp(self._ends, axis=1)
        return self.arm.limits.clamp(pose.tolist())

    def _grid(self, through: Array) -> Array:
        across, up = np.linspace(self._ends[:, 0], self._ends[:, 1], _SAMPLES).T
        poses = np.tile(through, (_SAMPLES, _SAMPLES, 1))
        poses[..., self.pair[0]] = across[:, None]
        poses[..., self.pair[1]] = up[::-1]
        return poses.reshape(-1, len(through))

    def _things(
        self, theme: Theme, environment: Environment, poses: Array, size: PixelSize
    ) -> Work[list[Patch]]:
        """Only what has changed is worked out again, so that a drag keeps up."""
        world, near = environment.world, _NEAR * self.arm.reach
        colours = [colour_of(theme, environment, index) for index in range(len(environment.solids))]
        keys = list(
            enumerate([world.floor, world.self_collision, *zip(environment.solids, colours, strict=True)])
        )
        new = [index for index in range(len(world.obstacles)) if keys[2 + index] not in self._patches]
        if any(key not in self._patches for key in keys):
            some = replace(
                environment, world=world._replace(obstacles=tuple(world.obstacles[i] for i in new))
            )
            distances = DistanceTable(some)
            rows = []
            for chunk in np.array_split(poses, len(poses) // _CHUNK if environment.hulls else 1):
                yield
                pairs = np.minimum(distances.table(chunk, near, 0.0), near)
                itself = pairs[:, distances.first_own :].min(axis=1, initial=near)
                rows.append(np.column_stack([distances.by_solid(pairs).min(axis=1), itself]))
            *table, own = np.vstack(rows).T
            fields = {0: (table[0], _tint(theme, "floor")), 1: (own, _tint(theme, "itself"))}
            for row, index in enumerate([*new, *range(len(world.obstacles), len(environment.solids))], 1):
                fields[2 + index] = table[row], colours[index]
            self._patches = {
                key: self._patches.get(key) or _patch(size, *fields[i]) for i, key in enumerate(keys)
            }
        return [self._patches[key] for key in keys]

    def _shadows(self, theme: Theme, environment: Environment, through: Array) -> Work[Surface]:
        poses, shrink = self._grid(through), max(self.area.width / _LARGEST, 1)
        size = round(self.area.width / shrink), max(round(self.area.height / shrink), 2)
        held = environment.held is not None and environment.boxes[environment.held]
        if (
            basis := (
                tuple(through),
                self.pair,
                size,
                theme.name,
                held,
                environment.straddled,
                environment.opening,
            )
        ) != self._basis:
            self._basis, self._patches, self._limits = basis, {}, []
            for bound in self.arm.limits.bounds:
                value = poses[:, bound.first : bound.joint + 1].sum(axis=1)
                for room in (value - bound.low, bound.high - value):
                    self._limits.append(_patch(size, room + 1e-9, _tint(theme, "limits")))
                    yield
        things = yield from self._things(theme, environment, poses, size)
        picture = Surface(size, depth=32)
        picture.fill(theme.region)
        picture.blits([*things, *self._limits])
        return pygame.transform.smoothscale(picture, self.area.size) if shrink > 1 else picture

    def _refresh(self, canvas: Canvas, environment: Environment, through: Array) -> None:
        """Hulls take many frames, in which the last picture stays. Work that has begun is finished first."""
        layout = self.pair, tuple(self.rect), canvas.theme.name, canvas.scale
        if layout != self._layout:
            self._basis = None if self._work else self._basis  # its patches may be half made
            self._layout, self._key, self._work = layout, None, None
            self._draw_backdrop(canvas, None)
        key, end = (environment, tuple(through)), time.perf_counter() + _BUDGET
        while key != self._key:
            self._work = self._work or (key, Incremental(self._shadows, canvas.theme, environment, through))
            begun, shadows = self._work
            if environment.hulls and time.perf_counter() > end:
                return
            shadows.advance()
            if shadows.done:
                self._key, self._work = begun, None
                self._draw_backdrop(canvas, shadows.result())
        if self._work:  # what is shown is right again
            self._basis = self._work = None

    def _draw_backdrop(self, canvas: Canvas, shadows: Surface | None) -> None:
        theme, px, rect, area = canvas.theme, canvas.px, self.rect, self.area
        canvas.fill(rect, theme.background)
        canvas.fill(Rect(rect.topleft, (1, rect.height)), theme.border)
        if shadows:
            canvas.surface.blit(shadows, area)
        else:
            canvas.text("Working it out…", area.move(0, px(24)).midtop, theme.muted, 12, "center")
        title = "Configuration space, a slice" if self.arm.joint_count > 2 else "Configuration space"
        canvas.text(title, (rect.right - px(8), rect.y + 4), size=12, anchor="topright", bold=True)
        for axis, joint in enumerate(self.pair):
            low, high = (self._ends[axis] / self.arm.scales[joint]).tolist()
            least = (high - low) * px(38) / area.size[axis]
            turns = (
                []
                if self.arm.sliding[joint]
                else [step for step in (15, 30, 45, 90, 180) if least <= step < 3 * least]
            )
            for value in multiples(turns[0] if turns else round_step(least), low, high):
                along = round((value - low) / (high - low) * area.size[axis])
                x, y = (area.left, area.bottom - along) if axis else (area.left + along, area.bottom)
                canvas.fill(Rect(x - px(4), y, px(4), 1) if axis else Rect(x, y, 1, px(4)), theme.muted)
                at, anchor = ((x - px(6), y), "midright") if axis else ((x, y + px(4)), "midtop")
                canvas.text(number(value), at, theme.muted, 10, anchor)
            name = f"{'d' if self.arm.sliding[joint] else 'θ'}{joint + 1} ({self.arm.joint_unit(joint)})"
            at = (area.left - px(34), area.top - px(14)) if axis else (area.right, area.bottom + px(26))
            canvas.text(name, at, theme.joints[joint], 12, "midleft" if axis else "midright")
        self._picture = canvas.surface.subsurface(rect).copy()

    def _runs(self, poses: Array) -> list[Array]:
        spots = self.spots(poses)
        jumps = (np.abs(np.diff(spots, axis=0)) > np.array(self.area.size) / 2).any(axis=1)
        return [run for run in np.split(spots, np.flatnonzero(jumps) + 1) if len(run) > 1]

    def _mark(self, canvas: Canvas, kind: str, at: Spot) -> None:
        theme = canvas.theme
        if kind == "arm":
            canvas.disc(at, 6.5, theme.background)
            canvas.disc(at, 5, theme.text)
        elif kind == "solution":
            canvas.disc(at, 8.5, theme.target, hole=6.5)
        elif kind == "collides":
            draw_cross(canvas, at, theme.warning)
        else:
            canvas.box(
                Rect(at[0], at[1], 0, 0).inflate(canvas.px(11), canvas.px(11)),
                _tint(theme, kind),
                2,
            )

    def draw(self, canvas: Canvas, simulation: Simulation, environment: Environment, traces: Traces) -> None:
        theme, plan, pose = canvas.theme, simulation.plan, np.array(simulation.joints)
        grain = _SAME_SLICE * self.arm.levers
        through = np.array(self.arm.limits.clamp(((pose / grain).round() * grain).tolist()))
        through[list(self.pair)] = 0
        since, pair, last = self._slice
        if pair == self.pair and simulation.busy and 0 < simulation.time - since < _SLICE_SECONDS:
            through = last
        else:
            self._slice = simulation.time, self.pair, through
        with canvas.clipped(self.rect):
            self._refresh(canvas, environment, through)
            canvas.surface.blit(self._picture, self.rect)
            for run in self._runs(traces.poses):
                canvas.curve(run, theme.text)
            if plan.route:
                for run in self._runs(plan.route.at(np.linspace(0, plan.route.duration, 200))):
                    draw_dotted(canvas, run, theme.target)
            if plan.path:
                for run in self._runs(plan.path.poses[:: len(plan.path.poses) // 2000 + 1]):
                    canvas.curve(run, mix(theme.region, theme.target, 0.55))
            marks = [
                ("collides" if hit else "solution", found)
                for found, hit in solutions(simulation, environment)
            ]
            for kind, found in [*marks, ("arm", simulation.joints)]:
                self._mark(canvas, kind, self.spots(np.array(found)).tolist())
            kinds = [
                "arm",
                *sorted({kind for kind, _ in marks}, reverse=True),
                *([] if self._wraps.all() else ["limits"]),
                *([] if environment.world.floor is None else ["floor"]),
                *(["itself"] if environment.world.self_collision else []),
            ]
            x, y = (
                self.rect.x + canvas.px(18),
                min(self.area.bottom + canvas.px(46), self.rect.bottom - canvas.px(12)),
            )
            for kind in kinds:
                if x + canvas.px(11) + canvas.measure(kind, 11) > self.rect.right:
                    x, y = self.rect.x + canvas.px(18), y + canvas.px(18)
                self._mark(canvas, kind, (x, y))
                label = (
                    "projected"
                    if kind == "solution" and len(pose) > 2 and self.rect.width > canvas.px(380)
                    else ""
                )
                x = canvas.text(
                    f"{label} {kind}".lstrip(), (x + canvas.px(11), y), theme.muted, 11
                ).right + canvas.px(16)
