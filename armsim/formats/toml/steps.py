"""Reading a scene's steps."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

from armsim.errors import shown
from armsim.formats.toml.named_files import stamp
from armsim.formats.toml.places import Location
from armsim.formats.toml.tables import read_table, read_value, read_values, unknown_key
from armsim.keys import Context, keys_of, table_of
from armsim.scene import commands as c
from armsim.scene.scene import MOST_SECONDS
from armsim.units import figures

MOST_STEPS = 10_000


class StepReader:
    """Remembers what it last read, so that an edit to a long scene costs little."""

    def __init__(self) -> None:
        self._context = Context()
        self._known: dict[int, tuple[dict[str, Any], c.Command]] = {}  # the table keeps its id from reuse

    def read(self, tables: list[Any], place: Location, context: Context) -> tuple[c.Command, ...]:
        if len(tables) > MOST_STEPS:
            raise place.error(
                f"there are {len(tables):,} steps, past the limit of {MOST_STEPS:,}. "
                "Split the scene, or put its points in a CSV file and follow that."
            )
        known = self._known if context == self._context else {}
        steps, seconds = [], 0.0
        for index, table in enumerate(tables):
            steps.append(
                step := known[id(table)][1] if id(table) in known else _step(table, place / index, context)
            )
            lasts = getattr(step, "duration", None) or getattr(step, "watch", None) or 0.0
            seconds += lasts
            if seconds > MOST_SECONDS:
                raise (place / index).error(
                    f"this step's {figures(lasts, 4)} s take the scene past the limit of {MOST_SECONDS} s "
                    "of simulated time. Shorten it, or split the scene."
                )
        self._context = context
        self.remember(tables, steps)
        return tuple(steps)

    def remember(self, tables: list[Any], steps: Sequence[c.Command]) -> None:
        """From now on, these tables read as those very steps."""
        self._known = {id(table): (table, step) for table, step in zip(tables, steps, strict=True)}


def _step(table: Any, place: Location, context: Context) -> c.Command:
    if not isinstance(table, dict):
        raise place.error(f"{shown(table)} is not a step. Give tables that are each headed [[steps]].")
    kinds = [key for key in table if key in c.STEPS]
    if len(kinds) > 1:
        raise (place / kinds[1]).error(
            f"one step has two actions, {kinds[0]} and {kinds[1]}. Put a [[steps]] line between them."
        )
    if not kinds:
        for key in table:
            if not any(key in keys_of(step) for step in c.STEPS.values() if step is not c.Control):
                raise unknown_key(key, list(c.STEPS), place)
        raise place.error(f"this step has no action. Give it one of: {', '.join(c.STEPS)}.")
    step = c.STEPS[kinds[0]]
    if step is c.Control:
        for key in table.keys() - {"control"}:
            raise unknown_key(key, ["control"], place)
        inner = read_value("control", table["control"], table_of(dict), place / "control", context)
        return read_table(inner, step, place / "control", context)
    values = read_values(table, step, place, context)
    if "phi" in values and "rpy" in values:
        raise (place / "rpy").error(
            "rpy sets the tip's whole orientation, so it leaves no phi to choose. Remove one."
        )
    if "file" in values:
        values |= _contents(step.kind, values["file"], stamp(values["file"]), context)
    if values.get("aims") is not None and ("phi" in values or "rpy" in values):
        values |= {"aims": None, "note": "the step's own phi or rpy is followed, and not the file's."}
    return step(**values)


@lru_cache(maxsize=32)  # a file that many steps name is read once
def _contents(kind: str, path: Path, version: object, context: Context) -> dict[str, Any]:
    if kind == "draw":
        from armsim.formats.svg.drawing import read_drawing

        return dict(zip(("strokes", "warning"), read_drawing(path), strict=True))
    from armsim.formats.csv.waypoints import read_waypoints

    fields = ("points", "are_joints", "pen", "aims", "note")
    return dict(zip(fields, read_waypoints(path, context), strict=True))
