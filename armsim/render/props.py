"""The world's obstacles and parts as pictures show them, and how the flat views draw them."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from pygame import Rect

from armsim.arrays import Array, Pose
from armsim.render.canvas import CIRCLE, Canvas, Spot
from armsim.render.theme import BLACK, WHITE, Colour, Theme, mix
from armsim.render.views import View
from armsim.simulation.simulation import Simulation
from armsim.world.environment import Environment
from armsim.world.shapes import Ball, Polygon, Shape

_EDGES = np.array([pair for pair in combinations(range(8), 2) if (pair[0] ^ pair[1]).bit_count() == 1]).T


class Prop(NamedTuple):
    """An obstacle or a part, as it is drawn."""

    shape: Shape
    colour: Colour
    name: str = ""
    moving: bool = False  # so it is drawn afresh in each frame


def colour_of(theme: Theme, environment: Environment, index: int) -> Colour:
    """Counting the obstacles, and then the parts."""
    part = index - len(environment.world.obstacles)
    return theme.obstacles[index % len(theme.obstacles)] if part < 0 else theme.parts[part % len(theme.parts)]


def props_in(theme: Theme, simulation: Simulation, environment: Environment) -> list[Prop]:
    """The obstacles, and then the parts where they are seen now: at rest, held, or on their way down."""
    world, fall = environment.world, simulation.fall
    props = [
        Prop(shape, colour_of(theme, environment, index), obstacle.name)
        for index, (obstacle, shape) in enumerate(zip(world.obstacles, environment.solids, strict=False))
    ]
    for part, resting in enumerate(environment.boxes):
        box = environment.box_of(part, simulation.joints)
        if fall and fall.part == part != environment.held and environment is simulation.loop.environment:
            box = fall.box(box, simulation.time, simulation.scene.gravity)
        props.append(Prop(box, colour_of(theme, environment, len(props)), moving=box != resting))
    return props


def convex_hull(points: Array) -> Array:
    """Of (N, 2) points, by Andrew's monotone chain."""
    ordered = sorted(points.tolist())
    hull: list[list[float]] = []
    for side in (ordered, ordered[::-1]):
        first = len(hull)
        for x, y in side:
            while len(hull) > first + 1:
                (x0, y0), (x1, y1) = hull[-2:]
                if (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0) > 1e-6:
                    break
                hull.pop()
            hull.append([x, y])
        del hull[-1:]
    return np.reshape(hull, (-1, 2))


def encloses(outline: Array, *spots: Spot) -> bool:
    """Whether all of `spots` are inside a polygon, or within two pixels of it."""
    at = np.array(spots, float).T
    return len(outline) > 2 and bool(
        Polygon(tuple(map(tuple, outline.tolist()))).distances(at, at).max() <= 2
    )


def outline_of(view: View, prop: Prop, pose: Pose) -> Array:
    """In pixels. A view of one plane shows where that cuts a thing at rest, which may be nowhere."""
    shape, plane = prop.shape, None if prop.moving else view.plane(pose)
    corners, radius = shape.corners, shape.rounding
    if plane is not None:
        aside = corners @ plane[:3] + plane[3]
        if isinstance(shape, Ball):
            corners, radius = corners - aside * plane[:3], math.sqrt(max(radius**2 - aside[0] ** 2, 0))
        else:
            first, second = _EDGES[:, (aside[_EDGES[0]] > 0) != (aside[_EDGES[1]] > 0)]
            share = aside[first] / (aside[first] - aside[second])
            corners = corners[first] + share[:, None] * (corners[second] - corners[first])
    spots = view.project(corners, pose)
    if isinstance(shape, Ball):
        return spots + radius * view.camera.scale * CIRCLE if radius else spots
    return spots if isinstance(shape, Polygon) else convex_hull(spots)


def stacking_order(props: Sequence[Prop]) -> list[int]:
    """For a flat view: in space the lowest first, as Top sees them."""
    if len(props) < 2:
        return list(range(len(props)))
    tops = [t.shape.corners[:, 2:].max(initial=-math.inf) + t.shape.rounding for t in props]
    return sorted(range(len(props)), key=lambda index: tops[index])


def draw_floor(canvas: Canvas, view: View, height: float) -> None:
    rect, theme = view.camera.rect, canvas.theme
    top = round(float(np.clip(view.camera.to_screen(np.array([0.0, height]))[1], rect.top - 9, rect.bottom)))
    canvas.fill(Rect(rect.left, top, rect.width, rect.bottom - top), theme.floor)
    canvas.fill(Rect(rect.left, top, rect.width, canvas.px(2)), theme.steel)


def draw_props(canvas: Canvas, view: View, props: Sequence[Prop], pose: Pose) -> None:
    """An obstacle bears its name, where there is room on it."""
    for prop in (props[index] for index in stacking_order(props)):
        outline = outline_of(view, prop, pose)
        canvas.polygon(outline, prop.colour, mix(prop.colour, BLACK, 0.4))
        if prop.name and len(outline) > 2:
            middle = (outline.min(axis=0) + outline.max(axis=0)) / 2
            half = np.array([canvas.measure(prop.name, 11) / 2 + 4, canvas.px(7)])
            corners = (middle + half * (x, y) for x in (-1, 0, 1) for y in (-1, 1))
            if (2 * half < np.ptp(outline, axis=0)).all() and encloses(outline, *corners):
                ink = mix(prop.colour, WHITE if canvas.theme.name == "dark" else BLACK, 0.75)
                canvas.text(prop.name, middle, ink, 11, "center")
