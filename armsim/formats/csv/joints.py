"""Which column belongs to which joint, and in what unit."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from armsim.arrays import Array
from armsim.errors import shown
from armsim.formats.csv.headings import ANGLES, LENGTHS, ColumnHeading
from armsim.formats.csv.table import CsvTable
from armsim.units import Unit, plural


def refuse_servos(table: CsvTable) -> None:
    """Raise SceneError if a column holds a servo's angle, and not its joint's."""
    if servos := table.columns("servo"):
        raise table.error(
            f"{shown(table.headings[servos[0]].text)} is a servo's angle, which differs from its joint's "
            "by the servo's zero and direction. Give joint angles, headed q1_deg and so on."
        )


def _by_number(table: CsvTable, columns: list[int], count: int) -> list[int] | None:
    """In order, if they are numbered from 0 or from 1 with none left out."""
    numbered = {table.headings[column].number: column for column in columns}
    for numbers in (range(count), range(1, count + 1)):
        if len(columns) == count and set(numbered) == set(numbers):
            return [numbered[number] for number in numbers]
    return columns if len(columns) == count == 1 and None in numbered else None


def joint_columns(table: CsvTable, columns: list[int], count: int, example: str) -> list[int]:
    """One of `columns` for each joint, base first. `example` is a good heading, with {} for the number."""
    families: dict[tuple[str, ...], list[int]] = {}
    for column in columns:
        families.setdefault(table.headings[column].words, []).append(column)
    whole = [found for family in families.values() if (found := _by_number(table, family, count))]
    whole.sort(key=lambda family: table.headings[family[0]].other_words)
    best = [table.headings[family[0]] for family in whole[:2]]
    if len(best) == 2 and best[0].other_words == best[1].other_words:
        raise table.rivals(best[0], best[1], "first joint's")
    if found := (whole[0] if whole else _by_number(table, columns, count)):
        return found
    headings = [table.headings[column] for column in columns]
    is_named = len(families) > 1 and len({(heading.words, heading.number) for heading in headings}) == count
    if len(columns) == count and is_named and any(heading.number is None for heading in headings):
        if all(heading.limb is not None for heading in headings):
            return sorted(columns, key=lambda c: (table.headings[c].limb, table.headings[c].number or 0))
        return columns
    raise table.error(
        f"the arm has {plural(count, 'joint')}, which {shown([heading.text for heading in headings])} "
        f"cannot be matched to. Give one column for each, headed {example.format(1)} and so on."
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
        angle = guess(headings[bare[0]], values[:, bare]) if values[:, bare].any() else "deg"
    length, sizes = table.declared_unit(LENGTHS) or unit.name, []
    for heading, slides in zip(headings, sliding, strict=True):
        if heading.unit in (ANGLES if slides else LENGTHS):
            does, mend = ("slides", "a length in m, cm, mm or in") if slides else ("turns", "deg or rad")
            raise table.error(f"{shown(heading.text)} is for a joint that {does}. Give it {mend}.")
        sizes.append(unit_size(table, heading, *((LENGTHS, length) if slides else (ANGLES, angle))))
    return np.asarray(values * sizes)
