"""What reading a log needs to know of the arm, and what its owner says of it."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from armsim.errors import InputError, shown, suggestion
from armsim.formats.logs.lerobot import Calibration
from armsim.units import Unit

KINDS = ("time", "angle", "setpoint", "torque")
MOST_MEGABYTES = 100
MOST_ROWS = 500_000


class LogOptions(NamedTuple):
    """`sliding` has an entry for each joint. A length with no unit in its heading is in `unit`."""

    unit: Unit
    sliding: Sequence[bool]
    joint_names: Sequence[str] = ()
    steps: Sequence[int | None] = ()  # of each joint's encoder
    angles: str | None = None  # deg, rad or ticks
    columns: Mapping[str, list[str]] = MappingProxyType({})  # the patterns for each kind
    calibration: Calibration | None = None


def column_patterns(arguments: Sequence[str]) -> dict[str, list[str]]:
    """From each KIND=PATTERN of --columns. Windows' cmd leaves single quotes in."""
    patterns: dict[str, list[str]] = {}
    for argument in arguments:
        kind, _, pattern = (part.strip(" '\"") for part in argument.partition("="))
        if not pattern:
            raise InputError(f'--columns {shown(argument)} is not KIND=PATTERN, as "angle=actual_q_*" is.')
        if (name := kind.lower().removesuffix("s")) not in KINDS:
            raise InputError(f"--columns knows no kind called {shown(kind)}. {suggestion(kind, KINDS)}")
        patterns.setdefault(name, []).append(pattern)
    return patterns
