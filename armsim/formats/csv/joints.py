"""Which column belongs to which joint, and in what unit."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from armsim.arrays import Array
from armsim.errors import shown
from armsim.formats.csv.headings import ANGLES, LENGTHS, ColumnHeading, read_heading, spaced
from armsim.formats.csv.table import CsvTable
from armsim.units import Unit, plural

_FIRST_OF_A_LIMB = {"pan": -2, "flex": -1}  # shoulder_pan, shoulder_lift; wrist_flex, wrist_roll


def refuse_servos(table: CsvTable) -> None:
    """Raise SceneError if a column holds a servo's angle, and not its joint's."""
    if servos := table.columns("servo"):
        raise table.error(
            f"{shown(table.headings[servos[0]].text)} is a servo's angle, which differs from its joint's "
            "by the servo's zero and direction. Give joint angles, headed q1_deg and so on."
        )


def with_joint(heading: ColumnHeading, names: Sequence[str]) -> ColumnHeading:
    """If it bears one of the joints' `names`, it is that joint's, and the rest of it says what it holds."""
    text, full = spaced(heading.text), [spaced(name) for name in names]
    short = [name.replace(" joint ", " ") for name in full]
    found = sorted(
        (-len(name), joint, name)
        for joint, forms in enumerate(zip(full, short, strict=True))
        for name in set(forms)
        if name in text and any(map(str.isalpha, name))
    )
    if not found or any(other[0] == found[0][0] and other[1] != found[0][1] for other in found):
        return heading
    _, joint, name = found[0]
    rest = read_heading(" joint ".join(text.rsplit(name, 1)))
    if heading.is_axis and rest.words == ("joint",):  # a gantry's joints may be called x and y
        return heading._replace(joint=joint)
    role = rest.role if heading.role or not rest.other_words or rest.is_lerobots else ""
    unit = rest.unit if f" {heading.unit} " in name else heading.unit  # a joint may be called m1
    return heading._replace(role=role, unit=unit, words=rest.words, joint=joint)


def _by_name(table: CsvTable, columns: list[int], count: int) -> list[int] | None:
    named = {table.headings[column].joint: column for column in columns}
    is_whole = len(columns) == count and set(named) == set(range(count))
    return [named[joint] for joint in range(count)] if is_whole else None


def _by_number(table: CsvTable, columns: list[int], count: int) -> list[int] | None:
    """In order, if they are numbered from 0 or from 1 with none left out."""
    numbered = {table.headings[column].number: column for column in columns}
    spare = int(len(columns) == count + 1 and table.headings[columns[0]].is_lerobots)  # its gripper is last
    for numbers in (range(count + spare), range(1, count + spare + 1)):
        if len(columns) == len(numbers) and set(numbered) == set(numbers):
            return [numbered[number] for number in numbers[:count]]
    return columns if len(columns) == count == 1 and None in numbered else None


def _by_limb(table: CsvTable, columns: list[int], count: int) -> list[int] | None:
    """From the base outwards where the names show that, and else as the file has them."""
    headings = {column: read_heading(table.headings[column].text) for column in columns}
    if len(columns) != count or len({(h.words, h.number) for h in headings.values()}) < count:
        return None
    if any(heading.limb is None for heading in headings.values()):
        is_named = any(heading.number is None for heading in headings.values()) or count == 1
        is_sorted = all(h.text.startswith("/") for h in headings.values())  # by PlotJuggler, from A to Z
        return columns if is_named and (count == 1 or not is_sorted) else None
    places = {
        column: (h.limb or 0, h.number or 0, min(_FIRST_OF_A_LIMB.get(word, 0) for word in h.words))
        for column, h in headings.items()
    }
    ordered = sorted(columns, key=places.__getitem__)
    return ordered if ordered == columns or len(set(places.values())) == count else None


def joint_columns(
    table: CsvTable, columns: list[int], count: int, mend: Callable[[list[int]], str]
) -> list[int]:
    """One of `columns` for each joint, base first. `mend` says how to choose some, if that is in doubt."""
    headings = table.headings
    if len(columns) > count:
        columns = [c for c in columns if headings[c].joint is not None or not headings[c].is_jaws] or columns
    families: dict[tuple[str, ...], list[int]] = {}
    for column in columns:
        families.setdefault(headings[column].words, []).append(column)
    if not any(headings[column].joint is not None for column in columns):
        numbered = list(families.values())
    else:  # joint0 and joint1 are numbered, although a joint is called joint1
        numbered = [columns] if any(headings[column].number == 0 for column in columns) else []
        numbered += [family for family in families.values() if headings[family[0]].joint is None]
    named = [column for column in columns if headings[column].joint is not None]
    for match, groups in ((_by_name, [*families.values()]), (_by_name, [named]), (_by_number, numbered)):
        whole = [found for group in groups if (found := match(table, group, count))]
        whole.sort(key=lambda family: headings[family[0]].doubt)
        best = [headings[family[0]] for family in whole[:2]]
        if len(best) == 2 and best[0].doubt == best[1].doubt:
            raise table.rivals(best[0], best[1], "first joint's", mend(whole[0]))
        if whole:
            return whole[0]
    if (
        len(columns) == count
        and len({headings[column].joint for column in columns}) == count > len(named) > 0
    ):
        by_joint = {headings[column].joint: column for column in columns}  # one is left over
        return [by_joint.get(joint, by_joint[None]) for joint in range(count)]
    found = _by_number(table, columns, count) or _by_limb(table, columns, count)
    if found and all(headings[column].joint in (None, joint) for joint, column in enumerate(found)):
        return found
    raise table.error(
        f"the arm has {plural(count, 'joint')}, which {shown([headings[column].text for column in columns])} "
        f"cannot be matched to. {mend(columns[:count])}"
    )


def unit_size(table: CsvTable, heading: ColumnHeading, sizes: Mapping[str, float], default: str) -> float:
    """The size of the heading's unit, or of `default` if it names none. Raises SceneError."""
    if (name := heading.unit or default) not in sizes:
        *others, last = sizes
        choices = f"{', '.join(others)} or {last}" if others else last
        raise table.error(f"the unit in {shown(heading.text)} is unknown. Use {choices}.")
    return sizes[name]


def in_si(
    table: CsvTable,
    columns: list[int],
    values: Array,
    sliding: Sequence[bool],
    unit: Unit,
    guess: Callable[[ColumnHeading, Array], str],
) -> Array:
    """Radians, or metres where `sliding`. `guess` names the unit of angles that have none, or raises."""
    headings = [table.headings[column] for column in columns]
    bare = [index for index, heading in enumerate(headings) if not heading.unit and not sliding[index]]
    angle = table.declared_unit(ANGLES)
    if bare and not angle:
        angle = guess(headings[bare[0]], values[:, bare]) if np.nansum(np.abs(values[:, bare])) else "deg"
    length, sizes = table.declared_unit(LENGTHS) or unit.name, []
    for heading, slides in zip(headings, sliding, strict=True):
        if heading.unit in (ANGLES if slides else LENGTHS):
            does, mend = ("slides", "a length in m, cm, mm or in") if slides else ("turns", "deg or rad")
            raise table.error(f"{shown(heading.text)} is for a joint that {does}. Give it {mend}.")
        sizes.append(unit_size(table, heading, *((LENGTHS, length) if slides else (ANGLES, angle))))
    return np.asarray(values * sizes)
