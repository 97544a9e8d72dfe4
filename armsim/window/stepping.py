"""Inserting, changing, reordering and deleting the scene's steps."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from armsim.errors import InputError
from armsim.formats.toml.edits import Table, changed
from armsim.formats.toml.named_files import name_of
from armsim.formats.toml.writer import tidy
from armsim.scene.commands import STEPS
from armsim.units import significant
from armsim.window.questions import Entry, Menu, Naming
from armsim.window.workbench import Workbench

_FILES = {"draw": (".svg",), "follow": (".csv", ".tsv", ".txt")}


def selected(bench: Workbench) -> int | None:
    return bench.step if bench.step is not None and bench.step < len(bench.document.scene.steps) else None


def _tables(bench: Workbench) -> list[Table]:
    return list(bench.document.table.get("steps", []))


def _become(bench: Workbench, tables: list[Table], step: int | None) -> None:
    bench.document.edit({("steps",): tables or None})
    bench.step = step


def _needed(bench: Workbench) -> int:
    if (index := selected(bench)) is None:
        raise InputError("Click a step first.")
    return index


def put(bench: Workbench, index: int, name: str, value: Any) -> None:
    tables = _tables(bench)
    if "control" in tables[index]:
        tables[index] = {"control": changed(tables[index]["control"], {(name,): value})}
    else:
        tables[index] = changed(tables[index], {(name,): value})
    _become(bench, tables, index)


def delete(bench: Workbench) -> None:
    tables, index = _tables(bench), _needed(bench)
    del tables[index]
    _become(bench, tables, min(index, len(tables) - 1) if tables else None)


def shift(bench: Workbench, places: int) -> None:
    tables, index = _tables(bench), _needed(bench)
    place = min(max(index + places, 0), len(tables) - 1)
    tables.insert(place, tables.pop(index))
    _become(bench, tables, place)


def clear(bench: Workbench) -> None:
    _become(bench, [], None)
    bench.session.tell("The scene has no steps now. Ctrl+Z brings them back.")


def _insert(bench: Workbench, table: Table) -> None:
    tables, index = _tables(bench), selected(bench)
    place = len(tables) if index is None else index + 1
    _become(bench, [*tables[:place], table, *tables[place:]], place)


def _first_values(bench: Workbench, kind: str) -> Table:
    """A step of that kind that makes sense where the arm is now."""
    scene, arm = bench.session.scene, bench.session.scene.arm
    tip = np.array(arm.tip_point(bench.session.simulation.plan.goal)) / arm.unit.metres
    here, nearer = (
        [tidy(round(value, arm.unit.places)) for value in (share * tip).tolist()] for share in (1, 0.9)
    )
    if kind == "pick" and not scene.world.parts:
        raise InputError("There is no part to pick. Add one in Build, under World.")
    values: dict[str, Table] = {
        "joints": {kind: bench.teacher.present_pose()},
        "wait": {kind: 1},
        "torques": {kind: [0] * arm.joint_count, "duration": 1},
        "push": {kind: [1, *[0] * (arm.dimensions - 1)], "duration": 0.5},
        "through": {kind: [nearer, here]},
        "arc_to": {kind: here, "via": nearer},
        "circle": {kind: here, "radius": tidy(significant(0.05 * arm.reach / arm.unit.metres, 1))},
        "pick": {kind: next(iter(scene.world.part_names), "")},
        "grip": {kind: "close"},
        "pen": {kind: "down"},
        "payload": {kind: 0},
        "say": {kind: "A caption"},
        "control": {kind: {"profile": scene.profile}},
    }
    return values.get(kind, {kind: here})


def _add(bench: Workbench, kind: str) -> None:
    def use(path: Path) -> None:
        _insert(bench, {kind: name_of(path.resolve(), bench.document.context.folder)})

    if kind in _FILES:
        bench.dialog = Naming(
            f"A file to {kind}", "", use, _FILES[kind], verb="Open", folder=bench.filing.folder
        )
    else:
        _insert(bench, _first_values(bench, kind))


def ask_kind(bench: Workbench) -> None:
    entries = [Entry(kind, step.about, partial(_add, bench, kind)) for kind, step in STEPS.items()]
    where = "at the end" if (index := selected(bench)) is None else f"after step {index + 1}"
    bench.dialog = Menu(f"Insert a step {where}", entries)
