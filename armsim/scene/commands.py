"""Everything that an arm can be told to do. A click, a key and a scene's step all become one of these."""

from dataclasses import KW_ONLY, dataclass, field
from typing import Annotated, ClassVar, Literal, get_args

from armsim import keys as k
from armsim.arrays import Array, Mask, Point, Pose, Shared
from armsim.control.pid import Gains
from armsim.kinematics.ik.targets import AUTO, Aim, Elbow
from armsim.kinematics.vectors import from_rpy
from armsim.motion.path_ik import PathDoesNotFit
from armsim.motion.placement import Rectangle

Feedforward = Annotated[Literal["none", "gravity", "model"], k.choice("none", "gravity", "model")]
Profile = Annotated[Literal["smooth", "step"], k.choice("smooth", "step")]
ElbowSide = Annotated[Elbow, k.choice(*get_args(Elbow))]
Phi = Annotated[
    float | Literal["auto"],
    k.ANGLE._replace(wanted='an angle in degrees, or "auto"', words=((AUTO, AUTO),), rule="phi"),
]
Rpy = Annotated[
    tuple[float, float, float],
    k.ANGLE._replace(wanted="roll, pitch and yaw in degrees, such as [180, 0, 0]", counts=(3,), rule="space"),
]


class Command(Shared):
    kind: ClassVar[str]  # the step's leading key in a scene
    about: ClassVar[str]  # for the window's list of steps


class Setting(Command):
    """Takes no time, and leaves a running move alone."""


class Aimed(Command):
    """May say how the tool is to point."""

    phi: Phi | None
    rpy: Rpy | None

    @property
    def aim(self) -> Aim:
        return self.phi if self.rpy is None else from_rpy(*self.rpy)


@dataclass(frozen=True)
class MoveTo(Aimed):
    """Bring the tip to `point`. With `watch`, the step lasts that many seconds, settled or not."""

    kind = "move_to"
    about = "Bring the tip to a point"
    point: k.Position
    phi: Phi | None = None
    elbow: ElbowSide | None = None
    watch: k.Size | None = None
    _: KW_ONLY
    rpy: Rpy | None = None
    avoid: k.Switch = True  # or else go directly, and hit what is in the way
    level: k.Switch = False  # keep what the tool carries upright on the way, or fail


@dataclass(frozen=True)
class MoveJoints(Command):
    kind = "joints"
    about = "Bring each joint to an angle"
    pose: k.JointValues
    watch: k.Size | None = None
    _: KW_ONLY
    avoid: k.Switch = True


@dataclass(frozen=True, kw_only=True)
class Solved(MoveJoints):
    """A move to `point`, by the pose that a user's own IK gave. `problem` says how that is wrong."""

    kind = "move_to"
    point: Point
    problem: str | None = None


@dataclass(frozen=True)
class Pick(Aimed):
    """Approach the part with that name, grip it, and lift it."""

    kind = "pick"
    about = "Approach a part, grip it and lift it"
    part: k.Text
    phi: Phi | None = None
    rpy: Rpy | None = None


@dataclass(frozen=True)
class Place(Aimed):
    """Carry the held part until the middle of its underside is at `point`, let go, and draw back."""

    kind = "place"
    about = "Carry the held part, and set it down"
    point: k.Position
    phi: Phi | None = None
    rpy: Rpy | None = None
    _: KW_ONLY
    level: k.Switch | None = None  # true: upright, or fail. False: it may tip. None: try, and else warn.


@dataclass(frozen=True)
class Steer(Aimed):
    """A target that follows the pointer. It goes on from the last goal, on the same elbow."""

    kind = "move_to"
    point: k.Position
    phi: Phi | None = None
    rpy: Rpy | None = None


@dataclass(frozen=True)
class Jog(Command):
    """Move one joint's goal by `angle`, as far as its limits allow."""

    kind = "joints"
    joint: int
    angle: k.Number


@dataclass(frozen=True)
class JogTip(Command):
    kind = "move_to"
    shift: k.Position


@dataclass(frozen=True)
class Wait(Command):
    kind = "wait"
    about = "Hold still"
    duration: k.Seconds


@dataclass(frozen=True)
class Torques(Command):
    """Open loop: the controllers are off for `duration` seconds."""

    kind = "torques"
    about = "Drive the motors with no controller"
    torques: Annotated[Pose, k.NUMBERS._replace(counts="joints")]
    duration: k.Seconds


@dataclass(frozen=True)
class Push(Command):
    """A force on the tip, in newtons, for `duration` seconds."""

    kind = "push"
    about = "A force on the tip"
    force: k.Force
    duration: k.Seconds


