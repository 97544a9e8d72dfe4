"""The outer tables of format 1. Links and steps declare their own keys, in `scene`."""

from typing import Annotated, Any, NamedTuple

from armsim import keys as k
from armsim.control.sensors import Sensor
from armsim.kinematics.dh import DHRow
from armsim.kinematics.servos import Servo
from armsim.scene.commands import Feedforward, Profile
from armsim.scene.lesson import Lesson
from armsim.scene.links import BOARD_NAMES, MOTOR, LinkSpec
from armsim.scene.motors import MotorSpec
from armsim.scene.mounting import ORIGIN, Origin
from armsim.scene.pid import PidSpec
from armsim.scene.tools import JawsServo, PenServo
from armsim.units import STANDARD_GRAVITY, UNITS
from armsim.world.world import Obstacle, Part, World

FORMAT = 1


class Top(NamedTuple):
    """The keys at the top of a scene's file."""

    arm: k.RawTable
    format: Annotated[int, k.Key("the whole number 1", int, least=1)] = FORMAT
    name: k.Text = ""
    description: k.Text = ""
    units: Annotated[str, k.choice(*UNITS)] = "m"
    gravity: Annotated[float, k.Key("from 0 to 1000 m/s², as it already points down", least=0, most=1000)] = (
        STANDARD_GRAVITY
    )
    loop: k.Switch = False
    control: k.RawTable | None = None
    world: k.RawTable | None = None
    lesson: k.RawTable | None = None
    steps: Annotated[list[Any], k.Key("tables that are each headed [[steps]]", list)] | None = None


class ArmTable(NamedTuple):
    links: Annotated[list[Any], k.Key("a list of lengths, such as [2, 1], or of tables", list)] | None = None
    start: k.JointValues | None = None
    payload: k.Amount = 0.0
    gripper: k.Gap = 0.0
    convention: Annotated[str, k.choice("standard", "modified")] = "standard"
    board: Annotated[str, k.choice(*BOARD_NAMES)] = "firmata"
    urdf: k.File | None = None
    tip: k.Text | None = None
    base: Annotated[Origin, ORIGIN] = Origin()
    tool: Annotated[Origin, ORIGIN] = Origin()
    pen: Annotated[PenServo, k.Key("a table, such as { pin = 6, up = 90, down = 60 }", PenServo)] | None = (
        None
    )
    jaws: (
        Annotated[JawsServo, k.Key("a table, such as { pin = 5, open = 90, closed = 30 }", JawsServo)] | None
    ) = None
    motor: Annotated[MotorSpec, MOTOR] | None = None  # of each turning joint that names none


class ControlTable(NamedTuple):
    feedforward: Feedforward = "gravity"
    profile: Profile = "smooth"
    anti_windup: k.Switch = True
    rate: Annotated[float, k.Key("from 1 to 1000, in Hz", least=1, most=1000)] = 1000


# Where a key belongs, for the message when it turns up somewhere else.
HOMES: dict[type, str] = {
    Top: "at the top of the file, above every [heading]",
    ArmTable: "under [arm]",
    ControlTable: "under [control]",
    LinkSpec: "under [[arm.links]]",
    Lesson: "under [lesson]",
    World: "under [world]",
    Obstacle: "under [[world.obstacles]]",
    Part: "under [[world.parts]]",
    Origin: "in the arm's base = { … } or tool = { … }",
    PidSpec: "in a link's pid = { … }",
    DHRow: "in a link's dh = { … }",
    Servo: "in a link's servo = { … }",
    MotorSpec: "in a link's motor = { … }",
    Sensor: "in a link's sensor = { … }",
}
