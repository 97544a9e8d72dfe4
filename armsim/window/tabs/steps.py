"""The scene's steps, and the buttons that record, change and reorder them."""

from functools import lru_cache, partial

from pygame import Rect

from armsim.formats.toml.writer import table_for, toml_value
from armsim.keys import Context, keys_of
from armsim.scene.commands import Command, Draw, Follow, Say
from armsim.window import stepping
from armsim.window.forms import form
from armsim.window.questions import Action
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


def _buttons(column: Column, bench: Workbench) -> None:
    rows: list[list[tuple[str, Action, str]]] = [
        [
            ("Record", bench.teacher.toggle, "Keep each click and jog as a step (K)."),
            ("Undo", bench.undo, "Undo the last change to the scene (Ctrl+Z)."),
            ("Redo", partial(bench.undo, again=True), "Make that change again (Ctrl+Y)."),
            ("Save •" if bench.document.unsaved else "Save", bench.filing.save, "Save the scene (Ctrl+S)."),
            ("Save as", bench.filing.ask_name, "Save it under another name (Ctrl+Shift+S)."),
        ],
        [
            ("Insert", partial(stepping.ask_kind, bench), "Add a step after the selected one."),
            ("Up", partial(stepping.shift, bench, -1), "Play the selected step sooner."),
            ("Down", partial(stepping.shift, bench, 1), "Play the selected step later."),
            ("Delete", partial(stepping.delete, bench), "Remove the selected step (Delete)."),
            ("Clear", partial(stepping.clear, bench), "Remove every step."),
        ],
    ]
    for row in rows:
        for cell, (label, action, hint) in zip(
            column.widgets.split(column.row(), len(row), 4), row, strict=True
        ):
            column.widgets.button(cell, label, action, label == "Record" and bench.teacher.recording, hint)


def _select(bench: Workbench, index: int) -> None:
    bench.step = None if bench.step == index else index
    if bench.step is not None and not bench.teacher.recording:
        bench.session.seek_step(index)


def _form(column: Column, bench: Workbench, index: int) -> None:
    step, table, context = (
        bench.session.scene.steps[index],
        bench.document.table["steps"][index],
        bench.document.context,
    )
    useless = {
        "phi": not context.takes_phi,
        "rpy": bench.session.scene.arm.wrist not in ("yaw", "rotation"),
        "height": context.dimensions == 2,
    }
    names = [name for name in keys_of(type(step)) if name in table or not useless.get(name)]
    names.sort(key=lambda name: name != step.kind)
    column.y += column.canvas.px(4)
    put = partial(stepping.put, bench, index)
    form(column, type(step), table.get("control", table), put, context, names, prefix="step ")


def draw(column: Column, bench: Workbench) -> None:
    session, widgets, canvas = bench.session, column.widgets, column.canvas
    theme, steps, selected = canvas.theme, session.scene.steps, stepping.selected(bench)
    _buttons(column, bench)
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
            _form(column, bench, index)
        current = session.on_script and index == len(reports)
        if index == selected or (current and selected is None):
            column.marked = row
        if not row.colliderect(visible):
            continue
        failure = reports[index].message if index < len(reports) else None
        go = partial(_select, bench, index)
        hovered = widgets.clickable(
            f"step {index + 1}", row, go, failure or "Select this step, and jump to it."
        )
        if current or hovered or index == selected:
            canvas.box(
                row, theme.accent if current else theme.widget, 4, theme.text if index == selected else None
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
        canvas.text(step_text(step, bench.document.context), text.midleft, colour, 12, width=text.width)
        if index < len(reports):
            canvas.text(
                "✗" if failure else "✓",
                (row.right - canvas.px(4), row.centery),
                colour if failure else theme.muted,
                11,
                "midright",
            )
