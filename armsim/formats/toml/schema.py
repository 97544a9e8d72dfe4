"""Format 1: every key that a scene may hold. Each description completes "… must be"."""

from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

FORMAT = 1

Number = Annotated[float, Meta(ge=-1e9, le=1e9, description="a finite number")]
Angle = Annotated[float, Meta(ge=-1e5, le=1e5, description="an angle in degrees")]
Size = Annotated[float, Meta(ge=1e-9, le=1e9, description="a number above 0 (from 1e-9 to 1e9)")]
Amount = Annotated[float, Meta(ge=0, le=1e12, description="a number, 0 or more (up to 1e12)")]
Seconds = Annotated[float, Meta(ge=0, le=1e300, description="a time in seconds, 0 or more")]
Numbers = Annotated[list[Number], Meta(description="a list of numbers within ±1e9, such as [1, 0.5]")]
Angles = Annotated[list[Angle], Meta(description="a list of angles in degrees, such as [90, -45]")]
Span = Annotated[tuple[Angle, Angle], Meta(description="two angles in degrees, such as [-90, 90]")]
Text = Annotated[str, Meta(description="text in quotes")]
Switch = Annotated[bool, Meta(description="true or false")]
Table = Annotated[dict[str, Any], Meta(description="a table, written { key = value, … }")]
Gravity = Annotated[float, Meta(ge=0, le=1000, description="from 0 to 1000 m/s², as it already points down")]


class Top(Struct):
    arm: Table
    format: Annotated[int, Meta(ge=1, description="the whole number 1")] = FORMAT
    name: Text = ""
    description: Text = ""
    units: Literal["m", "cm", "mm", "in"] = "m"
    gravity: Gravity = 9.81
    loop: Switch = False
    control: Table = {}
    steps: Annotated[list[Table], Meta(description="tables that are each headed [[steps]]")] = []


class ArmTable(Struct):
    links: Annotated[
        list[Any], Meta(min_length=1, description="a list of lengths, such as [2, 1], or of tables")
    ]
    start: Angles | None = None
    payload: Amount = 0.0
    gripper: Amount = 0.0


class ControlTable(Struct):
    feedforward: Literal["none", "gravity", "model"] | None = None
    profile: Literal["smooth", "step"] | None = None
    anti_windup: Switch | None = None


class LinkTable(Struct):
    length: Size | None = None
    dh: Table | None = None
    mass: Size | None = None
    limits: Span | None = None
    max_speed: Size | None = None
    max_torque: Size | None = None
    damping: Amount | None = None
    rotor_inertia: Amount | None = None
    pid: Table | None = None
    servo: Table | None = None


class DHTable(Struct):
    a: Number = 0.0
    alpha: Angle = 0.0
    d: Number = 0.0
    theta: Angle = 0.0


class PIDTable(Struct):
    kp: Amount = 0.0
    ki: Amount = 0.0
    kd: Amount = 0.0


class ServoTable(Struct):
    zero: Angle = 0.0
    direction: Literal[1, -1] = 1
    range: Span = (0.0, 180.0)
    linked: Switch = False


class Aimed(Struct, kw_only=True):
    phi: Angle | None = None
    elbow: Literal["down", "up"] | None = None


class PathStep(Aimed, kw_only=True):
    speed: Size | None = None


class MoveToStep(Aimed):
    move_to: Numbers
    watch: Size | None = None


class JointsStep(Struct):
    joints: Angles
    watch: Size | None = None


class WaitStep(Struct):
    wait: Seconds


class TorquesStep(Struct):
    torques: Numbers
    duration: Seconds


class PushStep(Struct):
    push: Numbers
    duration: Seconds


class LineStep(PathStep):
    line_to: Numbers


class ArcStep(PathStep):
    arc_to: Numbers
    via: Numbers


class CircleStep(PathStep):
    circle: Numbers
    radius: Size


class FollowStep(PathStep):
    follow: Text


class DrawStep(PathStep):
    draw: Text
    box: Numbers | None = None
    height: Number | None = None


class PenStep(Struct):
    pen: Literal["down", "up"]


class PayloadStep(Struct):
    payload: Amount


class SayStep(Struct):
    say: Text


class ControlStep(Struct):
    control: Table


STEPS: dict[str, type[Struct]] = {
    "move_to": MoveToStep,
    "joints": JointsStep,
    "wait": WaitStep,
    "torques": TorquesStep,
    "line_to": LineStep,
    "arc_to": ArcStep,
    "circle": CircleStep,
    "follow": FollowStep,
    "draw": DrawStep,
    "pen": PenStep,
    "payload": PayloadStep,
    "push": PushStep,
    "say": SayStep,
    "control": ControlStep,
}

# Where a key belongs, for the message when it turns up somewhere else.
HOMES: dict[type[Struct], str] = {
    Top: "at the top of the file, above every [heading]",
    ArmTable: "under [arm]",
    ControlTable: "under [control]",
    LinkTable: "under [[arm.links]]",
    PIDTable: "in a link's pid = { … }",
    DHTable: "in a link's dh = { … }",
    ServoTable: "in a link's servo = { … }",
}
