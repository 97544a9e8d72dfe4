"""The shapes that an arm collides as, each drawn as its silhouette."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from pygame import Rect

from armsim.arrays import Array, Pose
from armsim.kinematics.arm import Arm
from armsim.render.canvas import CIRCLE, Canvas
from armsim.render.orbit import OrbitView
from armsim.render.theme import Colour, mix
from armsim.render.views import TopView, View
from armsim.world.collision_model import CollisionModel
from armsim.world.environment import Environment
from armsim.world.hulls import Hull
from armsim.world.world import World

_SHOWS_THROUGH = 85  # of 255: how much of the arm is still seen under its shapes


class PlacedShape(NamedTuple):
    """All within `skin` of the convex hull of the vertices, which are in the world."""

    joint: int  # of the chain
    vertices: Array
    skin: float
    is_rod: bool = False


@lru_cache(maxsize=2)
def _model(arm: Arm, radii: tuple[float, ...], hulls: tuple[Hull, ...]) -> CollisionModel:
    return CollisionModel(Environment.at_first(arm, radii, World(), False, hulls))


def placed_hulls(arm: Arm, hulls: Sequence[Hull], pose: Pose, opening: float) -> list[PlacedShape]:
    """In that pose, and with the fingers at that opening."""
    frames = arm.joint_frames(pose)
    return [
        PlacedShape(hull.joint, hull.at(opening) @ frame[:3, :3].T + frame[:3, 3], hull.skin)
        for hull in hulls
        for frame in [frames[hull.joint]]
    ]


def placed_shapes(environment: Environment, pose: Pose, opening: float) -> list[PlacedShape]:
    """The arm's rods, and then its hulls."""
    model = _model(environment.arm, environment.radii, environment.hulls)
    ends = np.array(model.ends(np.array([pose])))[:, :, 0]
    rods = [
        PlacedShape(piece.joint, ends[..., index], piece.radius, is_rod=True)
        for index, piece in enumerate(model.pieces)
        if not piece.hull
    ]
    return rods + (placed_hulls(model.arm, environment.hulls, pose, opening) if environment.hulls else [])


def silhouette(view: View, shape: PlacedShape, pose: Pose) -> Array:
    """In pixels: its support point in each of many directions."""
    vertices, plane = shape.vertices, view.plane(pose)
    if plane is not None and not shape.is_rod:  # Side would swing each corner round into its plane
        vertices = vertices - np.outer(vertices @ plane[:3] + plane[3], plane[:3])
    spots = view.project(vertices, pose)
    outline = spots[(CIRCLE @ spots.T).argmax(axis=1)] + shape.skin * view.camera.scale * CIRCLE
    return np.asarray(outline[np.diff(outline.round(), axis=0, prepend=np.inf).any(axis=1)])


def _furthest_first(view: View, shapes: Sequence[PlacedShape], pose: Pose) -> list[PlacedShape]:
    if isinstance(view, OrbitView):
        towards = view.orbit.axes[2]
    elif (plane := view.plane(pose)) is not None:
        towards = -plane[:3]
    elif isinstance(view, TopView):
        towards = np.array([0.0, 0.0, 1.0])
    else:
        return list(shapes)
    return sorted(shapes, key=lambda shape: float((shape.vertices @ towards).mean()))


def draw_silhouettes(
    canvas: Canvas,
    view: View,
    shapes: Sequence[PlacedShape],
    pose: Pose,
    edge: Colour,
    shows_through: int = 0,
) -> None:
    """Each in the colour of its joint."""
    theme, shapes = canvas.theme, _furthest_first(view, shapes, pose)
    colours = {index: theme.joints[joint] for joint, index in enumerate(view.arm.chain.driven)}
    outlines = [np.clip(silhouette(view, shape, pose), -8000, 16_000) for shape in shapes]
    corners = np.concatenate(outlines)
    area = Rect(corners.min(axis=0).tolist(), np.ptp(corners, axis=0).tolist()).inflate(8, 8)
    if not (area := area.clip(canvas.surface.get_clip())):
        return
    under = canvas.surface.subsurface(area).copy()
    for shape, outline in zip(shapes, outlines, strict=True):
        canvas.polygon(outline, mix(colours.get(shape.joint, theme.muted), theme.background, 0.3), edge)
    under.set_alpha(shows_through)
    canvas.surface.blit(under, area)


def draw_collision_shapes(canvas: Canvas, view: View, shapes: Sequence[PlacedShape], pose: Pose) -> None:
    """Over the arm, which shows through."""
    draw_silhouettes(canvas, view, shapes, pose, canvas.theme.text, _SHOWS_THROUGH)


def draw_legend(canvas: Canvas, view: View, shapes: Sequence[PlacedShape]) -> None:
    """Under the view's title."""
    rods, rect = {shape.joint for shape in shapes if shape.is_rod}, view.camera.rect
    counts = (sum(not shape.is_rod for shape in shapes), "convex hull"), (len(rods), "rod")
    words = ", ".join(f"{count} {name}{'' if count == 1 else 's'}" for count, name in counts if count)
    at = rect.right - canvas.px(8), rect.top + 4 + canvas.px(19 if view.title else 0)
    text, theme = f"Collision shapes (B): {words}", canvas.theme
    canvas.text(text, at, theme.text, 12, "topright", True, rect.width - canvas.px(16), theme.background)
