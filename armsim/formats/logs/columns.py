"""Which of a log's columns hold the time, the angles and the commands."""

import re
from contextlib import suppress
from typing import NamedTuple

from armsim.errors import SceneError, shown
from armsim.formats.csv.cells import cell_number
from armsim.formats.csv.headings import read_heading, spaced
from armsim.formats.csv.joints import joint_columns, refuse_servos, with_joint
from armsim.formats.csv.table import CsvTable
from armsim.formats.logs.options import LogOptions
from armsim.units import plural

_ROLES = {"angle": ("angle", "position"), "setpoint": ("setpoint",), "torque": ("torque",)}
_INDEXED = re.compile(r"(.*?)(name|position|effort)s?[\[._]?(\d+)\]?")  # the arrays of a ROS JointState


class LogColumns(NamedTuple):
    """Each list has a column for each joint, or none."""

    time: int
    angle: list[int]
    setpoint: list[int]
    torque: list[int]


def _name_joints(table: CsvTable, options: LogOptions) -> None:
    """ROS may keep each joint's name in a column of its own, as field.name0 is for field.position0."""
    found = {c: match for c, h in enumerate(table.headings) if (match := _INDEXED.fullmatch(h.text))}
    names = {}
    for column, match in found.items():
        if match[2] == "name":
            names[match[1], match[3]] = cells = {row.cell(column) for row in table.rows} - {""}
            if len(cells) > 1:
                raise table.error(
                    f"{shown(match[0])} is not the same joint in every row: {shown(sorted(cells))}. "
                    "Keep the rows of one publisher."
                )
    for column, match in found.items():
        for name in names.get((match[1], match[3]), ()) if match[2] != "name" else ():
            table.headings[column] = read_heading(f"{match[1]}{name}.{match[2]}")
    table.headings = [with_joint(heading, options.joint_names) for heading in table.headings]


def _option(table: CsvTable, kind: str, columns: list[int]) -> str:
    """The --columns that picks just these."""
    texts = [table.headings[column].text or str(column + 1) for column in columns]
    return f'--columns "{kind}={",".join(texts)}"'


def _matching(table: CsvTable, kind: str, pattern: str) -> list[int]:
    """Only * and ? are wild, as headings hold brackets. A number counts the columns from 1."""
    wild = re.sub(r"(\\\*)+", ".*", re.escape(pattern.strip())).replace(r"\?", ".")
    for flags in (re.NOFLAG, re.IGNORECASE):
        if found := [c for c, h in enumerate(table.headings) if re.fullmatch(wild, h.text, flags)]:
            return found
    if "," in pattern:
        return [column for part in pattern.split(",") for column in _matching(table, kind, part)]
    if re.fullmatch("[0-9]{1,4}", pattern.strip()) and 0 < int(pattern) <= len(table.headings):
        return [int(pattern) - 1]
    raise table.error(f"no column matches {shown(pattern)}, of --columns {kind}. {_listing(table)}")


def _listing(table: CsvTable) -> str:
    if not (texts := [heading.text[:80] for heading in table.headings if heading.text]):
        return f"It has {plural(len(table.headings), 'column')} with no headings: give their numbers, from 1."
    return f"The columns are {', '.join(texts[:30])}{'…' if texts[30:] else '.'}"


def _like_angles(table: CsvTable, columns: list[int], angles: list[int]) -> list[int]:
    """A command goes with the angle whose name it shares, though the arm may know neither name."""
    texts = [spaced(table.headings[column].text).split() for column in angles]
    shared = set.intersection(*map(set, texts))
    names = [" ".join(word for word in text if word not in shared) for text in texts]
    by_joint = {with_joint(read_heading(table.headings[c].text), names).joint: c for c in columns}
    is_whole = set(by_joint) == set(range(len(angles)))
    return [by_joint[joint] for joint in range(len(angles))] if is_whole else columns


def _for_joints(table: CsvTable, kind: str, columns: list[int], options: LogOptions) -> list[int]:
    count, patterns = len(options.sliding), options.columns.get(kind)

    def mend(some: list[int]) -> str:
        return f"Name one column for each joint, base first, as in {_option(table, kind, some)}."

    if patterns and len(columns) == count and (len(patterns) > 1 or "," in patterns[0]):
        return columns
    return joint_columns(table, columns, count, mend)


