"""Inserting, changing, reordering and deleting the scene's steps."""

from dataclasses import dataclass, field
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
from armsim.window.editing.recorder import Recorder
from armsim.window.files.manager import FileManager
from armsim.window.state.dialogs import FileDialog, Menu, MenuItem
from armsim.window.state.session import Session
from armsim.window.state.ui import UiState

_FILES = {"draw": (".svg",), "follow": (".csv", ".tsv", ".txt")}


@dataclass
class StepEditor:
    """Edits the open document's list of steps, and keeps which is selected."""

    session: Session
    ui: UiState
    recorder: Recorder
    files: FileManager
    _selected: int | None = field(default=None, init=False)

    @property
    def selected(self) -> int | None:
        """The index of the selected step, if the scene still has it."""
        count = len(self.files.document.scene.steps)
        return self._selected if self._selected is not None and self._selected < count else None

    def _tables(self) -> list[Table]:
        return list(self.files.document.table.get("steps", []))

    def _commit(self, tables: list[Table], step: int | None) -> None:
        self.files.document.edit({("steps",): tables or None})
        self._selected = step

    def _require_selected(self) -> int:
        if (index := self.selected) is None:
            raise InputError("Click a step first.")
        return index

    def put(self, index: int, name: str, value: Any) -> None:
        """Set one key of a step, or with None remove it."""
        tables = self._tables()
        if "control" in tables[index]:
            tables[index] = {"control": changed(tables[index]["control"], {(name,): value})}
        else:
            tables[index] = changed(tables[index], {(name,): value})
        self._commit(tables, index)

    def delete(self) -> None:
        tables, index = self._tables(), self._require_selected()
        del tables[index]
        self._commit(tables, min(index, len(tables) - 1) if tables else None)

    def shift(self, places: int) -> None:
        """Move the selected step this many places later."""
        tables, index = self._tables(), self._require_selected()
        place = min(max(index + places, 0), len(tables) - 1)
        tables.insert(place, tables.pop(index))
        self._commit(tables, place)

    def clear(self) -> None:
        self._commit([], None)
        self.session.tell("The scene has no steps now. Ctrl+Z brings them back.")

    def _insert(self, table: Table) -> None:
        tables, index = self._tables(), self.selected
        place = len(tables) if index is None else index + 1
        self._commit([*tables[:place], table, *tables[place:]], place)

    def _first_values(self, kind: str) -> Table:
        """A step of that kind that makes sense where the arm is now."""
        scene, arm = self.session.scene, self.session.arm
        tip = np.array(arm.tip_point(self.session.goal)) / arm.unit.metres
        here, nearer = (
            [tidy(round(value, arm.unit.places)) for value in (share * tip).tolist()] for share in (1, 0.9)
        )
        if kind == "pick" and not scene.world.parts:
            raise InputError("There is no part to pick. Add one in Build, under World.")
        values: dict[str, Table] = {
            "joints": {kind: self.recorder.present_pose()},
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

    def _add(self, kind: str) -> None:
        def use(path: Path) -> None:
            self._insert({kind: name_of(path.resolve(), self.files.document.context.folder)})

        if kind in _FILES:
            self.ui.dialog = FileDialog(
                f"A file to {kind}", "", use, _FILES[kind], verb="Open", folder=self.files.folder
            )
        else:
            self._insert(self._first_values(kind))

    def ask_kind(self) -> None:
        """Open the menu of steps that can be inserted."""
        entries = [MenuItem(kind, step.about, partial(self._add, kind)) for kind, step in STEPS.items()]
        where = "at the end" if (index := self.selected) is None else f"after step {index + 1}"
        self.ui.dialog = Menu("Insert", entries, f"Insert a step {where}")

    def deselect(self) -> None:
        self._selected = None

    def toggle_selection(self, index: int) -> None:
        """Selecting a step also jumps to it, unless steps are being recorded."""
        self._selected = None if self._selected == index else index
        if self._selected is not None and not self.recorder.recording:
            self.session.seek_step(index)
