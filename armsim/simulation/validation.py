"""Checks on commands that come straight from a program, which no scene reader has seen."""

import dataclasses
import math
from typing import get_args

import numpy as np

from armsim.errors import InputError, suggestion
from armsim.kinematics.arm import Arm, Elbow
from armsim.simulation.commands import Command, Feedforward, Profile

_CHOICES = {"elbow": get_args(Elbow), "feedforward": get_args(Feedforward), "profile": get_args(Profile)}
_POINTS = ("point", "via", "centre", "force", "shift")
_LEAST = {"duration": 0.0, "watch": 0.0, "mass": 0.0, "radius": 1e-9, "speed": 1e-9, "phi": -math.inf}


def validated(command: Command, arm: Arm) -> Command:
    """The same command with plain tuples of floats, or InputError."""
    if not isinstance(command, Command) or not dataclasses.is_dataclass(command):
        raise InputError(f"{command!r} is not a command. Send one such as armsim.MoveTo((1, 2)).")
    plain = {}
    for name, value in vars(command).items():
        place = f"{type(command).__name__}'s {name} is {value!r}"
        if value is None:
            continue
        if name in _CHOICES and value not in _CHOICES[name]:
            raise InputError(f"{place}. {suggestion(str(value), _CHOICES[name])}")
        if name in _LEAST and not (_LEAST[name] <= value and abs(value) < 1e12):
            raise InputError(f"{place}. Give a finite number{' above 0' * (name != 'phi')}.")
        if name in (*_POINTS, "pose", "torques"):
            count = arm.dimensions if name in _POINTS else arm.joint_count
            numbers = np.asarray(value, dtype=float)
            if numbers.shape != (count,) or not (np.abs(numbers) < 1e12).all():
                raise InputError(f"{place}. This arm takes {count} finite numbers there.")
            plain[name] = tuple(numbers.tolist())
    if vars(command).get("phi") is not None and not arm.takes_phi:
        raise InputError("only a planar three-link arm can choose φ. Leave phi out.")
    return dataclasses.replace(command, **plain)
