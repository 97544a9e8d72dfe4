"""What a column's heading says: the quantity, its joint and its unit."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from armsim.units import KG_CM_PER_NM, UNITS

# The size of each unit, in SI.
LENGTHS = {name: unit.metres for name, unit in UNITS.items()}
ANGLES = {"deg": math.pi / 180, "rad": 1.0, "mrad": 1e-3}
TIMES = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
TORQUES = {"Nm": 1.0, "mNm": 1e-3, "Nmm": 1e-3, "Ncm": 1e-2, "kgcm": 1 / KG_CM_PER_NM}
FORCES = {"N": 1.0}
LIMBS = ("base", "waist", "turntable", "shoulder", "elbow", "forearm", "wrist")  # from the base outwards


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_SPELLINGS = {
    word: name
    for name, words in {
        **dict.fromkeys([*LENGTHS, *ANGLES, *TIMES, *TORQUES, *FORCES], ""),
        **dict.fromkeys(_words("ft feet px pixels pt um μm km mil % percent ma pwm rev turns"), ""),
        **dict.fromkeys(_words("raw ticks counts steps pulses minutes"), ""),
        "m": "metre metres meter meters",
        "cm": "centimetre centimetres centimeter centimeters",
        "mm": "millimetre millimetres millimeter millimeters",
        "in": "inch inches",
        "deg": "° degs degree degrees",
        "rad": "rads radian radians",
        "s": "sec secs second seconds",
        "ms": "msec millis milliseconds",
        "us": "μs usec micros microseconds",
        "ns": "nsec nanos nanoseconds",
    }.items()
    for word in (name.lower(), *words.split())
}
_FILLERS = _words("tip coord coordinate coordinates value axis of field")
_MEASURED = _words("pos position positions measured meas present actual current encoder feedback")
_JOINT = _words("q θ theta th j joint joints angle angles alpha beta gamma phi φ")
_WANTED = _words("goal target command commanded cmd setpoint set sp desired des ref reference")
_ANGLE = _words("q θ theta angle angles pos position positions")
_TORQUE = _words("tau τ torque effort force")
_TIME = _words("t time timestamp stamp elapsed datetime")
_SWITCH = _words("enable enabled on")
_MOTOR = _words("motor motors torque is")
_PEN = _words("pen pendown down draw drawing ink")
_LIFT = _words("penup up lift lifted")
_STATE = _words("is state status flag on")
_INDEX = _words("unnamed index idx no nr id row point step")
_DERIVED = _words(
    "vel velocity velocities speed rate rpm dps dq qd qdd dot acc accel acceleration accelerations "
    "error err limit offset"
)
_UNRELATED = _words("tcp wrench temp temperature temperatures voltage mode moment")
_STATES = _words("state states observation obs")
_LIMB_PARTS = _STATES | _words("pan lift flex roll pitch yaw main follower left right")
_JAWS = _words("gripper grip jaw jaws finger claw knuckle")
_KNOWN = _MEASURED | set(LIMBS) | _JOINT | _WANTED | _TORQUE | _TIME | _MOTOR | {"x", "y", "z", "servo"}


class ColumnHeading(NamedTuple):
    """A column's heading, taken apart."""

    text: str
    role: str  # x, y, z, angle, position, setpoint, torque, servo, time, motors, pen, lift, index or ""
    unit: str  # "" if it names none, and perhaps not one that is known
    number: int | None
    words: tuple[str, ...]  # all but the unit, the number and the joint's name
    joint: int | None = None  # the one whose name it bears

    @property
    def other_words(self) -> int:
        """So that x_m is preferred to target_x_m, and q1 to q1_filtered."""
        plain = {self.role, "pos", "position"} if self.is_axis else _KNOWN | _STATES
        return sum(word not in plain for word in self.words)

    @property
    def doubt(self) -> tuple[bool, int]:
        """As `other_words`, but arm_joint1_position is also preferred to joint1_duty."""
        is_told = self.unit in ANGLES or not _ANGLE.isdisjoint(self.words)
        return self.other_words > 0 and not is_told, self.other_words

    @property
    def is_axis(self) -> bool:
        return self.role in ("x", "y", "z")

    @property
    def is_command(self) -> bool:
        return not _WANTED.isdisjoint(self.words)

    @property
    def is_jaws(self) -> bool:
        return not _JAWS.isdisjoint(self.words)

    @property
    def is_lerobots(self) -> bool:
        return "action" in self.words or {"observation", "state"} <= set(self.words)

    @property
    def limb(self) -> int | None:
        return next((LIMBS.index(word) for word in self.words if word in LIMBS), None)


