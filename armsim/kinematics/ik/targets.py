"""What a target may ask for besides a place: an elbow, and a direction for the tool."""

import math
from typing import Literal, NamedTuple

from armsim.arrays import Pose
from armsim.kinematics.vectors import Matrix

Elbow = Literal["down", "up"]
OTHER_ELBOW: dict[Elbow, Elbow] = {"down": "up", "up": "down"}

AUTO: Literal["auto"] = "auto"
# φ, the tip's whole rotation, AUTO for a comfortable φ, or None for the nearest that works.
Aim = float | Matrix | Literal["auto"] | None
Wrist = Literal["phi", "yaw", "rotation"]  # a SCARA's tool only turns about the upright


class Goal(NamedTuple):
    """The pose to move to. With a `problem`, it is the nearest that the arm can come."""

    pose: Pose
    problem: str | None = None


def side_of(bend: float) -> Elbow:
    """The elbow that an angle of `bend` makes."""
    return "up" if math.sin(bend) < -1e-9 else "down"


def is_bent(bend: float) -> bool:
    """False when stretched or folded, where the two elbows meet."""
    return abs(math.sin(bend)) > 1e-6


def has_side(bend: float, elbow: Elbow | None) -> bool:
    """An elbow that is in line serves as either."""
    return not elbow or not is_bent(bend) or side_of(bend) == elbow


def fixed_phi(aim: Aim) -> float | None:
    """The φ that an aim asks for, if it is a number."""
    return None if aim is None or isinstance(aim, str | tuple) else aim


def is_fixed(aim: Aim) -> bool:
    """Whether an aim is a given φ or rotation, and not left to the solver."""
    return aim is not None and not isinstance(aim, str)
