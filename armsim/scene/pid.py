"""A joint's gains as its scene gives them: in torque, volts or duty, and for each unit of its travel."""

import math
from typing import Annotated, NamedTuple

from armsim import keys as k
from armsim.control.pid import Gains
from armsim.scene.motors import MotorSpec
from armsim.units import UNITS

OUTPUTS = ("Nm", "V", "duty")
ANGLES = {"rad": 1.0, "deg": math.pi / 180, "turn": math.tau}
LENGTHS = {name: unit.metres for name, unit in UNITS.items()}


class PidSpec(NamedTuple):
    """In the user's own units, unlike the rest of a link: what a volt is worth depends on the motor."""

    kp: k.Amount = 0.0
    ki: k.Amount = 0.0
    kd: k.Amount = 0.0
    output: Annotated[str, k.choice(*OUTPUTS, N="Nm")] = "Nm"
    per: Annotated[str, k.choice(*ANGLES, *LENGTHS)] | None = None  # None is rad, or m on a slide
    integral_limit: k.Amount | None = None

    def problem(self, motor: MotorSpec | None, slides: bool) -> str | None:
        """Why these units do not suit that joint, if they do not."""
        if self.per and self.per not in (travels := LENGTHS if slides else ANGLES):
            return (
                f'per is "{self.per}", but this joint {"slides" if slides else "turns"}. '
                f"Choose {k.choice(*travels).wanted}."
            )
        if self.output != "Nm" and motor is None:
            return (
                f'output is "{self.output}", which needs a motor, and this link has none. Give it one, as in '
                'motor = { name = "neo", gear = 100 }, or choose the output "Nm".'
            )
        if self.output == "V" and motor and not motor.voltage:
            return (
                'output is "V", but the motor has no voltage. Add the one that its stall torque is for, '
                'as in voltage = 12, or choose the output "duty".'
            )
        return None


class JointGains(NamedTuple):
    """A `PidSpec` with the motor that gives its units their size."""

    spec: PidSpec
    stall: float  # at the joint
    voltage: float | None

    @property
    def effort(self) -> float:
        """N·m, or N on a slide, for each unit of the output."""
        return {"Nm": 1.0, "V": self.stall / (self.voltage or 1.0), "duty": self.stall}[self.spec.output]

    @property
    def scale(self) -> float:
        """SI units for each of the spec's, in any of the three gains."""
        return self.effort / (ANGLES | LENGTHS)[self.spec.per or "rad"]

    @property
    def gains(self) -> Gains:
        """In SI units."""
        return Gains(self.spec.kp * self.scale, self.spec.ki * self.scale, self.spec.kd * self.scale)

    @property
    def integral_limit(self) -> float:
        """In SI units, and infinite if there is none."""
        return math.inf if self.spec.integral_limit is None else self.spec.integral_limit * self.effort

    def with_gains(self, gains: Gains) -> "JointGains":
        """Other `gains`, given in SI units, with the same units and limit."""
        kp, ki, kd = (gain / self.scale for gain in gains)
        return self._replace(spec=self.spec._replace(kp=kp, ki=ki, kd=kd))

    def in_units(self, output: str | None = None, per: str | None = None) -> "JointGains":
        """The same controller, written in other units. None keeps a unit."""
        spec = self.spec._replace(output=output or self.spec.output, per=per or self.spec.per)
        other = self._replace(spec=spec)
        limit = spec.integral_limit and self.integral_limit / other.effort
        return other._replace(spec=spec._replace(integral_limit=limit)).with_gains(self.gains)
