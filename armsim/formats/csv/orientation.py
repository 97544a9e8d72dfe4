"""The columns that say how the tool points at each waypoint."""

from collections.abc import Callable

import numpy as np

from armsim.arrays import Array
from armsim.errors import SceneError
from armsim.formats.csv.headings import ColumnHeading
from armsim.formats.csv.table import CsvTable
from armsim.keys import Context

_RPY, _QUATERNION = ("roll", "pitch", "yaw"), ("qx", "qy", "qz", "qw")
_OTHERS = ("phi", "theta", "rx", "ry", "rz", "a", "b", "c")
_SPELT = {"φ": "phi", "θ": "theta", "angle": "theta", "orientation": "theta", "heading": "yaw"}
_FILLERS = {"tool", "tcp", "ee", "end", "effector", "pose", "target", "goal"}


def _part(heading: ColumnHeading) -> str:
    """Which part of an orientation it holds, or ""."""
    words = [word for word in heading.words if word not in _FILLERS]
    if len(words) > 1 and words[-2] in ("orientation", "quat", "quaternion", "q"):
        words = [f"q{words[-1]}"]
    if len(words) > 1:
        words = [word for word in words if word != "angle"]
    part = _SPELT.get(words[0], words[0]) if len(words) == 1 and heading.number is None else ""
    return part if part in (*_RPY, *_QUATERNION, *_OTHERS) else ""


def _followed(found: set[str], context: Context) -> tuple[str, ...]:
    """The parts that this arm can follow."""
    if not context.takes_phi:
        return ()
    if context.dimensions == 2 or context.only_yaws:
        singles = ("phi", "yaw", "theta")
    else:
        singles = ("phi", "pitch", "theta")
    wholes = [_RPY, _QUATERNION] if context.dimensions == 3 else []
    return next((parts for parts in (*wholes, *zip(singles)) if found >= set(parts)), ())


def _quaternions(table: CsvTable, columns: list[int], angles: Callable[[list[int]], Array]) -> Array:
    if len(columns) == 3:
        from scipy.spatial.transform import Rotation

        rows = np.asarray(Rotation.from_euler("xyz", angles(columns)).as_quat())
    else:
        complaint = "is not a quaternion. Give four numbers whose squares add up to 1."
        rows = table.numbers(columns, complaint)
        if (bad := np.abs(np.linalg.norm(rows, axis=1) - 1) > 0.05).any():
            raise table.unreadable(int(bad.argmax()), columns, complaint)
    flips = np.where((rows[1:] * rows[:-1]).sum(axis=1) < 0, -1, 1)  # so that it turns the short way
    return np.asarray(rows * np.cumprod([1, *flips])[:, None])


def read_aims(
    table: CsvTable, context: Context, angles: Callable[[list[int]], Array]
) -> tuple[Array | None, str | None]:
    """(N, 1) φ or (N, 4) quaternions, and a note on the columns. `angles` reads columns in radians."""
    parts = {_part(h): column for column, h in enumerate(table.headings) if not table.is_empty(column)}
    parts.pop("", None)
    columns, aims, said = [parts[part] for part in _followed(set(parts), context)], None, []

    def listed(some: list[int]) -> str:
        return ", ".join(table.headings[column].text for column in some)

    try:
        if len(columns) == 1:
            aims = np.unwrap(angles(columns), axis=0)
            said.append(f"the tool's direction, φ, is taken from {listed(columns)}.")
        elif columns:
            aims = _quaternions(table, columns, angles)
            said.append(f"the tool's orientation is taken from {listed(columns)}.")
    except SceneError as error:  # the points can still be followed, and scenes that do so must go on opening
        said.append(f"not followed: {listed(columns)}, because {error.problem}")
    if left := [column for column in parts.values() if column not in columns]:
        can = "only phi" if context.dimensions == 2 else "phi, or else all of roll, pitch and yaw"
        why = f"This arm follows {can}" if context.takes_phi else "This arm has no joint to spare for it"
        said.append(f"{'Not' if said else 'not'} followed: {listed(left)}. {why}.")
    return aims, " ".join(said) or None
