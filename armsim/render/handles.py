"""The points by which an obstacle or a part is resized, and how they are drawn."""

import numpy as np
from pygame import Rect

from armsim.arrays import Array, Pose
from armsim.render.canvas import Canvas
from armsim.render.props import Prop, outline_of
from armsim.render.views import SideView, TopView, View
from armsim.world.shapes import Ball, Shape

HANDLE = 9  # points across one, and from its middle to where a press misses it


def handles_of(view: View, shape: Shape, pose: Pose, size: int = HANDLE) -> dict[int | str, Array]:
    """The pixel of each: a corner by its index, a box's "height", or a ball's "radius".

    They stand off from a shape so small that they would hide it. `size` is a handle's, in pixels.
    """
    spots, corners = _anchors(view, shape, pose), view.project(shape.corners, pose)
    centre = corners.mean(axis=0)
    radius = float(np.linalg.norm(corners - centre, axis=1).max()) + shape.rounding * view.camera.scale
    if radius > 4 * size:
        return spots
    ring, hub = radius + 1.3 * size, spots.get("height", centre)
    return {
        name: centre - (0, ring + 1.5 * size)
        if name == "height"
        else centre + ring * (spot - hub) / max(float(np.linalg.norm(spot - hub)), 1e-9)
        for name, spot in spots.items()
    }


def _anchors(view: View, shape: Shape, pose: Pose) -> dict[int | str, Array]:
    corners = shape.corners
    if isinstance(shape, Ball):
        return {"radius": view.project(corners[0], pose) + np.array([shape.rounding * view.camera.scale, 0])}
    if view.arm.dimensions == 2:
        return dict(enumerate(view.project(corners, pose)))
    found: dict[int | str, Array] = {}
    if not isinstance(view, SideView):
        found |= {index: view.project(corners[index], pose) for index in range(1, 8, 2)}
        found |= (
            {} if isinstance(view, TopView) else {"height": view.project(corners[1::2].mean(axis=0), pose)}
        )
    return found


def draw_handles(canvas: Canvas, view: View, prop: Prop, pose: Pose) -> None:
    theme, size, outline = canvas.theme, canvas.px(HANDLE), outline_of(view, prop, pose)
    if len(outline) < 3:
        return
    for start, end in zip(outline.tolist(), np.roll(outline, 1, axis=0).tolist(), strict=True):
        canvas.line(start, end, theme.text, 1.5)
    anchors = _anchors(view, prop.shape, pose)
    for name, (x, y) in handles_of(view, prop.shape, pose, size).items():
        canvas.line(anchors[name].tolist(), (x, y), theme.muted)
        if name == "height":
            canvas.arrow((x, y), (x, y - 2 * size), theme.text, 1.6)
        if abs(x) + abs(y) < 1e5:
            canvas.box(Rect(round(x), round(y), 0, 0).inflate(size, size), theme.text, 2, theme.background)
