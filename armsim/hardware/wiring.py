"""From setpoints to servo angles, and from those to pulse widths in µs."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from armsim.arrays import Array, Range
from armsim.errors import SceneError
from armsim.kinematics.servos import Pulses
from armsim.scene.scene import Scene
from armsim.units import angle_text, number

SLACK = 1e-5  # rad by which rounding may pass a servo's range


def _along(values: ArrayLike, given: Array, wanted: Array) -> Array:
    """Straight lines between the points, which go on past the outer ones."""
    order = given.argsort()
    given, wanted, at = given[order], wanted[order], np.asarray(values, dtype=float)
    piece = np.clip(np.searchsorted(given, at) - 1, 0, len(given) - 2)
    return np.asarray(wanted[piece] + (at - given[piece]) * (np.diff(wanted) / np.diff(given))[piece])


class ServoChannel(NamedTuple):
    """One servo. Its angles are its own, not its joint's."""

    name: str
    pin: int | None
    pulses: Pulses
    range: Range
    speed: float  # rad/s

    def width(self, angles: ArrayLike) -> Array:
        """The pulse widths for these angles, in µs."""
        return _along(angles, *np.array(self.pulses).T)

    def angle(self, widths: ArrayLike) -> Array:
        """The inverse of `width`."""
        return _along(widths, *np.array(self.pulses).T[::-1])

    @property
    def calibrated(self) -> Range:
        """The range of angles that its `pulses` span."""
        return self.pulses[0][0], self.pulses[-1][0]

    def usable(self, widths: Range) -> Range:
        """The part of its range that `pulses` covers, and that a board with these widths can ask for."""
        lows, highs = zip(self.range, self.calibrated, sorted(self.angle(widths).tolist()), strict=True)
        return max(lows), min(highs)

    def fault(self, angle: float, widths: Range) -> str | None:
        """Why it cannot go there, with the mend."""
        needs = f"{self.name} would need {angle_text(angle)}"
        for (low, high), what, mend in (
            (self.range, "its range of", "Change the move there."),
            (self.calibrated, "what its pulses cover,", "Add a pair to pulses, or narrow its range."),
        ):
            if not low - SLACK <= angle <= high + SLACK:
                return f"{needs}, outside {what} {angle_text(low)} to {angle_text(high)}. {mend}"
        low, high = self.usable(widths)
        if low - SLACK <= angle <= high + SLACK:
            return None
        return (
            f"{needs}, a pulse of {number(float(self.width(angle)), 0)} µs, and the board gives "
            f"{widths[0]} to {widths[1]} µs. Keep it from {angle_text(low)} to {angle_text(high)}."
        )


class Wiring:
    """A scene's servos: the joints', then the pen's and the jaws', if it has those."""

    def __init__(self, scene: Scene) -> None:
        self.scene, self.arm = scene, scene.arm
        pen, jaws = scene.design.pen, scene.design.jaws
        self.channels = [
            ServoChannel(
                f"servo {n}", servo.pin, servo.pulses, servo.range, link.max_speed * abs(servo.direction)
            )
            for n, (spec, link) in enumerate(zip(scene.specs, scene.body.links, strict=True), 1)
            if (servo := spec.servo)
        ]
        self._pen, self._jaws = pen and (pen.up, pen.down), jaws and (jaws.open, jaws.closed)
        for name, tool, ends in (("the pen's servo", pen, self._pen), ("the jaws' servo", jaws, self._jaws)):
            if tool and ends:
                self.channels.append(
                    ServoChannel(name, tool.pin, tool.pulses, (min(ends), max(ends)), tool.max_speed)
                )

    def angles(self, setpoints: ArrayLike, pen: ArrayLike, grip: ArrayLike) -> Array:
        """(N, n), (N,), (N,) -> (N, channels). `pen` and `grip` run from 0, up or open, to 1."""
        tools = [
            np.interp(np.asarray(shares, dtype=float), (0, 1), ends)
            for shares, ends in ((pen, self._pen), (grip, self._jaws))
            if ends
        ]
        return np.column_stack([self.arm.servos.from_joints(setpoints), *tools])

    def widths(self, angles: Array) -> Array:
        """(..., servos) angles -> pulse widths in µs."""
        return np.stack([channel.width(angles[..., i]) for i, channel in enumerate(self.channels)], axis=-1)

    def first_fault(self, angles: Array, widths: Range) -> tuple[int, str] | None:
        """The first of these rows that cannot be sent, and why."""
        low, high = np.array([channel.usable(widths) for channel in self.channels]).T
        for row, index in np.argwhere(~((low - SLACK <= angles) & (angles <= high + SLACK)))[:1].tolist():
            return row, self.channels[index].fault(angles[row, index], widths) or ""
        return None

    def pins(self) -> dict[int, str]:
        """Each servo's pin and name. Raises SceneError unless the arm is fully wired."""
        source, named = self.scene.source, dict[int, str]()
        if bare := [str(n) for n, spec in enumerate(self.scene.specs, 1) if spec.servo is None]:
            raise SceneError(
                source,
                f"it declares no servo for link {', '.join(bare)}. Give each link one, such as "
                "servo = { zero = 90, pin = 9 }, or type its pin in the window's Drive tab.",
            )
        for name, pin, *_ in self.channels:
            if pin is None:
                raise SceneError(
                    source, f"{name} has no pin. Add the one that it is wired to, such as pin = 9."
                )
            named[pin] = name
        if clash := self.clash:
            raise SceneError(source, clash)
        return named

    @property
    def clash(self) -> str | None:
        """Of two servos on one pin."""
        for first, second in combinations(self.channels, 2):
            if first.pin is not None and first.pin == second.pin:
                return f"{first.name} and {second.name} are both on pin {first.pin}. Give each its own."
        return None
