"""An arm as its scene gives it: each link's keys, and the chain that they make."""

from functools import lru_cache
from typing import Annotated, NamedTuple
from weakref import WeakValueDictionary

from armsim import keys as k
from armsim.arrays import Point, Range
from armsim.control.sensors import Sensor
from armsim.kinematics.arm import Arm
from armsim.kinematics.dh import DHArm, DHRow
from armsim.kinematics.planar import PlanarArm
from armsim.kinematics.servos import Servo
from armsim.kinematics.spatial import SpatialArm
from armsim.scene.motors import MotorSpec
from armsim.scene.mounting import Origin
from armsim.scene.pid import PidSpec
from armsim.scene.robot import Robot
from armsim.scene.tools import JawsServo, PenServo
from armsim.world.hulls import Hull

_CENTRE = k.Key("a distance along the link, or [x, y, z]", measure="length", counts=(k.ALONE, 2, 3))
_INERTIA = k.AMOUNT._replace(wanted="a number, 0 or more, or [xx, yy, zz]", counts=(k.ALONE, 3))
MOTOR = k.Key(
    'a name such as "sg90", or a table such as { name = "neo", gear = 100 }', MotorSpec, rule="named"
)


BOARD_NAMES = ("firmata", "pca9685", "feetech")


class LinkSpec(NamedTuple):
    """In SI units. None asks for the URDF's value, or else the default."""

    length: k.Length | None = None
    dh: Annotated[DHRow, k.table_of(DHRow)] | None = None
    mass: k.Size | None = None
    limits: Annotated[Range, k.SPAN._replace(measure="joint")] | None = None
    max_speed: Annotated[float, k.SIZE._replace(measure="joint")] | None = None
    max_torque: k.Size | None = None
    damping: k.Amount | None = None
    rotor_inertia: k.Amount | None = None
    pid: Annotated[PidSpec, k.table_of(PidSpec)] | None = None
    servo: Annotated[Servo, k.table_of(Servo)] | None = None
    joint: k.Text | None = None
    slides: k.Switch = False
    centre: Annotated[float | Point, _CENTRE] | None = None
    inertia: Annotated[float | Point, _INERTIA] | None = None
    radius: k.Gap | None = None  # half its thickness
    friction: k.Amount | None = None
    motor: Annotated[MotorSpec, MOTOR] | None = None
    sensor: Annotated[Sensor, k.table_of(Sensor)] | None = None
    fixed: k.Switch = False  # a DH row with no joint


class Design(NamedTuple):
    """A scene's [arm] table: its links, and the URDF that they override, if any."""

    specs: tuple[LinkSpec, ...]
    unit: str = "m"
    gripper: float = 0.0
    convention: str = "standard"
    robot: Robot | None = None
    pen: PenServo | None = None
    jaws: JawsServo | None = None
    board: str = "firmata"
    hulls: tuple[Hull, ...] = ()  # of the URDF's collision shapes
    base: Origin = Origin()  # `robot` already has these two applied
    tool: Origin = Origin()
    fixed_rows: tuple[tuple[int, DHRow], ...] = ()  # each with its place in the DH table

    @property
    def rows(self) -> list[LinkSpec]:
        """The links as the scene lists them: `specs`, which has one for each joint, and the fixed rows."""
        rows = list(self.specs)
        for place, row in self.fixed_rows:
            rows.insert(place, LinkSpec(dh=row, fixed=True))
        return rows

    @property
    def rated_specs(self) -> tuple[LinkSpec, ...]:
        """With the URDF's values in place of those that the scene leaves out."""
        if self.robot is None:
            return self.specs
        return tuple(
            spec._replace(**{n: value for n, value in rated._asdict().items() if getattr(spec, n, 0) is None})
            for spec, ratings in zip(self.specs, self.robot.ratings, strict=True)
            for rated in [
                ratings._replace(max_torque=None) if spec.motor and spec.motor.stall_torque else ratings
            ]
        )

    @property
    def arm(self) -> Arm:
        """Designs that differ only in masses, motors, gains or wiring share it."""
        shapes = tuple(
            LinkSpec(
                spec.length,
                spec.dh,
                limits=spec.limits,
                servo=spec.servo and spec.servo.unwired,
                slides=spec.slides,
            )
            for spec in self.rated_specs
        )
        return _arm(self._replace(specs=shapes, pen=None, jaws=None, board="", hulls=()))


_in_use: WeakValueDictionary[Design, Arm] = WeakValueDictionary()


@lru_cache(maxsize=8)
def _arm(design: Design) -> Arm:
    """Arms are told apart by identity, so one that is still in use must outlast the cache."""
    return _in_use.get(design) or _in_use.setdefault(design, _new_arm(design))


def _new_arm(design: Design) -> Arm:
    specs, unit, gripper, convention, robot, *_ = design
    limits, servos = [spec.limits for spec in specs], [spec.servo for spec in specs]
    if robot:
        return SpatialArm(robot.chain, limits, servos=servos, unit=unit)
    if rows := [spec.dh for spec in design.rows if spec.dh]:
        return DHArm(
            rows,
            limits,
            gripper=gripper,
            servos=servos,
            unit=unit,
            convention=convention,
            slides=[spec.slides for spec in design.rows],
            fixed=[spec.fixed for spec in design.rows],
            base=(*design.base.xyz, *design.base.rpy),
            tool=(*design.tool.xyz, *design.tool.rpy),
        )
    *inner, last = (spec.length or 0.0 for spec in specs)
    return PlanarArm([*inner, last + design.tool.xyz[0]], limits, servos=servos, unit=unit)
