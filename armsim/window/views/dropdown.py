"""A menu, drawn at the button that opened it."""

from functools import partial
from itertools import accumulate

from pygame import Rect

from armsim.render.canvas import Canvas
from armsim.render.theme import mix
from armsim.window.state.dialogs import Menu, MenuItem
from armsim.window.state.ui import UiState
from armsim.window.widgets.basic import Widgets

_ROW, _TIGHTEST_ROW, _RULE, _MARGIN, _GUTTER, _GAP = 24, 17, 9, 5, 26, 14  # points


def _column_edges(canvas: Canvas, menu: Menu) -> list[int]:
    """Where each column after the labels begins, and last where the widest row ends."""
    gap, entries = canvas.px(_GAP), menu.entries
    widths = [max(canvas.measure(entry.label) for entry in entries) + gap]
    abouts = [entry.about for entry in entries] if menu.title else []
    split = [about.split("\t") for about in abouts if "\t" in about]
    widths += [max(canvas.measure(text, 12) for text in texts) + gap for texts in zip(*split, strict=True)]
    edges = list(accumulate(widths))
    loose = max((canvas.measure(about, 12) + gap for about in abouts if "\t" not in about), default=0)
    keys = max(canvas.measure(entry.key, 12) for entry in entries)
    return [*edges[: max(len(edges) - 1, 1)], max(edges[-1], edges[0] + loose) + (keys and keys + 2 * gap)]


def _placed(box: Rect, button: Rect, room: Rect) -> Rect:
    """Under the button, or else over it, or else beside it."""
    box.topleft = button.bottomleft
    if box.right > room.right:
        box.right = button.right
    if box.bottom > room.bottom and button.top - box.height >= room.top:
        box.bottom = button.top
    elif box.bottom > room.bottom and button.left - box.width >= room.left:
        box.right = button.left
    return box.clamp(room)


def _draw_entry(canvas: Canvas, row: Rect, entry: MenuItem, edges: list[int], lit: bool) -> None:
    theme, px = canvas.theme, canvas.px
    if lit:
        canvas.box(row, theme.accent, 4)
    strong, faint = (theme.on_accent, theme.on_accent) if lit else (theme.text, theme.muted)
    left, right = row.x + px(_GUTTER), row.right - px(10)
    if entry.ticked:
        canvas.text("✓", (row.x + px(_GUTTER / 2), row.centery), strong, 12, "center")
    canvas.text(entry.label, (left, row.centery), strong)
    canvas.text(entry.key, (right, row.centery), faint, 12, "midright")
    for edge, text in zip(edges, entry.about.split("\t"), strict=False):
        canvas.text(text, (left + edge, row.centery), faint, 12, width=right - left - edge)


def draw_menu(widgets: Widgets, ui: UiState, menu: Menu, window: Rect) -> None:
    """It takes every click: one elsewhere closes it."""
    canvas, px, theme = widgets.canvas, widgets.canvas.px, widgets.canvas.theme
    room, edges = window.inflate(-px(8), -px(8)), _column_edges(canvas, menu)
    button = next((hit.rect for hit in widgets.hits if hit.name == menu.button and hit.rect), None)
    inner = min(max(edges[-1], canvas.measure(menu.title, 12, True) + px(10)), room.width - px(_GUTTER + 10))
    notes = canvas.wrap(menu.note, inner - px(10), 11) if menu.note else ()
    rules = sum(entry.begins_group for entry in menu.entries) + len(list(filter(None, (menu.title, notes))))
    rest = 2 * px(_MARGIN) + rules * px(_RULE) + len(notes) * px(16) + (px(_ROW) if menu.title else 0)
    below = room.bottom - (button.bottom if button else 0) - px(2)
    pitch = min((below - rest) // len(menu.entries), px(_ROW))
    if pitch < px(_TIGHTEST_ROW):
        pitch = min((room.height - rest) // len(menu.entries), px(_ROW - 3))
    box = Rect(0, 0, inner + px(_GUTTER + 2 * _MARGIN), rest + pitch * len(menu.entries))
    box.center = room.center
    if button:
        box = _placed(box, button.inflate(0, px(4)), room)
        canvas.fill(Rect(button.x + px(3), button.bottom - px(2), button.width - px(6), px(2)), theme.accent)
    widgets.hits.clear()
    widgets.clickable("outside", window, partial(ui.show_dialog, None))
    widgets.clickable("dialog", box, lambda: None)
    canvas.box(box.move(px(2), px(3)), mix(theme.background, theme.shadow, 0.45), 7)
    canvas.box(box, theme.panel, 6, mix(theme.border, theme.muted, 0.4))
    left, y = box.x + px(_MARGIN + _GUTTER), box.y + px(_MARGIN)

    def rule() -> int:
        canvas.fill(
            Rect(box.x + px(_MARGIN), y + px(_RULE) // 2, box.width - 2 * px(_MARGIN), 1), theme.border
        )
        return px(_RULE)

    if menu.title:
        canvas.text(menu.title, (left, y + px(_ROW / 2)), size=12, bold=True, width=inner)
        y += px(_ROW)
        y += rule()
    for index, entry in enumerate(menu.entries):
        y += rule() if entry.begins_group else 0
        row = Rect(box.x + px(_MARGIN), y, box.width - 2 * px(_MARGIN), pitch)
        hint = "" if menu.title else entry.about
        hovered = widgets.clickable(entry.label, row, partial(ui.answer, entry.action), hint)
        lit = hovered if menu.focus is None else index == menu.focus
        _draw_entry(canvas, row, entry, edges[:-1] if menu.title else [], lit)
        y += pitch
    y += rule() if notes else 0
    for index, line in enumerate(notes):
        canvas.text(line, (left, y + px(16 * index + 8)), theme.muted, 11)
