"""In Build: the floor, obstacles and parts."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from pygame import Rect

from armsim.formats.toml.edits import changed
from armsim.formats.toml.writer import tidy
from armsim.keys import keys_of
from armsim.render.props import colour_of
from armsim.window.editing.scene_editor import SceneEditor
from armsim.window.editing.world_editor import WorldEditor
from armsim.window.state.session import Session
from armsim.window.widgets.basic import Column
from armsim.window.widgets.forms import form
from armsim.world.world import World

_SHAPE_KEYS = ("box", "circle", "radius", "polygon")


@dataclass(frozen=True)
class WorldForm:
    """A row for each obstacle and part, and a form under the selected one."""

    session: Session
    editor: SceneEditor
    world_editor: WorldEditor

    def _put(self, key: str, value: Any) -> None:
        self.world_editor.commit(changed(self.editor.document.table, {("world", key): value}))

    def draw(self, column: Column) -> None:
        scene, widgets, world_editor, canvas = (
            self.session.scene,
            column.widgets,
            self.world_editor,
            column.canvas,
        )
        table, context, px = (
            self.editor.document.table.get("world", {}),
            self.editor.document.context,
            canvas.px,
        )
        kinds = {
            "Box": "box",
            "Ball": "circle",
            **({"Polygon": "polygon"} if scene.arm.dimensions == 2 else {}),
            "Part": "part",
        }
        for cell, (label, kind) in zip(widgets.split(column.row(), len(kinds)), kinds.items(), strict=True):
            hint = (
                "Something for the gripper to pick."
                if kind == "part"
                else "An obstacle for the arm to go round."
            )
            widgets.button(
                cell, f"+ {label}", partial(world_editor.add, kind, self.session.simulation.joints), hint=hint
            )
        defaults = {
            "floor": "none",
            "clearance": tidy(scene.environment.clearance / scene.arm.unit.metres),
            "self_collision": scene.avoids_itself,
        }
        form(
            column,
            World,
            table,
            self._put,
            context,
            ["floor", "clearance", "self_collision"],
            defaults,
        )
        for index, name in enumerate([*scene.world.obstacle_names, *scene.world.part_names]):
            row, chosen = column.row(22, 2), index == world_editor.chosen
            if (
                widgets.clickable(
                    f"object {index + 1}", row, partial(world_editor.choose, None if chosen else index)
                )
                or chosen
            ):
                canvas.box(row, canvas.theme.widget, 4)
            canvas.box(
                Rect(row.x + px(6), row.y + px(5), px(12), px(12)),
                colour_of(canvas.theme, scene.environment, index),
                2,
            )
            canvas.text(name, (row.x + px(26), row.centery), size=12, width=row.width - px(96))
            if chosen:
                column.marked, record = row, type(world_editor.items[index])
                button = Rect(row.right - px(60), row.y, px(60), row.height)
                widgets.button(button, "Delete", world_editor.delete, hint="Ctrl+Z brings it back.")
                _, group, place = world_editor.keys_of(index)
                own = table[group][place]
                names = [key for key in keys_of(record) if key in own or key not in _SHAPE_KEYS]
                form(
                    column,
                    record,
                    own,
                    partial(world_editor.set_key, index),
                    context,
                    names,
                    prefix="object ",
                    kept=_SHAPE_KEYS,
                )
        if not world_editor.items:
            column.note(
                "Add an obstacle, and the arm finds its way round. Add a part, and a click picks it up."
            )
