"""What opens over the window: help, the gallery, files and questions."""

from dataclasses import dataclass
from functools import partial

from pygame import Rect, Surface

from armsim.window.files.manager import FileManager
from armsim.window.state.dialogs import Action, Dialog, FileDialog, Menu, Question
from armsim.window.state.ui import UiState
from armsim.window.views.dropdown import draw_menu
from armsim.window.views.file_browser import draw_browser
from armsim.window.views.gallery import draw_gallery
from armsim.window.widgets.basic import Column, Widgets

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
        ("Click a part", "pick it; click again to place it"),
        ("W", "edit the world; Delete removes"),
    ),
    "Play": (
        ("1 2 3 4", "choose the arm; 4 is the meArm"),
        ("O", "open a scene or a lesson"),
        ("Drop a file", "a scene, URDF, SVG or CSV"),
        ("Space", "pause"),
        (".", "step by 10 ms"),
        ("[ ]", "slower, faster"),
        ("R", "reset"),
        ("N", "next lesson"),
        ("I", "with --code, where your ik fails"),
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
        ("J", "configuration space"),
        ("B", "collision shapes"),
        ("L", "light or dark"),
        ("F9, F11", "hide the panel, full screen"),
        ("Ctrl + −", "larger and smaller text"),
    ),
    "Keep": (
        ("K", "record steps"),
        ("Ctrl+Z, Ctrl+Y", "undo, redo"),
        ("Ctrl+N, O, E", "new arm, open a file, export"),
        ("Ctrl+S", "save; with Shift, save as"),
        ("S, F12", "save a screenshot"),
        ("H, F1", "this help"),
        ("Ctrl+Q", "quit"),
    ),
}


def _size(dialog: Dialog) -> tuple[int, int]:
    if isinstance(dialog, str):
        return (720, 550) if dialog == "help" else (880, 570)
    return (660, 420) if isinstance(dialog, FileDialog) else (520, 156)


def _help(column: Column) -> None:
    groups = list(HELP.items())
    for half, rect in zip((groups[:2], groups[2:]), column.widgets.split(column.rect, 2, 24), strict=True):
        side = Column(column.widgets, rect)
        for title, entries in half:
            side.heading(title)
            for keys, meaning in entries:
                row = side.row(21, 0)
                side.canvas.text(keys, row.midleft, side.canvas.theme.target, 13)
                side.canvas.text(meaning, (row.x + side.canvas.px(106), row.centery), size=13)
            side.y += side.canvas.px(8)


@dataclass(frozen=True)
class DialogView:
    """Draws the open dialog over a veil, which takes all other clicks."""

    ui: UiState
    files: FileManager

    def draw(self, widgets: Widgets, window: Rect) -> bool:
        """Returns whether it has more to show in the next frame."""
        canvas, px, dialog, unfinished = widgets.canvas, widgets.canvas.px, self.ui.dialog, False
        if isinstance(dialog, Menu):
            draw_menu(widgets, self.ui, dialog, window)
            return False
        veil = Surface(window.size)
        veil.fill(canvas.theme.shadow)
        veil.set_alpha(170)
        canvas.surface.blit(veil, window)
        box = Rect(0, 0, *map(px, _size(dialog)))
        box.center = window.center
        widgets.hits.clear()
        widgets.clickable(
            "outside",
            window,
            partial(self.ui.show_dialog, None if isinstance(dialog, str) else dialog),
        )
        widgets.clickable("dialog", box, lambda: None)
        canvas.box(box, canvas.theme.panel, 8, canvas.theme.border)
        column = Column(widgets, box.inflate(-px(40), -px(32)))
        answers: dict[str, Action] = {}
        if isinstance(dialog, Question):
            column.heading("Before you go on")
            column.note(dialog.text, canvas.theme.text)
            answers = dialog.answers
        elif isinstance(dialog, FileDialog):
            answers = draw_browser(column, self.ui, dialog)
        elif dialog == "help":
            _help(column)
        else:
            unfinished = draw_gallery(column, self.ui, self.files, widgets.pointer)
        button = Rect(column.rect.right - px(84), column.rect.bottom - px(28), px(84), px(28))
        for label, action in reversed([*answers.items(), ("Cancel" if answers else "Close", lambda: None)]):
            widgets.button(
                button.copy(), label, partial(self.ui.answer, action), on=label == next(iter(answers), "")
            )
            button.x -= px(90)
        return unfinished
