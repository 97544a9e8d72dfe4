"""What a scene that teaches opens with, and what it asks of the student."""

from pathlib import Path
from typing import Annotated, NamedTuple

from armsim import keys as k
from armsim.arrays import Point
from armsim.scene.commands import ElbowSide

_Degrees = Annotated[float, k.SIZE._replace(measure="angle")]


class Lesson(NamedTuple):
    """`overshoot` to `chatter` are the most that its steps may show, with the student's settings."""

    overshoot: k.Size | None = None  # % of a move
    settling: k.Size | None = None  # s
    error: _Degrees | None = None  # over the last third of each move
    stray: _Degrees | None = None  # from the setpoint, at any time
    chatter: k.Size | None = None  # N·m RMS, of the change in torque from one tick to the next
    reach: k.Position | None = None  # where the student is to bring the tip
    elbow: ElbowSide | None = None  # and how
    shows: Annotated[str, k.choice("gains", "maths", "map", "ellipse")] | None = None
    next: k.Text | None = None  # a scene's file beside this one, or a bundled scene's name
    phi: k.Angle | None = None  # the tool's direction at `reach`
    singular: k.Switch = False  # whether the pose there must be a singular one
    by: Annotated[str, k.choice("joints", "target")] | None = None  # what the student is to set
    question: k.Text | None = None  # whose answer is `reach`, which is then not shown
    instruction: k.Text | None = None  # what to try, which stays in view. By default, the last caption.

    def next_from(self, folder: Path) -> Path | str | None:
        """What to open after this lesson, whose file is in `folder`."""
        return folder / self.next if self.next and self.next.lower().endswith(".toml") else self.next

    @property
    def flag(self) -> Point | None:
        """The point to mark in the view."""
        return None if self.question else self.reach
