"""What opens over the window: help, the scene chooser, and questions."""

from functools import partial

from pygame import Rect, Surface

from armsim.resources import bundled_scenes, scene_descriptions
from armsim.window.document import Document
from armsim.window.questions import Action, Dialog, Naming, Question
from armsim.window.widgets import Column, Widgets
from armsim.window.workbench import Workbench

HELP = {
    "Move": (
        ("Click, drag", "set the target"),
        ("Right-drag", "set the tip's direction φ"),
        ("Shift-drag", "push the tip"),
        ("↑ ↓", "select a joint"),
        ("← →", "jog it; with Shift, finely"),
        ("Tab", "jog the tip; PgUp, PgDn for z"),
        ("E", "flip the elbow"),
        ("M", "motors off and on"),
        ("P", "pen down and up"),
    ),
    "Play": (
        ("1 2 3 4", "choose the arm; 4 is the meArm"),
        ("O", "open a scene or a lesson"),
        ("Drop a file", "a scene, URDF, SVG or CSV"),
        ("Space", "pause"),
        (".", "step by 10 ms"),
        ("[ ]", "slower, faster"),
        ("R", "reset"),
    ),
    "See": (
        ("Wheel", "zoom"),
        ("Ctrl-drag", "pan; so does a middle-drag"),
        ("F", "fit the view"),
        ("T", "traces"),
        ("C", "clear traces and ink"),
        ("G", "plots"),
        ("X", "explain the kinematics"),
        ("V, D", "velocity ellipse, DH frames"),
        ("L", "light or dark"),
    ),
    "Keep": (
        ("K", "record steps"),
        ("Ctrl+Z, Ctrl+Y", "undo, redo"),
        ("Ctrl+S", "save; with Shift, save as"),
        ("S, F12", "save a screenshot"),
        ("H, F1", "this help"),
        ("Ctrl+Q", "quit"),
    ),
}


def answer(bench: Workbench, action: Action) -> None:
    bench.dialog = None
    action()


def _size(dialog: Dialog) -> tuple[int, int]:
    if isinstance(dialog, str):
        return 700, 460 if dialog == "help" else 104 + 22 * len(scene_descriptions())
    return 520, 176 if isinstance(dialog, Naming) else 156


def draw_dialog(widgets: Widgets, window: Rect, bench: Workbench) -> None:
    canvas, px, dialog = widgets.canvas, widgets.canvas.px, bench.dialog
    veil = Surface(window.size)
    veil.fill(canvas.theme.shadow)
    veil.set_alpha(170)
    canvas.surface.blit(veil, window)
    box = Rect(0, 0, *map(px, _size(dialog)))
    box.center = window.center
    widgets.hits.clear()
    widgets.clickable(
        "outside", window, partial(setattr, bench, "dialog", None if isinstance(dialog, str) else dialog)
    )
    widgets.clickable("dialog", box, lambda: None)
    canvas.box(box, canvas.theme.panel, 8, canvas.theme.border)
    column = Column(widgets, box.inflate(-px(40), -px(32)))
    answers: dict[str, Action] = {}
    if isinstance(dialog, Question):
        column.heading("Before you go on")
        column.note(dialog.text, canvas.theme.text)
        answers = dialog.answers
    elif isinstance(dialog, Naming):
        answers = _naming(column, bench, dialog)
    elif dialog == "help":
        _help(column)
    else:
        _scenes(column, bench)
    button = Rect(column.rect.right - px(84), column.rect.bottom - px(28), px(84), px(28))
    for label, action in reversed([*answers.items(), ("Cancel" if answers else "Close", lambda: None)]):
        widgets.button(
            button.copy(), label, partial(answer, bench, action), on=label == next(iter(answers), "")
        )
        button.x -= px(90)


def _naming(column: Column, bench: Workbench, dialog: Naming) -> dict[str, Action]:
    widgets = column.widgets

    def save(name: str) -> None:
        answer(bench, partial(dialog.use, name))

    column.heading(dialog.title)
    if widgets.typing is None:
        widgets.start_typing("file name", dialog.name, save)
    column.y += column.canvas.px(6)
    widgets.field(column.labelled("File name", 70), "file name", dialog.name, save)
    column.note(dialog.problem[:200], column.canvas.theme.warning)
    return {"Save": partial(widgets.stop_typing, keep=True)}


def _help(column: Column) -> None:
    groups = list(HELP.items())
    for half, rect in zip((groups[:2], groups[2:]), column.widgets.split(column.rect, 2, 24), strict=True):
        side = Column(column.widgets, rect)
        for title, entries in half:
            side.heading(title)
            for keys, meaning in entries:
                row = side.row(21, 0)
                side.canvas.text(keys, row.midleft, side.canvas.theme.target, 13)
                side.canvas.text(meaning, (row.x + side.canvas.px(96), row.centery), size=13)
            side.y += side.canvas.px(8)


def _scenes(column: Column, bench: Workbench) -> None:
    canvas, px = column.canvas, column.canvas.px

    def choose(name: str) -> None:
        answer(bench, lambda: bench.filing.open(Document.open(bundled_scenes()[name])))

    column.heading("Scenes and lessons")
    for name, description in scene_descriptions().items():
        row = column.row(22, 0)
        if column.widgets.clickable(name, row, partial(choose, name)):
            canvas.box(row.inflate(px(12), 0), canvas.theme.widget)
        canvas.text(name, row.midleft, size=13)
        canvas.text(
            description, (row.x + px(160), row.centery), canvas.theme.muted, 12, width=row.width - px(160)
        )
    corner = (column.rect.x, column.rect.bottom - px(14))
    canvas.text("To open a file of your own, drop it on the window.", corner, canvas.theme.muted, 12)
