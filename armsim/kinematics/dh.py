"""Arms given by a DH table: standard (Denavit and Hartenberg 1955), or modified (Craig 1986)."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated, NamedTuple

import numpy as np

from armsim import keys as k
from armsim.errors import InputError, suggestion
from armsim.kinematics import chain as chains
from armsim.kinematics import vectors as v
from armsim.kinematics.chain import Chain, Joint
from armsim.kinematics.ik.protocol import ClosedFormSolver
from armsim.kinematics.ik.turntable_shape import TurntableShape, turntable_shape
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
    theta: Annotated[float, k.ANGLE._replace(alias="offset")] = 0.0


def _turned(axis: v.Vector, angle: float) -> Transform:
    return Transform(v.tidy(v.rotation_about(axis, angle)))


def _chain(
    rows: Sequence[DHRow], sliding: Sequence[bool], fixed: Sequence[bool], modified: bool, gripper: float
) -> Chain:
    joints, before = list[Joint](), v.IDENTITY
    for (a, alpha, d, theta), slides, is_fixed in zip(rows, sliding, fixed, strict=True):
        across = _turned(v.X, alpha)._replace(translation=(a, 0.0, 0.0))
        along = _turned(v.Z, theta if slides or is_fixed else 0.0)._replace(translation=(0.0, 0.0, d))
        origin, link = (before.then(across), along) if modified else (before, along.then(across))
        if is_fixed:
            before = origin.then(link)
            continue
        index = len(joints)
        if modified and index == 0 and fixed.count(False) > 1 and not slides:  # its d is a column under it
            origin, link = origin.then(link), v.IDENTITY
        offset = 0.0 if slides else theta
        joints.append(
            Joint(f"joint{index + 1}", index - 1, origin, v.Z, ((index, 1.0),), slides, offset, link)
        )
        before = link
    driven = tuple(range(len(joints)))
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


def _switches(name: str, values: Sequence[bool] | None, count: int) -> list[bool]:
    switches = [False] * count if values is None else list(map(bool, values))
    if len(switches) != count:
        raise InputError(f"{name} has {len(switches)} entries for {count} rows. Give one for each.")
    return switches


def _transform(name: str, values: Sequence[float]) -> Transform:
    try:
        numbers = tuple(map(float, values))
    except (TypeError, ValueError):
        numbers = ()
    if len(numbers) not in (3, 6) or not all(map(math.isfinite, numbers)):
        raise InputError(f"{name} must be finite numbers: x, y, z, and perhaps roll, pitch and yaw.")
    return Transform(v.from_rpy(*numbers[3:] or v.ZERO), numbers[:3])


class DHArm(SpatialArm):
    """`rows` are (a, alpha, d) or (a, alpha, d, theta), where theta is an offset to the joint's angle.

    A joint that is true in `slides` adds to d instead. For the meArm's shape, `gripper` is the length of a
    last piece that a linkage keeps level. A row that is true in `fixed` has no joint, and so no entry in
    `limits` or `servos`. `base` and `tool` are (x, y, z) or (x, y, z, roll, pitch, yaw): the base frame in
    the world, and the tip in the last row's frame.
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
        fixed: Sequence[bool] | None = None,
        base: Sequence[float] = v.ZERO,
        tool: Sequence[float] = v.ZERO,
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
        sliding, rigid = (
            _switches("slides", slides, len(self.rows)),
            _switches("fixed", fixed, len(self.rows)),
        )
        if all(rigid):
            raise InputError("every DH row is fixed. An arm needs at least one joint.")
        if any(map(all, zip(sliding, rigid, strict=True))):
            raise InputError("a fixed row has no joint, so it cannot slide.")
        self._mearm = convention == "standard" and not any(sliding + rigid) and _is_mearm(self.rows)
        if gripper and not self._mearm:
            raise InputError("a level gripper needs the meArm's shape. Remove it.")
        self.gripper, self.convention = gripper, convention
        own = _chain(self.rows, sliding, rigid, convention == "modified", gripper)
        self.chain = chains.mounted(own, _transform("base", base), _transform("tool", tool))
        self.reach = sum(math.hypot(row.a, row.d) for row in self.rows[rigid.index(False) :])
        if self._mearm:  # its reach is from the shoulder
            self.reach = abs(self.rows[0].a + gripper) + self.rows[1].a + self.rows[2].a
        self.reach += math.hypot(*self.chain.tip.translation) - math.hypot(*own.tip.translation)
        with suppress(TypeError, IndexError):  # limits that are no pairs get their message later
            self._ends_locked = limits is not None and tuple(limits[-1] or ()) == (0, 0)
        self._assemble(limits, servos, unit)

    def _shape_of(self, chain: Chain, limits: Ranges) -> TurntableShape | None:
        frames = chains.joint_frames(chain, [0.0] * len(chain.driven))
        shape = turntable_shape(chain, self.tool, v.rotate(frames[0].rotation, v.X), self.gripper)
        if not (shape and self._mearm):
            return shape
        if self.gripper and any(chain.tool.translation):  # it stays level too, so it only shifts the tip
            hand = v.rotate(frames[chain.last].rotation, chain.tip.translation)
            out, left, up = v.rotate(v.rotation_about(v.Z, -shape.yaw([0.0])), hand)
            shape = shape._replace(
                gripper=out, side=shape.side + left, shoulder_height=shape.shoulder_height + up
            )
        offsets = (  # on the turns that were given
            row.theta if abs(math.remainder(row.theta - offset, math.tau)) < 1e-6 else offset
            for row, offset in zip(self.rows, shape.offsets, strict=True)
        )
        return shape._replace(offsets=tuple(offsets))

    def __repr__(self) -> str:
        return f"DHArm({[tuple(row) for row in self.rows]})"

    @property
    def turntable(self) -> ClosedFormSolver:
        """The closed-form solver. Raises InputError if the arm has none."""
        if self.closed_form is None:
            raise InputError("this DH table is not a turntable that carries two or three links.")
        return self.closed_form
