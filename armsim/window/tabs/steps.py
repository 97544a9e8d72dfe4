"""The scene's steps, and the buttons that record, change and reorder them."""

from dataclasses import dataclass
from functools import lru_cache, partial

from pygame import Rect

from armsim.formats.toml.writer import table_for, toml_value
from armsim.keys import Context, keys_of
from armsim.scene.commands import Command, Draw, Follow, Say
from armsim.window.editing.recorder import Recorder
from armsim.window.editing.scene_editor import SceneEditor
from armsim.window.editing.step_editor import StepEditor
from armsim.window.files.manager import FileManager
from armsim.window.state.dialogs import Action
from armsim.window.state.session import Session
from armsim.window.widgets.basic import Column
from armsim.window.widgets.forms import form

ROW_HEIGHT = 22


@lru_cache(maxsize=128)
def step_text(step: Command, context: Context) -> str:
    """A step in one line, much as the scene's file has it."""
    if isinstance(step, Say):
        return f"“{step.text}”"
    if isinstance(step, Draw | Follow):
        return f"{step.kind} {step.file.name}"
    values = table_for(step, context)
    parts = [f"{key} {toml_value(value, 4)}" for key, value in values.items() if value is not None]
    return ", ".join(parts).replace('"', "").replace("phi", "φ")


@dataclass(frozen=True)
class StepsTab:
    """A row for each step, and a form under the selected one."""

    session: Session
    recorder: Recorder
    editor: SceneEditor
    step_editor: StepEditor
    files: FileManager

    def _buttons(self, column: Column) -> None:
        rows: list[list[tuple[str, Action, str]]] = [
            [
                ("Record", self.recorder.toggle, "Keep each click and jog as a step (K)."),
                ("Undo", self.editor.undo, "Undo the last change to the scene (Ctrl+Z)."),
                ("Redo", partial(self.editor.undo, again=True), "Make that change again (Ctrl+Y)."),
                (
                    "Save •" if self.editor.document.unsaved else "Save",
                    self.files.save,
                    "Save the scene (Ctrl+S).",
                ),
                ("Save as", self.files.ask_name, "Save it under another name (Ctrl+Shift+S)."),
            ],
            [
                ("Insert", self.step_editor.ask_kind, "Add a step after the selected one."),
                ("Up", partial(self.step_editor.shift, -1), "Play the selected step sooner."),
                ("Down", partial(self.step_editor.shift, 1), "Play the selected step later."),
                ("Delete", self.step_editor.delete, "Remove the selected step (Delete)."),
                ("Clear", self.step_editor.clear, "Remove every step."),
            ],
        ]
        for row in rows:
            for cell, (label, action, hint) in zip(
                column.widgets.split(column.row(), len(row), 4), row, strict=True
            ):
                column.widgets.button(
                    cell,
                    label,
                    action,
                    label == "Record" and self.recorder.recording,
                    hint,
                    drops=label == "Insert",
                )

    def _form(self, column: Column, index: int) -> None:
        step, table, context = (
            self.session.scene.steps[index],
            self.editor.document.table["steps"][index],
            self.editor.document.context,
        )
        useless = {
            "phi": not context.takes_phi,
            "rpy": self.session.arm.wrist not in ("yaw", "rotation"),
            "height": context.dimensions == 2,
        }
        names = [name for name in keys_of(type(step)) if name in table or not useless.get(name)]
        names.sort(key=lambda name: name != step.kind)
        column.y += column.canvas.px(4)
        put = partial(self.step_editor.put, index)
        form(column, type(step), table.get("control", table), put, context, names, prefix="step ")

    def draw(self, column: Column) -> None:
        session, widgets, canvas = self.session, column.widgets, column.canvas
        theme, steps, selected = canvas.theme, session.scene.steps, self.step_editor.selected
        self._buttons(
            column,
        )
        column.heading(session.scene.name)
        if not steps:
            column.note(
                "This scene has no steps. Press Record and click some targets, or choose one under Scenes."
            )
        reports = session.simulation.reports if session.on_script else []
        visible = canvas.surface.get_clip()
        for index, step in enumerate(steps):
            row = column.row(ROW_HEIGHT, 0)
            if index == selected:
                self._form(column, index)
            current = session.on_script and index == len(reports)
            if index == selected or (current and selected is None):
                column.marked = row
            if not row.colliderect(visible):
                continue
            failure = reports[index].message if index < len(reports) else None
            go = partial(self.step_editor.toggle_selection, index)
            hovered = widgets.clickable(
                f"step {index + 1}", row, go, failure or "Select this step, and jump to it."
            )
            if current or hovered or index == selected:
                canvas.box(
                    row,
                    theme.accent if current else theme.widget,
                    4,
                    theme.text if index == selected else None,
                )
            colour = (
                theme.on_accent
                if current
                else theme.warning
                if failure
                else theme.muted
                if isinstance(step, Say)
                else theme.text
            )
            canvas.text(
                str(index + 1),
                (row.x + canvas.px(28), row.centery),
                colour if current else theme.muted,
                11,
                "midright",
            )
            text = Rect(row.x + canvas.px(36), row.y, row.width - canvas.px(54), row.height)
            canvas.text(
                step_text(step, self.editor.document.context), text.midleft, colour, 12, width=text.width
            )
            if index < len(reports):
                canvas.text(
                    "✗" if failure else "✓",
                    (row.right - canvas.px(4), row.centery),
                    colour if failure else theme.muted,
                    11,
                    "midright",
                )