def unit_named(word: str) -> str:
    """The usual spelling of a unit, or "" if `word` is none."""
    return _SPELLINGS.get(_folded(word).strip(" ()[]"), "")


def _folded(cell: str) -> str:
    text = unicodedata.normalize("NFKC", re.sub("[º˚]", "°", cell))
    text = re.sub(r"(?i)(?<![a-z])(m?n|kg)f?[ ·⋅.*_-]?([cm]?m)\b", lambda m: (m[1] + m[2]).lower(), text)
    return re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[XYZxyz])(?=[A-Z][a-z]|[cm]m\b)", " ", text).lower()


def _tokens(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|[°%]", text.lstrip("%"))


def spaced(name: str) -> str:
    """Its words and numbers, each between spaces, so that names compare however they are punctuated."""
    return " {} ".format(" ".join(re.findall(r"[^\W\d_]+|\d+|°", _folded(name[:200]))))


def _role(words: set[str], unit: str, numbered: bool) -> str:
    if words & _DERIVED:
        return ""
    if len(axes := words & {"x", "y", "z"}) == 1:
        return axes.pop()
    if words & _UNRELATED and unit not in ANGLES:
        return ""
    if words & _SWITCH and words <= _SWITCH | _MOTOR:
        return "motors"
    if not unit and words & (_PEN | _LIFT) and words <= _PEN | _LIFT | _STATE:
        return "lift" if words & _LIFT and "down" not in words else "pen"
    if not numbered and (words & _TIME or (unit in TIMES and not words)):
        return "time"
    wanted = _WANTED | {"action", "commands"}
    for role, names in (("torque", _TORQUE), ("servo", {"servo"}), ("setpoint", wanted), ("angle", _JOINT)):
        if words & names:
            return role
    if unit in ANGLES or (words & set(LIMBS) and words <= _KNOWN | _LIMB_PARTS):
        return "angle"
    if words & _MEASURED - {"current"} or {"observation", "state"} <= words:
        return "position"
    return "index" if words and words <= _INDEX and not unit else ""


@lru_cache(maxsize=1000)
def read_heading(cell: str) -> ColumnHeading:
    text = _folded(cell[:200])
    tokens = _tokens(text)
    units = [_SPELLINGS[token] for token in tokens if token in _SPELLINGS]
    words = [token for token in tokens if token not in _SPELLINGS and token not in _FILLERS]
    if not units:
        units = [word for word in re.findall(r"[(\[]\s*(\w+)\s*[)\]]", text) if word in words[1:]]
        units = [word for word in units if word not in _KNOWN]
        words = [word for word in words if word not in units]
    unit, digits = units[-1] if units else "", re.findall(r"[0-9]+", text)
    is_speed = unit == "s" and len(units) > 1 and units[-2] not in ("in", *TIMES)
    is_current = words[-1:] in (["current"], ["load"]) and not unit and (_ANGLE | _TORQUE).isdisjoint(words)
    # A ROS topic's name may hold any word, as /velocity_controller/state/reference/positions[0] does.
    field = _tokens(text.split("/", 2)[2]) if text.startswith("/") and text.count("/") > 3 else words
    role = "" if is_speed or is_current else _role(set(words) & set(field), unit, bool(digits))
    return ColumnHeading(cell.strip(), role, unit, int(digits[-1]) if digits else None, tuple(words))
