"""The arm in a flat view: its stand, links as thick as collisions take them to be, and joint housings."""

import math
from itertools import pairwise

import numpy as np

from armsim.arrays import Array, Pose
from armsim.kinematics.arm import Arm
from armsim.kinematics.chain import GROUND
from armsim.render.canvas import Canvas, Spot
from armsim.render.theme import BLACK, WHITE, Colour, mix
from armsim.render.views import TopView, View
from armsim.world.environment import Environment
from armsim.world.shapes import Box

_THINNEST = 2.5  # points of radius
_HOUSING = 1.4  # of a link's radius. The default clearance covers the rest.


def link_radii(canvas: Canvas, view: View) -> list[float]:
    """In points, from the base to the tip."""
    scale = view.camera.scale / canvas.scale
    return [max(view.radii[index] * scale, _THINNEST) for index in view.arm.chain.path]


def link_colours(canvas: Canvas, arm: Arm) -> list[Colour]:
    """From the base to the tip. A link that only follows is grey."""
    own = {index: canvas.theme.joints[joint] for joint, index in enumerate(arm.chain.driven)}
    return [own.get(index, canvas.theme.muted) for index in arm.chain.path]


def draw_outline(canvas: Canvas, view: View, spots: Array, colour: Colour) -> None:
    """An arm in one flat colour: a ghost."""
    for (start, end), radius in zip(pairwise(spots.tolist()), link_radii(canvas, view), strict=True):
        canvas.line(start, end, colour, 1.6 * radius)
        for place in (start, end):
            canvas.disc(place, 0.8 * radius, colour)


def footing(environment: Environment, base: Array) -> float | None:
    """The height of the floor or the obstacle that is under the base, or else of a URDF's own foot."""
    world, touch = environment.world, environment.touch
    if not (world.is_solid or environment.hulls):
        return None
    probe = Box.of(base + touch * np.eye(len(base))[-1], np.full(len(base), touch), np.eye(len(base)))
    tops = [solid.top_under(probe) for solid in environment.solids[: len(world.obstacles)]]
    top = max([*tops, world.floor if world.floor is not None and world.floor <= probe.top else -math.inf])
    if top > -math.inf:
        return top
    feet = (
        float(hull.vertices[:, 2].min()) - hull.skin for hull in environment.hulls if hull.joint == GROUND
    )
    return min((foot for foot in feet if foot < base[-1]), default=None)


def draw_stand(canvas: Canvas, view: View, base: Array, pose: Pose, ground: float | None) -> None:
    """It reaches down to the `ground`. With none, it is bolted to a short piece of it."""
    theme, (x, y) = canvas.theme, view.project(base, pose).tolist()
    size = max(link_radii(canvas, view)[0], 3.5)
    edge, pixels = mix(theme.steel, BLACK, 0.35), size * canvas.scale
    sinking, end_on = np.array([0.0, 1.0]), isinstance(view, TopView)  # down the stand, on the screen
    if not view.arm.chain.is_upright:
        step = 1e-3 * view.arm.reach
        under = view.project(base - step * np.array(view.arm.chain.base.rotation)[:, 2], pose) - (x, y)
        length, ground = math.hypot(*under), None
        sinking, end_on = under / max(length, 1e-12), length < 0.5 * step * view.camera.scale
    if end_on:
        canvas.disc((x, y), 3 * size, edge)
        canvas.disc((x, y), 3 * size - 1, theme.steel)
        return
    drop = 3.2 if ground is None else max((base[-1] - ground) * view.camera.scale / pixels, 0.0)

    def piece(corners: list[tuple[float, float]], colour: Colour) -> None:
        whole = [*corners, *((-across, down) for across, down in corners[::-1])]
        canvas.polygon(np.array(whole) @ [(sinking[1], -sinking[0]), sinking] * pixels + (x, y), colour, edge)

    if ground is None:
        piece([(4.6, drop), (4.6, drop + 0.7)], theme.floor)
    piece([(1.3, min(drop - 1.9, 0)), (2.2, drop - 0.5)], theme.steel)
    piece([(3.1, drop - 0.6), (3.1, drop)], mix(theme.steel, BLACK, 0.18))


def draw_arm(
    canvas: Canvas, view: View, points: Array, pose: Pose, selected: int | None, gripper: float = 0.0
) -> None:
    """The last link ends `gripper` metres short of the tip."""
    chain, radii, colours = view.arm.chain, link_radii(canvas, view), link_colours(canvas, view.arm)
    if gripper and (length := math.dist(points[-2], points[-1])) > gripper:
        points = np.vstack([points[:-1], points[-1] + (points[-2] - points[-1]) * gripper / length])
    spots, order = view.project(points, pose).tolist(), list(range(len(colours)))
    if isinstance(view, TopView):  # the low links first
        order.sort(key=lambda link: points[link, 2] + points[link + 1, 2])
    for link in order:
        start, end, radius, colour = spots[link], spots[link + 1], radii[link], colours[link]
        edge = mix(colour, BLACK, 0.3)
        if link == len(order) - 1 and not gripper:
            canvas.disc(end, radius, edge)
        canvas.line(start, end, edge, 2 * radius)
        canvas.line(start, end, colour, 2 * radius - min(0.5 * radius, 5))
        if radius > 4 and (length := math.dist(start, end)) > 7 * radius * canvas.scale:
            share = 2.6 * radius * canvas.scale / length
            canvas.line(
                _along(start, end, share), _along(end, start, share), mix(colour, WHITE, 0.3), 0.3 * radius
            )
    for link in order:
        index, size = chain.path[link], _HOUSING * max(radii[max(link - 1, 0) : link + 1])
        if index in chain.driven:
            _draw_housing(canvas, spots[link], size, colours[link], chain.driven.index(index) == selected)
        else:
            canvas.disc(spots[link], radii[link], colours[link])
    if not gripper:
        canvas.disc(spots[-1], 0.75 * radii[-1], colours[-1])
        canvas.disc(spots[-1], max(0.42 * radii[-1], 2), canvas.theme.text)


def _along(start: Spot, end: Spot, share: float) -> tuple[float, float]:
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def _draw_housing(canvas: Canvas, at: Spot, size: float, colour: Colour, chosen: bool) -> None:
    size = max(size, 4.5)
    canvas.disc(at, size, mix(colour, BLACK, 0.45))
    canvas.disc(at, 0.84 * size, colour)
    canvas.disc(at, 0.54 * size, mix(colour, BLACK, 0.68))
    canvas.disc(at, (0.38 if chosen else 0.2) * size, WHITE if chosen else canvas.theme.steel)


def draw_payload(canvas: Canvas, view: View, tip: Array, pose: Pose) -> None:
    at, size = view.project(tip, pose).tolist(), max(1.7 * link_radii(canvas, view)[-1], 5)
    canvas.disc(at, size, canvas.theme.muted)
    canvas.disc(at, max(0.25 * size, 2), canvas.theme.text)