@dataclass(frozen=True)
class Grip(Command):
    kind = "grip"
    about = "Open or close the gripper"
    closed: Annotated[
        bool, k.choice(open=False, close=True, closed=True)._replace(wanted='"open" or "close"', kind=bool)
    ]


@dataclass(frozen=True)
class Motors(Command):
    kind = "motors"
    on: k.Switch


@dataclass(frozen=True, eq=False, kw_only=True)
class PathCommand(Aimed):
    speed: k.Length | None = None  # of the tip, each second
    phi: Phi | None = None
    elbow: ElbowSide | None = None
    rpy: Rpy | None = None


@dataclass(frozen=True, eq=False, init=False)
class LineTo(PathCommand):
    kind = "line_to"
    about = "Move the tip in a straight line"
    point: k.Position

    def __init__(
        self,
        point: Point,
        speed: float | None = None,
        phi: Phi | None = None,
        elbow: Elbow | None = None,
        *,
        rpy: Rpy | None = None,
    ) -> None:
        super().__init__(speed=speed, phi=phi, elbow=elbow, rpy=rpy)
        object.__setattr__(self, "point", point)


@dataclass(frozen=True, eq=False)
class Through(PathCommand):
    """Straight lines from the tip through each point, without a stop between."""

    kind = "through"
    about = "Straight lines through several points"
    points: Annotated[
        tuple[Point, ...],
        k.Key("a list of points, such as [[1, 2], [2, 1]]", measure="length", counts="points"),
    ]


@dataclass(frozen=True, eq=False)
class ArcTo(PathCommand):
    kind = "arc_to"
    about = "An arc, by way of a point"
    point: k.Position
    via: k.Position


@dataclass(frozen=True, eq=False)
class Circle(PathCommand):
    kind = "circle"
    about = "A whole circle"
    centre: k.Position
    radius: k.Length


@dataclass(frozen=True, eq=False)
class Follow(PathCommand):
    """The fields after `file` are what it holds."""

    kind = "follow"
    about = "Waypoints from a CSV file"
    file: k.File
    points: Array = field(repr=False)
    are_joints: bool = False
    pen: Mask | None = field(default=None, repr=False)  # whether each point is reached with it down
    aims: Array | None = field(default=None, repr=False)  # for each point: (N, 1) φ, or (N, 4) quaternions
    note: str | None = field(default=None, repr=False)  # which column was taken for what


@dataclass(frozen=True, eq=False)
class Draw(PathCommand):
    kind = "draw"
    about = "A drawing from an SVG file"
    file: k.File
    strokes: tuple[Array, ...] = field(repr=False)
    warning: str | None = None
    box: (
        Annotated[Rectangle, k.Key("[left, bottom, right, top]", measure="length", counts=(4,), rule="box")]
        | None
    ) = None
    height: Annotated[float, k.NUMBER._replace(measure="length", rule="space")] | None = None  # of the paper
    sort: k.Switch = False


@dataclass(frozen=True)
class Payload(Setting):
    kind = "payload"
    about = "Change the mass at the tip"
    mass: k.Amount


@dataclass(frozen=True)
class Say(Setting):
    kind = "say"
    about = "Show a caption"
    text: k.Text


@dataclass(frozen=True)
class Pen(Setting):
    kind = "pen"
    about = "Lower or raise the pen"
    down: Annotated[bool, k.choice(down=True, up=False)._replace(kind=bool)]


@dataclass(frozen=True)
class Control(Setting):
    """Change what is not None. In a scene, these keys are in a table of their own."""

    kind = "control"
    about = "Change feedforward, the profile or anti-windup"
    feedforward: Feedforward | None = None
    profile: Profile | None = None
    anti_windup: k.Switch | None = None


@dataclass(frozen=True)
class Retune(Setting):
    kind = "gains"
    gains: tuple[Gains, ...]
    integral_limits: tuple[float, ...] = ()  # none leaves them as they are


@dataclass(frozen=True)
class Gravity(Setting):
    kind = "gravity"
    acceleration: k.Number


@dataclass(frozen=True)
class Pull(Setting):
    """A force on the tip that stays until None replaces it."""

    kind = "push"
    force: k.Force | None = None


@dataclass(frozen=True)
class LeaveScript(Setting):
    """Finish the present step, and play no more of the scene's."""

    kind = "leave"


@dataclass(frozen=True)
class ShowMisfit(Setting):
    """Mark a path that was refused before it was sent."""

    kind = "misfit"
    misfit: PathDoesNotFit | None


# Those that a scene may hold.
STEPS: dict[str, type[Command]] = {
    step.kind: step
    for step in (
        *(MoveTo, MoveJoints, Wait, Torques, LineTo, Through, ArcTo, Circle, Follow, Draw),
        *(Pick, Place, Grip, Pen, Payload, Push, Say, Control),
    )
}
