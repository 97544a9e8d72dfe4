"""What a user's `fk` and `ik` are given, and what they may return."""

import numpy as np

from armsim.arrays import Point, Pose
from armsim.kinematics.arm import Arm
from armsim.usercode.functions import UserFunction


def ik_takes_phi(arm: Arm) -> bool:
    """Whether it is called as ik(x, y, phi)."""
    return arm.dimensions == 2 and arm.takes_phi


def their_tip(fk: UserFunction, arm: Arm, pose: Pose) -> tuple[Point, float | None]:
    """The point, and φ if it gives one. Raises CodeError."""
    size = arm.dimensions
    counts, wanted = ((2, 3), "(x, y), or (x, y, phi)") if size == 2 else ((3,), "(x, y, z)")
    values = fk.numbers(fk(np.array(pose)), counts, wanted)
    return tuple(values[:size]), values[size] if len(values) > size else None


def their_poses(ik: UserFunction, arm: Arm, point: Point, phi: float | None = None) -> list[Pose]:
    """Empty if it says that the point is out of reach. Raises CodeError."""
    answer, count = ik(*point, *([phi] if ik_takes_phi(arm) else [])), arm.joint_count
    answer = answer.tolist() if isinstance(answer, np.ndarray) else answer
    if answer is None:
        return []
    is_list = isinstance(answer, list | tuple) and (
        count == 1 or all(isinstance(each, list | tuple | np.ndarray | None) for each in answer)
    )
    wanted = "an angle for each joint. Or a list of such poses, or None"
    return [
        tuple(ik.numbers(each, (count,), wanted))
        for each in (answer if is_list else [answer])
        if each is not None
    ]
