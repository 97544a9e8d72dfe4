"""The files that go with a LeRobot data set: its calibration, and the names of its joints."""

import json
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from armsim.errors import SceneError, shown
from armsim.files import read_text
from armsim.formats.csv.headings import ColumnHeading, read_heading, spaced

STEPS = 4096  # to a turn


class ServoRange(NamedTuple):
    """In steps. The joint's zero is its middle."""

    least: float
    most: float
    direction: int


class Calibration(NamedTuple):
    """Each servo's range by its name, in the order of their ids."""

    source: str
    ranges: dict[str, ServoRange]

    def of(self, heading: ColumnHeading, joint: int, count: int) -> ServoRange:
        """By the name in its column's heading, or by its place if the heading has only a number."""
        if named := [name for name in self.ranges if spaced(name) in spaced(heading.text)]:
            return self.ranges[max(named, key=len)]
        joints = [found for name, found in self.ranges.items() if not read_heading(name).is_jaws]
        if (heading.number is None and count > 1) or len(joints) != count:
            problem = f"none of its servos is that of {shown(heading.text)}. Give this arm's own calibration."
            raise SceneError(self.source, problem)
        return joints[joint]


def read_calibration(path: Path) -> Calibration:
    """Raises SceneError."""
    try:
        servos = sorted(json.loads(read_text(path, 1)).items(), key=lambda item: item[1].get("id", 0))
        ranges = {
            name: ServoRange(float(s["range_min"]), float(s["range_max"]), -1 if s.get("drive_mode") else 1)
            for name, s in servos
        }
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
        raise SceneError(
            str(path),
            "this is not LeRobot's calibration, with a range_min and a range_max for each servo. "
            "Look in .cache/huggingface/lerobot/calibration/robots, in your home folder.",
        ) from None
    for name, found in ranges.items():
        if not -1e6 < found.least < found.most < 1e6:
            raise SceneError(str(path), f"{shown(name)} has no usable range. Calibrate the arm again.")
    return Calibration(str(path), ranges)


def part_names(log: Path, feature: str, count: int) -> list[str]:
    """Headings for the parts of a vector: named as in the data set's meta/info.json, or else numbered."""
    for folder in log.absolute().parents[:3]:
        with suppress(SceneError, ValueError, LookupError, TypeError, RecursionError):
            names = json.loads(read_text(folder / "meta" / "info.json", 10))["features"][feature]["names"]
            names = names["motors"] if isinstance(names, dict) else names
            if len(names) == count:
                return [f"{feature}.{name}" for name in names]
    return [f"{feature}[{index}]" for index in range(count)]
