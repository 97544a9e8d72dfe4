"""DH tables of many joints, and their forward kinematics from the textbook's matrices."""

from math import degrees, pi
from typing import NamedTuple

import numpy as np

from armsim import DHArm

UP = pi / 2


class Table(NamedTuple):
    name: str
    rows: list  # (a, alpha, d, theta)
    limits: list
    convention: str = "standard"
    sliding: tuple = ()  # the joints' indices

    def __repr__(self):
        return self.name

    def arm(self):
        slides = [joint in self.sliding for joint in range(len(self.rows))]
        return DHArm(self.rows, self.limits, convention=self.convention, slides=slides)

    def written(self, q):
        """Joint values as a scene has them."""
        return [float(x if joint in self.sliding else np.degrees(x)) for joint, x in enumerate(q)]

    def links(self, limited=True):
        """The tables of a scene's links."""
        ends = zip(*map(self.written, np.transpose(self.limits)), strict=True)
        return [
            {"dh": {"a": a, "alpha": degrees(alpha), "d": d, "theta": degrees(theta)}}
            | {"slides": joint in self.sliding}
            | ({"limits": list(limits)} if limited else {})
            for joint, ((a, alpha, d, theta), limits) in enumerate(zip(self.rows, ends, strict=True))
        ]

    def poses(self, count, seed=0):
        return np.random.default_rng(seed).uniform(*np.transpose(self.limits), (count, len(self.rows)))

    def allows(self, q):
        low, high = np.transpose(self.limits)
        return bool(np.all((low - 1e-9 <= q) & (q <= high + 1e-9)))

    def fk(self, q):
        frame = np.eye(4)
        for joint, ((a, alpha, d, theta), value) in enumerate(zip(self.rows, q, strict=True)):
            along = screw(2, theta, d + value) if joint in self.sliding else screw(2, theta + value, d)
            across = screw(0, alpha, a)
            frame = frame @ (across @ along if self.convention == "modified" else along @ across)
        return frame


def screw(axis, angle, shift):
    """A turn about an axis, and a shift along it."""
    matrix, i, j = np.eye(4), (axis + 1) % 3, (axis + 2) % 3
    matrix[i, i] = matrix[j, j] = np.cos(angle)
    matrix[j, i], matrix[i, j], matrix[axis, 3] = np.sin(angle), -np.sin(angle), shift
    return matrix


FIVE = Table(
    "five joints",
    [(0.03, UP, 0.12, 0), (0.116, 0, 0, 0), (0.135, 0, 0, 0), (0, UP, 0, UP), (0.008, 0, 0.16, 0)],
    [(-1.9, 1.9), (-0.2, 3.3), (-2.9, 0.4), (-1.65, 1.65), (-2.75, 2.75)],
)
UR5 = Table(
    "UR5",
    [
        (0, UP, 0.089159, 0),
        (-0.425, 0, 0, 0),
        (-0.39225, 0, 0, 0),
        (0, UP, 0.10915, 0),
        (0, -UP, 0.09465, 0),
        (0, 0, 0.0823, 0),
    ],
    [(-pi, pi)] * 6,
)
PANDA = Table(
    "Panda",
    [
        (0, 0, 0.333, 0),
        (0, -UP, 0, 0),
        (0, UP, 0.316, 0),
        (0.0825, UP, 0, 0),
        (-0.0825, -UP, 0.384, 0),
        (0, UP, 0, 0),
        (0.088, UP, 0.107, 0),
    ],
    [
        (-2.8973, 2.8973),
        (-1.7628, 1.7628),
        (-2.8973, 2.8973),
        (-3.0718, -0.0698),
        (-2.8973, 2.8973),
        (-0.0175, 3.7525),
        (-2.8973, 2.8973),
    ],
    "modified",
)
SCARA = Table(
    "SCARA",
    [(0.2, 0, 0.26, 0), (0.16, pi, 0, 0), (0, 0, 0.05, 0), (0, 0, 0.04, 0)],
    [(-2.4, 2.4), (-2.6, 2.6), (0, 0.16), (-pi, pi)],
    sliding=(2,),
)
SKEW = Table(
    "skew, modified, with two slides",
    [
        (0.05, 0.3, 0.2, 0.1),
        (0.2, -1.1, 0.1, 0.7),
        (0.1, 0.8, -0.05, -0.4),
        (0.15, 2, 0.1, 0),
        (0.1, 1, 0.1, 2),
    ],
    [(-2, 2), (-0.1, 0.2), (-2, 2), (0, 0.1), (-2, 2)],
    "modified",
    (1, 3),
)
SNAKE = Table("twelve joints", [(0.1, UP * (-1) ** joint, 0, 0) for joint in range(12)], [(-1.6, 1.6)] * 12)
