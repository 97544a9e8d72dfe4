"""The scene's steps, and the buttons that record more."""

from functools import lru_cache, partial

from pygame import Rect

from armsim.formats.toml.writer import table_for, toml_value
from armsim.keys import Context
from armsim.scene.commands import Command, Draw, Follow, Say
from armsim.window.widgets import Column
from armsim.window.workbench import Workbench

ROW_HEIGHT = 22


@lru_cache(maxsize=128)
def step_text(step: Command, context: Context) -> str:
    if isinstance(step, Say):
        return f"“{step.text}”"
    if isinstance(step, Draw | Follow):
        return f"{step.kind} {step.file.name}"
    values = table_for(step, context)
    parts = [f"{key} {toml_value(value, 4)}" for key, value in values.items() if value is not None]
    return ", ".join(parts).replace('"', "").replace("phi", "φ")


def draw(column: Column, bench: Workbench) -> None:
    session, widgets, canvas, teacher = bench.session, column.widgets, column.canvas, bench.teacher
    theme, steps = canvas.theme, session.scene.steps
    record, undo, save, save_as = widgets.split(column.row(), 4)
    widgets.button(
        record, "Record", teacher.toggle, teacher.recording, "Keep each click and jog as a step (K)."
    )
    widgets.button(undo, "Undo", bench.undo, hint="Undo the last change to the scene (Ctrl+Z).")
    widgets.button(
        save,
        "Save •" if bench.document.unsaved else "Save",
        bench.filing.save,
        hint="Save the scene (Ctrl+S).",
    )
    widgets.button(
        save_as, "Save as", bench.filing.ask_name, hint="Save it under another name (Ctrl+Shift+S)."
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
        current = session.on_script and index == len(reports)
        if current:
            column.marked = row
        if not row.colliderect(visible):
            continue
        failure = reports[index].message if index < len(reports) else None
        go = partial(session.seek_step, index)
        hovered = widgets.clickable(f"step {index + 1}", row, go, failure or "Jump to this step.")
        if current or hovered:
            canvas.box(row, theme.accent if current else theme.widget, 4)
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
        canvas.text(step_text(step, bench.document.context), text.midleft, colour, 12, width=text.width)
        if index < len(reports):
            canvas.text(
                "✗" if failure else "✓",
                (row.right - canvas.px(4), row.centery),
                colour if failure else theme.muted,
                11,
                "midright",
            )
