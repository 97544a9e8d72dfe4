"""The geometry behind the equations, drawn over the arm."""

import math

import numpy as np

from armsim.arrays import Array, Pose
from armsim.kinematics.arm import OTHER_ELBOW, Arm
from armsim.kinematics.dh import DHArm
from armsim.kinematics.limits import wrap
from armsim.kinematics.velocity import velocity_ellipse
from armsim.render.canvas import Canvas
from armsim.render.figures import draw_outline
from armsim.render.theme import Colour, mix
from armsim.render.views import OrbitView, TopView, View
from armsim.units import angle_text

ELLIPSE_SECONDS = 0.25  # the ellipse shows how far the tip would go in this time


def other_elbow(arm: Arm, pose: Pose) -> Pose | None:
    """The other way to the same tip, if the limits allow one."""
    if not arm.is_bent(pose):
        return None
    phi = sum(pose) if arm.takes_phi else None
    found = arm.solutions(arm.tip_point(pose), phi, pose, OTHER_ELBOW[arm.elbow(pose)])
    return min(found, key=lambda other: abs(other[0] - pose[0]) * isinstance(arm, DHArm), default=None)


def draw_other_elbow(canvas: Canvas, view: View, other: Pose) -> None:
    spots = view.project(view.arm.points(other), other)
    draw_outline(canvas, view, spots, mix(canvas.theme.region, canvas.theme.target, 0.22))


class _Labels:
    """Puts each label at the first of its places that no earlier one has taken."""

    def __init__(self, canvas: Canvas, view: View, spots: Array) -> None:
        self.canvas, self.inside = canvas, view.camera.rect
        along = np.linspace(spots[:-1], spots[1:], 12).reshape(-1, 2)
        self._taken = [(x - 6, y - 6, 12.0, 12.0) for x, y in along.tolist()]

    def add(self, text: str, centre: Array, angle: float, radius: float, colour: Colour) -> None:
        canvas = self.canvas
        width, height = canvas.measure(text, 12) + canvas.px(8), canvas.px(17)
        space = self.inside.copy()
        space.size = width, height
        for further, turn in ((f, t) for f in (0, 14, 30) for t in (0, 0.6, -0.6, 1.2, -1.2)):
            dx, dy = math.cos(angle + turn), -math.sin(angle + turn)
            distance = radius + canvas.px(further)
            space.center = (
                round(centre[0] + dx * (distance + width / 2)),
                round(centre[1] + dy * (distance + height / 2)),
            )
            if self.inside.contains(space) and space.collidelist(self._taken) < 0:
                self._taken.append((space.x, space.y, width, height))
                canvas.text(text, space.center, colour, 12, "center", backing=canvas.theme.background)
                return

    def arc(self, text: str, centre: Array, start: float, sweep: float, colour: Colour) -> None:
        radius = self.canvas.px(30)
        angles = np.linspace(start, start + sweep, 24)
        rays = np.column_stack([np.cos(angles), -np.sin(angles)])
        self.canvas.dashed(
            centre.tolist(), (centre + 1.6 * radius * rays[0]).tolist(), self.canvas.theme.muted
        )
        self.canvas.curve(centre + radius * rays, colour, bold=True)
        self.add(text, centre, start + sweep / 2, radius + 3, colour)


def draw_working(canvas: Canvas, view: View, pose: Pose) -> None:
    """The angles, the wrist point, and the triangle that the law of cosines solves."""
    if isinstance(view, OrbitView):
        return
    arm, theme, points = view.arm, canvas.theme, view.arm.points(pose)
    spots = view.project(points, pose)
    labels = _Labels(canvas, view, spots)
    first, turns = 0, list(pose)
    if isinstance(arm, DHArm):
        if isinstance(view, TopView):
            labels.arc(
                f"θ1 {angle_text(wrap(arm.yaw(pose)), 1)}", spots[0], 0, wrap(arm.yaw(pose)), theme.joints[0]
            )
            return
        first, turns = 1, list(arm.turntable.shape.to_plane(pose))
        pose = tuple(angle + row.theta for angle, row in zip(pose, arm.rows, strict=True))
    for index, turn in enumerate(turns):
        joint = first + index
        text = f"θ{joint + 1} {angle_text(wrap(pose[joint]), 1)}"
        labels.arc(text, spots[joint], sum(turns[:index]), wrap(turn), theme.joints[joint])
    if len(turns) > 1:
        shoulder, wrist = spots[first], spots[first + 2]
        canvas.dashed(shoulder.tolist(), wrist.tolist(), theme.text)
        outwards = math.atan2(shoulder[1] - wrist[1], wrist[0] - shoulder[0]) + math.copysign(
            1.57, math.sin(turns[1])
        )
        length = arm.unit.length(math.dist(points[first], points[first + 2]))
        labels.add(f"r {length}", (shoulder + wrist) / 2, outwards, 4, theme.text)
        if len(spots) > first + 3:
            canvas.disc(wrist, 15, theme.text, hole=13.5)
            labels.add("wrist", wrist, outwards, canvas.px(18), theme.text)


def draw_ellipse(canvas: Canvas, view: View, tip: Array, pose: Pose) -> None:
    directions, sizes = velocity_ellipse(view.arm, pose)
    shifted = view.project(np.vstack([tip, tip + 1e-4 * (directions * sizes).T]), pose)
    axes, lengths, _ = np.linalg.svd(
        (shifted[1:] - shifted[0]).T * 1e4 * ELLIPSE_SECONDS
    )  # its outline in this view
    turn = np.linspace(0, math.tau, 60)
    circle = np.column_stack([np.cos(turn), np.sin(turn)]) * np.append(lengths, 0)[:2]
    canvas.curve(shifted[0] + circle @ axes.T, canvas.theme.terms[2], bold=True)


def draw_frames(canvas: Canvas, view: OrbitView, arm: DHArm, pose: Pose) -> None:
    frames = arm.frames(pose)
    labels = _Labels(canvas, view, view.project(frames[:, :3, 3], pose))
    for index, frame in enumerate(frames):
        origin = frame[:3, 3]
        start, *ends = view.project(np.vstack([origin, origin + 0.17 * arm.reach * frame[:3, :3].T]), pose)
        for name, end, colour in zip("xyz", ends, canvas.theme.axes, strict=True):
            canvas.line(start, end, canvas.theme.background, 4)
            canvas.arrow(start, end, colour, 1.8)
            if name != "y":  # x and z are what the DH parameters are measured along
                labels.add(f"{name}{index}", end, math.atan2(start[1] - end[1], end[0] - start[0]), 2, colour)
