"""Checks on commands that come straight from a program, which no scene reader has seen."""

import dataclasses
import math
from typing import Any

import numpy as np

from armsim.arrays import Array
from armsim.control.pid import Gains
from armsim.errors import InputError, suggestion
from armsim.keys import ALONE, Context, Key, keys_of
from armsim.kinematics.arm import Arm
from armsim.scene.commands import Aimed, Command, Jog, Retune


def context_of(arm: Arm) -> Context:
    """What checking a key needs to know of the arm."""
    return Context(arm.unit, arm.dimensions, arm.sliding, arm.takes_phi, only_yaws=arm.wrist == "yaw")


def validated(command: Command, arm: Arm) -> Command:
    """The same command with plain floats and tuples of them, or InputError."""
    if not isinstance(command, Command) or not dataclasses.is_dataclass(command):
        raise InputError(f"{command!r} is not a command. Send one such as armsim.MoveTo((1, 2)).")
    plain, context, joints = {}, context_of(arm), arm.joint_count
    for attribute, key, _, default in keys_of(type(command)).values():
        value = getattr(command, attribute)
        if value is None and default is None:
            continue
        try:
            plain[attribute] = _plain(value, key, context)
        except InputError as mend:
            raise InputError(f"{type(command).__name__}'s {attribute} is {value!r}. {mend}") from None
    if isinstance(command, Jog) and not (
        isinstance(command.joint, int | np.integer) and 0 <= command.joint < joints
    ):
        raise InputError(f"Jog's joint is {command.joint!r}. Give a whole number from 0 to {joints - 1}.")
    if isinstance(command, Retune):
        table = _numbers(
            command.gains, [(joints, 3)], f"Give {joints} rows of kp, ki and kd, each 0 or more.", 0
        )
        plain["gains"] = tuple(Gains(*row) for row in table.tolist())
    checked = dataclasses.replace(command, **plain)
    if isinstance(checked, Aimed):
        if checked.phi is not None and checked.rpy is not None:
            raise InputError(
                "rpy sets the tip's whole orientation, so it leaves no φ to choose. Leave one out."
            )
        arm.check_aim(checked.aim)
    return checked


def _plain(value: Any, key: Key, context: Context) -> Any:
    words = [meaning for _, meaning in key.words if isinstance(meaning, str)]
    if isinstance(value, str) and value in words:
        return value
    if key.kind is None:
        raise InputError(suggestion(str(value), words))
    if key.kind is bool:
        if not isinstance(value, int | np.bool_):
            raise InputError("Give True or False.")
        return bool(value)
    if key.kind is not float:
        return value
    counts = context.counts(key)
    if key.counts == "points":
        rows = max(len(value), 1) if isinstance(value, list | tuple | np.ndarray) else 1
        table = _numbers(value, [(rows, *counts)], f"Give rows of {counts[0]} finite numbers.")
        return tuple(map(tuple, table.tolist()))
    # A size of exactly 0, such as a `watch`, does no harm where it is not a length.
    least = -math.inf if key.least < 0 else key.least if key.measure else 0.0
    if counts == (ALONE,):
        bound = " above 0" if least > 0 else ", 0 or more" if least == 0 else ""
        return float(_numbers(value, [()], f"Give a finite number{bound}.", least))
    mend = f"This arm takes {counts[0]} finite numbers there."
    return tuple(_numbers(value, [(count,) for count in counts], mend).tolist())


def _numbers(value: Any, shapes: list[tuple[int, ...]], mend: str, least: float = -math.inf) -> Array:
    try:
        numbers = np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(mend) from None
    if numbers.shape not in shapes or not ((numbers >= least) & (np.abs(numbers) <= 1e12)).all():
        raise InputError(mend)
    return numbers
