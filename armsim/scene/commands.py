"""Everything that an arm can be told to do. A click, a key and a scene's step all become one of these."""

from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import ClassVar, Literal

from armsim.arrays import Array, Point, Pose, Shared
from armsim.control.pid import Gains
from armsim.kinematics.arm import Elbow
from armsim.motion.placement import Box

Feedforward = Literal["none", "gravity", "model"]
Profile = Literal["smooth", "step"]


class Command(Shared):
    kind: ClassVar[str]  # the step's leading key in a scene


class Setting(Command):
    """Takes no time, and leaves a running move alone."""


@dataclass(frozen=True)
class MoveTo(Command):
    """Bring the tip to `point`. With `watch`, the step lasts that many seconds, settled or not."""

    kind = "move_to"
    point: Point
    phi: float | None = None
    elbow: Elbow | None = None
    watch: float | None = None


@dataclass(frozen=True)
class MoveJoints(Command):
    kind = "joints"
    pose: Pose
    watch: float | None = None


@dataclass(frozen=True)
class Steer(Command):
    """A target that follows the pointer. It goes on from the last goal, on the same elbow."""

    kind = "move_to"
    point: Point
    phi: float | None = None


@dataclass(frozen=True)
class Jog(Command):
    """Turn one joint's goal by `angle`, as far as its limits allow."""

    kind = "joints"
    joint: int
    angle: float


@dataclass(frozen=True)
class JogTip(Command):
    kind = "move_to"
    shift: Point


@dataclass(frozen=True)
class Wait(Command):
    kind = "wait"
    duration: float


@dataclass(frozen=True)
class Torques(Command):
    """Open loop: the controllers are off for `duration` seconds."""

    kind = "torques"
    torques: tuple[float, ...]
    duration: float


@dataclass(frozen=True)
class Push(Command):
    """A force on the tip, in newtons, for `duration` seconds."""

    kind = "push"
    force: Point
    duration: float


@dataclass(frozen=True)
class Motors(Command):
    kind = "motors"
    on: bool


@dataclass(frozen=True, eq=False)
class PathCommand(Command):
    _: KW_ONLY
    speed: float | None = None  # of the tip, m/s
    phi: float | None = None
    elbow: Elbow | None = None


@dataclass(frozen=True, eq=False)
class LineTo(PathCommand):
    kind = "line_to"
    point: Point


@dataclass(frozen=True, eq=False)
class ArcTo(PathCommand):
    kind = "arc_to"
    point: Point
    via: Point


@dataclass(frozen=True, eq=False)
class Circle(PathCommand):
    kind = "circle"
    centre: Point
    radius: float


@dataclass(frozen=True, eq=False)
class Follow(PathCommand):
    kind = "follow"
    points: Array = field(repr=False)
    file: Path


@dataclass(frozen=True, eq=False)
class Draw(PathCommand):
    kind = "draw"
    strokes: tuple[Array, ...] = field(repr=False)
    file: Path
    box: Box | None = None
    height: float | None = None  # of the paper, for a 3D arm
    warning: str | None = None


@dataclass(frozen=True)
class Payload(Setting):
    kind = "payload"
    mass: float


@dataclass(frozen=True)
class Say(Setting):
    kind = "say"
    text: str


@dataclass(frozen=True)
class Pen(Setting):
    kind = "pen"
    down: bool


@dataclass(frozen=True)
class Control(Setting):
    """Change what is not None."""

    kind = "control"
    feedforward: Feedforward | None = None
    profile: Profile | None = None
    anti_windup: bool | None = None


@dataclass(frozen=True)
class Retune(Setting):
    kind = "gains"
    gains: tuple[Gains, ...]


@dataclass(frozen=True)
class Gravity(Setting):
    kind = "gravity"
    acceleration: float


@dataclass(frozen=True)
class Pull(Setting):
    """A force on the tip that stays until None replaces it."""

    kind = "push"
    force: Point | None
