"""Arms given by a DH table: standard (Denavit and Hartenberg 1955), or modified (Craig 1986)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from armsim import keys as k
from armsim.errors import InputError, suggestion
from armsim.kinematics import chain as chains
from armsim.kinematics import vectors as v
from armsim.kinematics.chain import Chain, Joint
from armsim.kinematics.ik.protocol import ClosedFormSolver
from armsim.kinematics.ik.turntable_shape import turntable_shape
from armsim.kinematics.joints import Ranges
from armsim.kinematics.servos import Servo
from armsim.kinematics.spatial import SpatialArm
from armsim.kinematics.vectors import Transform

CONVENTIONS = ("standard", "modified")


class DHRow(NamedTuple):
    """Standard: Rz(q + theta)·Tz(d)·Tx(a)·Rx(alpha). Modified: Rx(alpha)·Tx(a)·Rz(q + theta)·Tz(d)."""

    a: k.Offset = 0.0
    alpha: k.Angle = 0.0
    d: k.Offset = 0.0
    theta: k.Angle = 0.0


def _turned(axis: v.Vector, angle: float) -> Transform:
    return Transform(v.tidy(v.rotation_about(axis, angle)))


def _chain(rows: Sequence[DHRow], sliding: Sequence[bool], modified: bool, gripper: float) -> Chain:
    joints, before = [], v.IDENTITY
    for index, ((a, alpha, d, theta), slides) in enumerate(zip(rows, sliding, strict=True)):
        across = _turned(v.X, alpha)._replace(translation=(a, 0.0, 0.0))
        along = _turned(v.Z, theta * slides)._replace(translation=(0.0, 0.0, d))
        origin, link = (before.then(across), along) if modified else (before, along.then(across))
        if modified and index == 0 and len(rows) > 1 and not slides:  # its d is a column under the arm
            origin, link = origin.then(link), v.IDENTITY
        joints.append(
            Joint(
                f"joint{index + 1}",
                index - 1,
                origin,
                v.Z,
                ((index, 1.0),),
                slides,
                theta * (not slides),
                link,
            )
        )
        before = link
    driven = tuple(range(len(rows)))
    if gripper:  # a wrist that undoes the shoulder's turn and the elbow's
        origin = Transform(translation=before.translation)
        joints.append(
            Joint("level", 2, origin, v.Z, ((1, -1.0), (2, -1.0)), offset=-rows[1].theta - rows[2].theta)
        )
        before = Transform(translation=(gripper, 0.0, 0.0))
    return Chain(tuple(joints), driven, len(joints) - 1, before)


def _is_mearm(rows: Sequence[DHRow]) -> bool:
    if len(rows) != 3:
        return False
    base, upper, fore = rows
    upright, flat = abs(math.cos(base.alpha)) < 1e-9, abs(math.remainder(upper.alpha, math.tau)) < 1e-9
    return upright and flat and upper.d == fore.d == 0 and upper.a > 0 and fore.a > 0


class DHArm(SpatialArm):
    """`rows` are (a, alpha, d) or (a, alpha, d, theta), where theta is an offset to the joint's angle.

    A joint that is true in `slides` adds to d instead. For the meArm's shape, `gripper` is the length of a
    last piece that a linkage keeps level.
    """

    def __init__(
        self,
        rows: Sequence[Sequence[float]],
        limits: Ranges = None,
        *,
        gripper: float = 0.0,
        servos: Sequence[Servo | None] | None = None,
        unit: str = "m",
        convention: str = "standard",
        slides: Sequence[bool] | None = None,
    ) -> None:
        try:
            self.rows = tuple(
                DHRow(float(a), float(alpha), float(d), *map(float, more)) for a, alpha, d, *more in rows
            )
        except (TypeError, ValueError):
            raise InputError("each DH row is three or four numbers: a, alpha, d and perhaps theta.") from None
        if not self.rows or not np.isfinite(self.rows).all() or not 0 <= gripper < math.inf:
            raise InputError("a DH table needs at least one row, and finite numbers throughout.")
        if convention not in CONVENTIONS:
            raise InputError(
                f"{convention!r} is not a DH convention. {suggestion(str(convention), CONVENTIONS)}"
            )
        sliding = [False] * len(self.rows) if slides is None else list(map(bool, slides))
        if len(sliding) != len(self.rows):
            raise InputError(
                f"slides has {len(sliding)} entries for {len(self.rows)} rows. Give one for each."
            )
        mearm = convention == "standard" and not any(sliding) and _is_mearm(self.rows)
        if gripper and not mearm:
            raise InputError("a level gripper needs the meArm's shape. Remove it.")
        self.gripper, self.convention = gripper, convention
        self.chain = chain = _chain(self.rows, sliding, convention == "modified", gripper)
        self.reach = sum(math.hypot(row.a, row.d) for row in self.rows)
        first = chains.joint_frames(chain, [0.0] * len(self.rows))[0]
        shape = turntable_shape(chain, self.tool, v.rotate(first.rotation, v.X), gripper)
        if (
            shape and mearm
        ):  # its reach is from the shoulder, and its offsets are on the turns that were given
            self.reach = abs(self.rows[0].a + gripper) + self.rows[1].a + self.rows[2].a
            shape = shape._replace(offsets=tuple(row.theta for row in self.rows))
        self._assemble(shape, limits, servos, unit)

    def __repr__(self) -> str:
        return f"DHArm({[tuple(row) for row in self.rows]})"

    @property
    def turntable(self) -> ClosedFormSolver:
        """The closed-form solver. Raises InputError if the arm has none."""
        if self.closed_form is None:
            raise InputError("this DH table is not a turntable that carries two or three links.")
        return self.closed_form
