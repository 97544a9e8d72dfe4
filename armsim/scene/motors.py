"""A motor as a scene or the catalogue gives it."""

import math
from typing import Annotated, NamedTuple

from armsim import keys as k
from armsim.control.sensors import Delay, Steps
from armsim.dynamics.motors import Motor

_JointSize = Annotated[float, k.SIZE._replace(measure="joint")]
_JointGap = Annotated[float, k.AMOUNT._replace(measure="joint")]

_UNCONVERTED = ("load_friction", "full_drive_at", "dead_band", "backlash", "delay", "mass")  # by `at_joint`


class MotorSpec(NamedTuple):
    """None is the catalogue's value, or with no `name` the ideal. Angles are at the joint."""

    name: k.Text | None = None
    gear: Annotated[float, k.Key("a ratio above 0, such as 100", least=1e-3, most=1e5)] | None = None
    stall_torque: k.Size | None = None  # before the gear, as the next two are
    free_speed: _JointSize | None = None
    friction: k.Amount | None = None
    load_friction: Annotated[float, k.Key("a share from 0 to 0.95", least=0, most=0.95)] | None = None
    full_drive_at: _JointSize | None = None
    dead_band: _JointGap | None = None
    backlash: _JointGap | None = None
    mass: k.Amount | None = None
    time_constant: (
        Annotated[float, k.Key("a time in seconds, from 0.001 to 10", least=1e-3, most=10)] | None
    ) = None
    delay: Delay | None = None
    steps: Steps | None = None  # of its own encoder
    p_gain: Annotated[float, k.Key("a bus servo's P gain, from 1 to 16383", least=1, most=16383)] | None = (
        None
    )

    def with_p_gain(self, p_gain: float | None) -> "MotorSpec":
        """A servo with twice the gain gives its all at half the error."""
        if not (p_gain and self.p_gain and self.full_drive_at):
            return self
        return self._replace(full_drive_at=self.full_drive_at * self.p_gain / p_gain, p_gain=p_gain)

    voltage: k.Size | None = None  # that the stall torque and the free speed are for

    def over(self, entry: "MotorSpec") -> "MotorSpec":
        """With the catalogue's entry for what it leaves out. A gear shrinks that entry's angles."""
        gear, entry = self.gear or 1.0, entry.with_p_gain(self.p_gain)
        angles = {name: getattr(entry, name) for name in ("full_drive_at", "dead_band", "backlash")}
        geared = entry._asdict() | {name: angle / gear for name, angle in angles.items() if angle}
        geared["p_gain"] = (
            None if self.full_drive_at else entry.p_gain
        )  # the entry's goes with its own stiffness
        geared["steps"] = entry.steps and max(round(entry.steps * gear), 2)
        return MotorSpec(**geared | {name: own for name, own in self._asdict().items() if own is not None})

    def at_joint(self, usual_torque: float, max_torque: float | None, passes: int) -> Motor:
        """With no stall_torque, it stalls at the link's max_torque. With both, that limits the current."""
        gear = self.gear or 1.0
        stall = self.stall_torque * gear if self.stall_torque else max_torque or usual_torque
        return Motor(
            stall,
            stall * gear / self.free_speed if self.free_speed else 0.0,
            max_torque or math.inf,
            **{name: getattr(self, name) or 0.0 for name in _UNCONVERTED},
            passes=passes,
        )


class CatalogueEntry(NamedTuple):
    """A motor that a scene can name, where its figures come from, and how far to trust them."""

    title: str
    spec: MotorSpec
    source: str
    trust: str
