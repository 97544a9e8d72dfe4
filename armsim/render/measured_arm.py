"""A real arm, as its servos measure it: a skeleton over the simulated arm, and curves for the plots."""

import math
from collections import deque
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from armsim.arrays import Array, Pose
from armsim.render.canvas import Canvas, Spot
from armsim.render.history import MOST_SECONDS
from armsim.render.labels import Labels
from armsim.render.views import View


class MeasuredHistory:
    """The last few seconds of its joints, by the simulation's clock."""

    def __init__(self) -> None:
        self._rows: deque[tuple[float, Array, Array]] = deque()

    def add(self, time: float, angles: Array, errors: Array) -> None:
        """While the simulation waits, each replaces the last."""
        rows = self._rows
        while rows and rows[-1][0] >= time:
            rows.pop()
        rows.append((time, angles, errors))
        while rows[0][0] < time - MOST_SECONDS:
            rows.popleft()

    def between(self, start: float, end: float, joint: int) -> Array:
        """(3, N): times, angles and errors."""
        rows = [
            (time, angles[joint], errors[joint])
            for time, angles, errors in self._rows
            if start <= time <= end
        ]
        return np.reshape(rows, (-1, 3)).T


def draw_measured_arm(
    canvas: Canvas, view: View, pose: Pose, drawn: Pose, taken: Iterable[Spot] | None
) -> None:
    """Its label keeps clear of the `drawn` arm, and of the spots that are `taken`. With None it has none."""
    theme, spots = canvas.theme, view.project(view.arm.points(pose), pose).tolist()
    for colour, rim in ((theme.background, 1.2), (theme.real, 0.0)):
        for start, end in pairwise(spots):
            canvas.line(start, end, colour, 2 + 2 * rim)
        for spot in spots[1:]:
            canvas.disc(spot, canvas.scale * (3.5 + rim), colour)
    if taken is not None:
        labels = Labels(canvas, view.camera.rect.inflate(0, -canvas.px(38)))
        labels.avoid(spots, 10)
        labels.avoid(view.project(view.arm.points(drawn), drawn).tolist(), 24)
        for spot in taken:
            labels.avoid([spot, spot], 26)
        labels.add("real arm", spots[-1], -math.pi / 2, canvas.px(14), theme.real)
        labels.draw()
