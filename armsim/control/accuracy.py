"""How far from its target the tip of a real arm may come to rest."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array
from armsim.control.sampled import Channel
from armsim.dynamics.body import Body
from armsim.dynamics.surveys import greatest, survey_poses


class TipError(NamedTuple):
    """Metres, if every joint errs the same way."""

    droop: float  # a position servo pushes only as hard as it is off, against its load and friction
    dead_band: float
    backlash: float
    sensor: float  # its steps and offset

    @property
    def total(self) -> float:
        return sum(self)


def _causes(body: Body, channels: Sequence[Channel], poses: Array) -> Array:
    """(..., n) -> (..., 4): each shaft's error, times how far the tip moves with that shaft."""
    arm, motors, count = body.arm, body.motors, len(channels)
    nudges = 1e-6 * body.joints(np.eye(count))
    moment_arms = (
        np.linalg.norm(arm.tip(poses[..., None, :] + nudges) - arm.tip(poses)[..., None, :], axis=-1) / 1e-6
    )
    lifting = (np.abs(body.torques(poses)) + body.frictions) / (1 - motors.load_friction)
    sensors = [channel.step / 2 + abs(channel.sensor.offset) for channel in channels]
    errors = (lifting / motors.stall * motors.full_drive_at, motors.dead_band, motors.backlash / 2, sensors)
    return np.stack([(moment_arms * error).sum(axis=-1) for error in errors], axis=-1)


def tip_error(body: Body, channels: Sequence[Channel], pose: Sequence[float]) -> TipError:
    """The error at one pose, by cause."""
    return TipError(*_causes(body, channels, np.array(pose)).tolist())


def worst_tip_error(body: Body, channels: Sequence[Channel]) -> tuple[float, TipError]:
    """The greatest total within the limits, and the greatest of each cause, which may be in other poses."""

    def measure(poses: Array) -> Array:
        causes = _causes(body, channels, poses)
        return np.concatenate([causes.sum(axis=-1, keepdims=True), causes], axis=-1)

    total, *causes = greatest(body.arm, measure).tolist()
    return total, TipError(*causes)


def usual_tip_error(body: Body, channels: Sequence[Channel]) -> float:
    """The median total, over poses of all kinds."""
    poses = body.arm.limits.squeeze(survey_poses(body.arm))
    return float(np.median(_causes(body, channels, poses).sum(axis=-1)))
