"""From setpoints to servo angles, and from those to the whole numbers that a board sends."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from armsim.arrays import Array, Range
from armsim.errors import SceneError
from armsim.scene.scene import Scene
from armsim.units import angle_text, number

SLACK = 1e-5  # rad by which rounding may pass a servo's range


def _along(values: ArrayLike, given: Array, wanted: Array) -> Array:
    """Straight lines between the points, which go on past the outer ones."""
    order = given.argsort()
    given, wanted, at = given[order], wanted[order], np.asarray(values, dtype=float)
    piece = np.clip(np.searchsorted(given, at) - 1, 0, len(given) - 2)
    return np.asarray(wanted[piece] + (at - given[piece]) * (np.diff(wanted) / np.diff(given))[piece])


class CommandUnit(NamedTuple):
    """What a board's commands are, how far they go, and what it calls a servo's address."""

    noun: str  # such as "pulse"
    symbol: str  # such as "µs"
    address: str  # such as "pin"
    least: float
    most: float
    step: float = 1  # between the commands that the board tells apart
    addresses: range | None = None  # all that it has, if that is known before it is open

    def text(self, command: float) -> str:
        return f"{number(command, 0)} {self.symbol}"


class ServoChannel(NamedTuple):
    """One servo. Its angles are its own, not its joint's."""

    name: str
    address: int | None
    table: tuple[tuple[float, float], ...]  # angles, rising, each with its command
    range: Range
    speed: float  # rad/s
    unit: CommandUnit

    def command(self, angles: ArrayLike) -> Array:
        return _along(angles, *np.array(self.table).T)

    def angle(self, commands: ArrayLike) -> Array:
        """The inverse of `command`."""
        return _along(commands, *np.array(self.table).T[::-1])

    @property
    def calibrated(self) -> Range:
        """The range of angles that its table spans."""
        return self.table[0][0], self.table[-1][0]

    @property
    def usable(self) -> Range:
        """The part of its range that its table covers, and that the board can ask for."""
        sendable = sorted(self.angle([self.unit.least, self.unit.most]).tolist())
        lows, highs = zip(self.range, self.calibrated, sendable, strict=True)
        return max(lows), min(highs)

    def fault(self, angle: float) -> str | None:
        """Why it cannot go there, with the mend."""
        needs, unit = f"{self.name} would need {angle_text(angle)}", self.unit
        for (low, high), what, mend in (
            (self.range, "its range of", "Change the move there."),
            (
                self.calibrated,
                f"what its {unit.noun}s cover,",
                f"Add a pair to {unit.noun}s, or narrow its range.",
            ),
        ):
            if not low - SLACK <= angle <= high + SLACK:
                return f"{needs}, outside {what} {angle_text(low)} to {angle_text(high)}. {mend}"
        low, high = self.usable
        if low - SLACK <= angle <= high + SLACK:
            return None
        return (
            f"{needs}, a {unit.noun} of {unit.text(float(self.command(angle)))}, and the board gives "
            f"{number(unit.least, 0)} to {unit.text(unit.most)}. "
            f"Keep it from {angle_text(low)} to {angle_text(high)}."
        )


class Wiring:
    """A scene's servos: the joints', then the pen's and the jaws', if it has those.

    `pen` is that servo's angle when up and when down, and `jaws` when open and when closed.
    """

    def __init__(
        self,
        scene: Scene,
        channels: Sequence[ServoChannel],
        pen: Range | None = None,
        jaws: Range | None = None,
    ) -> None:
        self.scene, self.arm, self.channels = scene, scene.arm, list(channels)
        self._pen, self._jaws = pen, jaws

    def angles(self, setpoints: ArrayLike, pen: ArrayLike, grip: ArrayLike) -> Array:
        """(N, n), (N,), (N,) -> (N, channels). `pen` and `grip` run from 0, up or open, to 1."""
        tools = [
            np.interp(np.asarray(shares, dtype=float), (0, 1), ends)
            for shares, ends in ((pen, self._pen), (grip, self._jaws))
            if ends
        ]
        return np.column_stack([self.arm.servos.from_joints(setpoints), *tools])

    def joints(self, angles: Array) -> Array:
        """(..., channels) -> (..., n)."""
        return self.arm.servos.to_joints(angles[..., : self.arm.joint_count])

    def crossing(self, here: Array, poses: Array, there: Array) -> Array:
        """(N, channels) angles for (N, n) poses, with the tools' going evenly from `here` to `there`."""
        tools = np.linspace(here, there, len(poses))[:, self.arm.joint_count :]
        return np.column_stack([self.arm.servos.from_joints(poses), tools])

    def commands(self, angles: Array) -> Array:
        """(..., channels) angles -> what the board is sent, before rounding."""
        return np.stack([channel.command(angles[..., i]) for i, channel in enumerate(self.channels)], axis=-1)

    def first_fault(self, angles: Array) -> tuple[int, str] | None:
        """The first of these rows that cannot be sent, and why."""
        low, high = np.array([channel.usable for channel in self.channels]).T
        for row, index in np.argwhere(~((low - SLACK <= angles) & (angles <= high + SLACK)))[:1].tolist():
            return row, self.channels[index].fault(angles[row, index]) or ""
        return None

    def addresses(self) -> dict[int, str]:
        """Each servo's, and its name. Raises SceneError if one has none, or two share one."""
        named = {}
        for channel in self.channels:
            if channel.address is None:
                word = channel.unit.address
                key = "pin" if word == "channel" else word
                raise SceneError(
                    self.scene.source,
                    f"{channel.name} has no {word}. Add the one that it is wired to, such as {key} = 9.",
                )
            if (valid := channel.unit.addresses) and channel.address not in valid:
                word = channel.unit.address
                raise SceneError(
                    self.scene.source,
                    f"{channel.name} is on {word} {channel.address}. "
                    f"Use one of {word}s {valid[0]} to {valid[-1]}.",
                )
            named[channel.address] = channel.name
        if clash := self.clash:
            raise SceneError(self.scene.source, clash)
        return named

    @property
    def clash(self) -> str | None:
        """Of two servos at one address."""
        for first, second in combinations(self.channels, 2):
            if first.address is not None and first.address == second.address:
                where = f"{first.unit.address} {first.address}"
                return f"{first.name} and {second.name} are both on {where}. Give each its own."
        return None
