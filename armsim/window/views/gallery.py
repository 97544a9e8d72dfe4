"""The bundled scenes as pictures, which are drawn from the scenes themselves, one a frame."""

from functools import partial

import pygame
from pygame import Rect, Surface

from armsim.render.poster import thumbnail
from armsim.resources import bundled_scenes, scene_descriptions, scene_groups
from armsim.window.editing.document import SceneDocument
from armsim.window.files.manager import FileManager
from armsim.window.state.ui import UiState
from armsim.window.widgets.basic import Column

_ACROSS = 7
_pictures: dict[tuple[str, str, tuple[int, int]], Surface] = {}


def _caption(name: str) -> str:
    words = name.removeprefix("lesson-").split("-")
    return (
        f"{words[0]}. {' '.join(words[1:])}".replace("configuration", "config.")
        if words[0].isdigit()
        else name
    )


def draw_gallery(column: Column, ui: UiState, files: FileManager, pointer: tuple[int, int]) -> bool:
    """Returns whether pictures are still to come."""
    canvas, px, widgets = column.canvas, column.canvas.px, column.widgets
    about, missing = "Choose a scene. To open a file of your own, press Ctrl+O, or drop it on the window.", []

    def choose(name: str) -> None:
        ui.dialog = None
        files.open(name, partial(SceneDocument.open, bundled_scenes()[name]))

    for title, names in scene_groups().items():
        for first in range(0, len(names), _ACROSS):
            row = column.row(96, 4)
            canvas.text("" if first else title, (row.x, row.y + px(38)), size=12, bold=True)
            cells = widgets.split(Rect(row.x + px(96), row.y, row.width - px(96), row.height), _ACROSS)
            for name, cell in zip(names[first:], cells, strict=False):
                widgets.clickable(name, cell, partial(choose, name))
                hovered = cell.collidepoint(pointer)
                about = f"{name}: {scene_descriptions()[name]}" if hovered else about
                canvas.box(
                    cell, canvas.theme.background, 4, canvas.theme.accent if hovered else canvas.theme.border
                )
                place = Rect(cell.x + px(3), cell.y + px(3), cell.width - px(6), cell.height - px(23))
                if (key := (name, canvas.theme.name, place.size)) in _pictures:
                    canvas.surface.blit(_pictures[key], place)
                else:
                    missing.append(key)
                at = (cell.centerx, cell.bottom - px(11))
                canvas.text(_caption(name), at, size=11, anchor="center", width=cell.width - px(4))
    corner = (column.rect.x, column.rect.bottom - px(14))
    canvas.text(about, corner, canvas.theme.muted, 12, width=column.rect.width - px(96))
    for name, theme, size in missing[:1]:
        for stale in [(scene, colours, box) for scene, colours, box in _pictures if scene == name]:
            del _pictures[stale]
        large = thumbnail(SceneDocument.open(bundled_scenes()[name]).scene, canvas.theme, size)
        _pictures[name, theme, size] = pygame.transform.smoothscale(large, size)
    return bool(missing)
