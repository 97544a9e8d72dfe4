"""Checks on commands that come straight from a program, which no scene reader has seen."""

import dataclasses
import math
from typing import Any, get_args

import numpy as np

from armsim.arrays import Array
from armsim.control.pid import Gains
from armsim.errors import InputError, suggestion
from armsim.kinematics.arm import Arm, Elbow
from armsim.scene.commands import Command, Feedforward, Profile, Pull

_CHOICES = {"elbow": get_args(Elbow), "feedforward": get_args(Feedforward), "profile": get_args(Profile)}
_POINTS = ("point", "via", "centre", "force", "shift")
_SWITCHES = ("on", "down", "anti_windup")
_LEAST = {
    **dict.fromkeys(("duration", "watch", "mass"), 0.0),
    **dict.fromkeys(("radius", "speed"), 1e-9),
    **dict.fromkeys(("phi", "angle", "acceleration", "height"), -math.inf),
}


def validated(command: Command, arm: Arm) -> Command:
    """The same command with plain floats and tuples of them, or InputError."""
    if not isinstance(command, Command) or not dataclasses.is_dataclass(command):
        raise InputError(f"{command!r} is not a command. Send one such as armsim.MoveTo((1, 2)).")
    plain = {}
    for field in dataclasses.fields(command):
        value = getattr(command, field.name)
        if value is None and (field.default is None or isinstance(command, Pull)):
            continue
        try:
            plain[field.name] = _plain(field.name, value, arm)
        except InputError as mend:
            raise InputError(f"{type(command).__name__}'s {field.name} is {value!r}. {mend}") from None
    if "phi" in plain and not arm.takes_phi:
        raise InputError("only a planar three-link arm can choose φ. Leave phi out.")
    return dataclasses.replace(command, **plain)


def _plain(name: str, value: Any, arm: Arm) -> Any:
    joints = arm.joint_count
    if name in _CHOICES and not (isinstance(value, str) and value in _CHOICES[name]):
        raise InputError(suggestion(str(value), _CHOICES[name]))
    if name == "joint" and not (isinstance(value, int | np.integer) and 0 <= value < joints):
        raise InputError(f"Give a whole number from 0 to {joints - 1}.")
    if name in _SWITCHES:
        if not isinstance(value, int | np.bool_):
            raise InputError("Give True or False.")
        return bool(value)
    if name in _LEAST:
        least = _LEAST[name]
        bound = " above 0" if least > 0 else ", 0 or more" * (least == 0)
        return float(_numbers(value, (), f"Give a finite number{bound}.", least))
    if name in (*_POINTS, "pose", "torques"):
        count = arm.dimensions if name in _POINTS else joints
        return tuple(_numbers(value, (count,), f"This arm takes {count} finite numbers there.").tolist())
    if name == "gains":
        table = _numbers(value, (joints, 3), f"Give {joints} rows of kp, ki and kd, each 0 or more.", 0.0)
        return tuple(Gains(*row) for row in table.tolist())
    if name == "points":
        rows = max(len(value), 1) if isinstance(value, list | tuple | np.ndarray) else 1
        return _numbers(value, (rows, arm.dimensions), f"Give rows of {arm.dimensions} finite numbers.")
    return value


def _numbers(value: Any, shape: tuple[int, ...], mend: str, least: float = -math.inf) -> Array:
    try:
        numbers = np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(mend) from None
    if numbers.shape != shape or not ((numbers >= least) & (np.abs(numbers) <= 1e12)).all():
        raise InputError(mend)
    return numbers