def _candidates(table: CsvTable, kind: str, taken: set[int]) -> list[int]:
    """ROS leaves the fields that a driver does not fill empty, or NaN."""
    found = [column for column in table.columns(*_ROLES[kind]) if column not in taken]
    filled = [
        column
        for column in found
        if any((value := cell_number(row.cell(column))) is not None and value == value for row in table.rows)
    ]
    if kind == "torque":  # a replay needs what was asked
        return [column for column in filled if table.headings[column].is_command] or filled
    return filled or (found if kind == "angle" else [])


def find_columns(table: CsvTable, options: LogOptions) -> LogColumns:
    """Those that --columns names, and the rest by their headings. Raises SceneError if in doubt."""
    given = {
        kind: [column for pattern in patterns for column in _matching(table, kind, pattern)]
        for kind, patterns in options.columns.items()
    }
    taken = [column for columns in given.values() for column in columns]
    if twice := [column for column in taken if taken.count(column) > 1]:
        name = shown(table.headings[twice[0]].text or twice[0] + 1)
        raise table.error(f"--columns picks {name} twice. Narrow the patterns.")
    _name_joints(table, options)
    found = {kind: given.get(kind) or _candidates(table, kind, set(taken)) for kind in _ROLES}
    if "setpoint" not in given and "torque" in given:
        found["setpoint"] = []
    clocks = given.get("time") or [column for column in table.columns("time") if column not in taken]
    clock = table.plainest(clocks, "time", f"Choose one, as in {_option(table, 'time', clocks[:1])}.")
    if clock is None:
        raise table.error(f'no column holds the time. Add --columns "time=NAME". {_listing(table)}')
    if not found["angle"]:
        try:
            refuse_servos(table)
        except SceneError as error:
            mend = f"If they are the same, add {_option(table, 'angle', table.columns('servo')[:1])}."
            raise table.error(f"{error.problem} {mend}") from None
        raise table.error(f'no column holds a measured angle. Add --columns "angle=NAME*". {_listing(table)}')
    if not found["setpoint"] and not found["torque"]:
        raise table.error(
            'no column holds a command. Add --columns "setpoint=NAME*" or --columns "torque=NAME*". '
            + _listing(table)
        )
    angles = _for_joints(table, "angle", found["angle"], options)

    def commands(kind: str) -> list[int]:
        columns = found[kind] and _for_joints(table, kind, found[kind], options)
        return _like_angles(table, columns, angles) if columns and kind not in given else columns

    if setpoints := commands("setpoint"):
        with suppress(*([] if "torque" in given else [SceneError])):  # a replay can do without them
            return LogColumns(clock, angles, setpoints, commands("torque"))
        return LogColumns(clock, angles, setpoints, [])
    return LogColumns(clock, angles, [], commands("torque"))


def describe(table: CsvTable, columns: LogColumns, unit: str) -> list[str]:
    """Which column was taken for what. armsim's own headings need no such note."""
    kinds = {"time": [columns.time], f"angles{unit}": columns.angle}
    kinds |= {"setpoints": columns.setpoint} if columns.setpoint else {"torques": columns.torque}
    texts = {
        kind: [table.headings[c].text or f"column {c + 1}" for c in some] for kind, some in kinds.items()
    }
    every = [text for some in texts.values() for text in some]
    if all(re.fullmatch(r"t_s|(q|setpoint|torque|force)\d+_[a-zA-Z]+", text) for text in every) and not unit:
        return []
    notes = ["; ".join(f"{kind}: {', '.join(some)}" for kind, some in texts.items()) + "."]
    names = [table.headings[column].text for column in columns.angle]
    if len(names) > 1 and re.search(r"(joint_states/|field\.)position\W?\d", names[0]):
        notes.append(
            "the log does not name its joints, and ROS often lists them from A to Z. If that is not from "
            f"the base outwards, reorder them in {_option(table, 'angle', columns.angle)}."
        )
    return notes
