"""Whether each motor is big enough."""

from dataclasses import replace
from typing import NamedTuple

from armsim.simulation.runner import Played


class MotorNeeds(NamedTuple):
    """N·m and rad/s."""

    holding_torque: float  # the worst anywhere in the workspace
    peak_torque: float
    max_torque: float
    peak_speed: float
    max_speed: float

    @property
    def verdict(self) -> str:
        if self.holding_torque > self.max_torque:
            return "too weak in some poses"
        if self.peak_torque >= self.max_torque:
            return "saturates"
        return "too fast" if self.peak_speed > 1.02 * self.max_speed else "ok"


def motor_needs(played: Played) -> tuple[MotorNeeds, ...]:
    scene, effort = played.simulation.scene, played.effort
    body = replace(scene.body, payload=scene.duty.most_payload)
    holding = body.worst_holding_torques()
    columns = (holding, effort.peak_torque, body.max_torques, effort.peak_speed, body.max_speeds)
    return tuple(MotorNeeds(*map(float, row)) for row in zip(*columns, strict=True))
