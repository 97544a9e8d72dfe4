"""The dialog that chooses a file."""

import os
from collections.abc import Sequence
from functools import lru_cache, partial
from pathlib import Path

from pygame import Rect

from armsim.formats.toml.named_files import stamp
from armsim.window.state.dialogs import Action, FileDialog
from armsim.window.state.ui import UiState
from armsim.window.widgets.basic import Column

ROWS = 10


@lru_cache(maxsize=2)
def _listing(folder: Path, suffixes: tuple[str, ...], version: object) -> list[tuple[str, Path]]:
    """Folders first, with a slash after their names."""
    try:
        paths = sorted(
            (p for p in folder.iterdir() if not p.name.startswith(".")), key=lambda p: p.name.lower()
        )
    except OSError:
        return []
    folders = [(f"{path.name}/", path) for path in paths if os.path.isdir(path)]  # noqa: PTH112
    return folders + [(path.name, path) for path in paths if path.suffix.lower() in suffixes]


def _shortened(column: Column, path: Path, width: int) -> str:
    """A long path keeps its end."""
    text = str(path)
    while len(text) > 2 and column.canvas.measure(text, 12) > width:
        text = "…" + text[1 + len(text) // 10 + 1 :]
    return text


def _draw_list(column: Column, entries: Sequence[tuple[str, Action, str]]) -> None:
    canvas, widgets = column.canvas, column.widgets
    for label, action, name in entries:
        row = column.row(22, 0)
        if widgets.clickable(name, row, action):
            canvas.box(row, canvas.theme.widget)
        colour = canvas.theme.target if label.endswith("/") else None
        canvas.text(label, (row.x + canvas.px(8), row.centery), colour, 12, width=row.width - canvas.px(16))


def draw_browser(column: Column, ui: UiState, dialog: FileDialog) -> dict[str, Action]:
    """Returns the dialog's buttons, other than Cancel."""
    widgets, canvas, px = column.widgets, column.canvas, column.canvas.px

    def use(name: str | Path) -> None:
        text = str(name).strip().replace("\0", "")
        path = dialog.folder / os.path.expanduser(text)  # noqa: PTH111
        ui.dialog, dialog.problem = dialog, ""
        if not text:
            dialog.problem = "It needs a name. Type one, or choose one from the list."
        elif os.path.isdir(path):  # noqa: PTH112
            dialog.folder, dialog.first = Path(os.path.normpath(path)), 0
        elif isinstance(name, Path) and dialog.verb != "Open":  # a click must not replace a file
            dialog.name, widgets.typing = name.name, None
        else:
            ui.dialog = None
            widgets.stop_typing(keep=False)
            dialog.use(path)

    column.heading(dialog.title)
    if widgets.typing is None:
        widgets.start_typing("file name", dialog.name, use)
    row = column.labelled("Folder", 70)
    up = Rect(row.right - px(44), row.y, px(44), row.height)
    canvas.text(_shortened(column, dialog.folder, row.width - px(52)), row.midleft, size=12)
    widgets.button(up, "Up", partial(use, dialog.folder.parent))
    listed, room = (
        _listing(dialog.folder, dialog.suffixes, stamp(dialog.folder)),
        column.row(22 * ROWS + 26, 8),
    )
    dialog.first = max(min(dialog.first, len(listed) - ROWS), 0)
    panes = [
        Column(widgets, cell.inflate(-px(8), -px(6)))
        for cell in widgets.split(room, 2 if dialog.recent else 1)
    ]
    for pane in panes:
        canvas.box(pane.rect.inflate(px(8), px(6)), canvas.theme.background, 4, canvas.theme.border)
    shown = listed[dialog.first : dialog.first + ROWS]
    count = f"{dialog.first + 1} to {dialog.first + len(shown)} of {len(listed)}; the wheel scrolls"
    panes[0].note(
        count if len(listed) > ROWS else "In this folder" if listed else "Nothing of this kind here", indent=8
    )
    _draw_list(panes[0], [(label, partial(use, path), label) for label, path in shown])
    if dialog.recent:
        panes[1].note("Recent", indent=8)
        width = panes[1].rect.width - px(18)
        recent = [
            (_shortened(column, p, width), partial(use, p), f"recent {p.name}") for p in dialog.recent[:ROWS]
        ]
        _draw_list(panes[1], recent)
    widgets.field(column.labelled("File name", 70), "file name", dialog.name, use)
    for line in canvas.wrap(dialog.problem, column.rect.width - px(190), 12, most=3):
        canvas.text(line, column.row(16, 0).midleft, canvas.theme.warning, 12)
    return {dialog.verb: partial(widgets.stop_typing, keep=True)}
