"""In Build: the floor, obstacles and parts."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from pygame import Rect

from armsim.errors import InputError
from armsim.formats.toml.edits import changed
from armsim.formats.toml.writer import tidy
from armsim.keys import keys_of
from armsim.render.props import colour_of
from armsim.units import number
from armsim.window.editing.scene_editor import SceneEditor
from armsim.window.editing.world_editor import WorldEditor
from armsim.window.state.session import Session
from armsim.window.widgets.basic import Column, parse_number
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

    def _place_and_size(self, column: Column, index: int, own: Mapping[str, Any]) -> None:
        """A box's place is the middle of its underside, as in a place step."""
        item, unit = self.world_editor.items[index], self.session.arm.unit
        put = partial(self.world_editor.set_key, index)
        if "circle" in own:
            centre = np.array(getattr(item, "circle", ())) / unit.metres
            rows = {"Place": (centre, "Its centre.")}
        elif item.box:
            low, high = np.reshape(item.box, (2, -1)) / unit.metres
            foot = np.append(np.full(len(low) - 1, 0.5), 0.0)  # as shares of its size
            rows = {
                "Place": (low + foot * (high - low), "The middle of its underside."),
                "Size": (high - low, "It keeps its place."),
            }
        else:
            return

        def enter(label: str, axis: int, text: str) -> None:
            values = {name: row[0].copy() for name, row in rows.items()}
            values[label][axis] = parse_number(text)
            if "Size" not in values:
                put("circle", list(map(tidy, values["Place"].tolist())))
                return
            if values["Size"][axis] <= 0:
                raise InputError(f"A size of {text} will not do. Type one above 0.")
            corner = values["Place"] - foot * values["Size"]
            put("box", list(map(tidy, np.append(corner, corner + values["Size"]).round(9).tolist())))

        axes = "xyz"[: self.session.arm.dimensions]
        column.cells("", axes, [column.canvas.theme.muted] * len(axes), 78, 16)
        for label, (values, hint) in rows.items():
            cells = column.widgets.split(column.labelled(f"{label} ({unit.name})", 84), len(axes))
            for axis, (cell, value) in enumerate(zip(cells, values.tolist(), strict=True)):
                name = f"object {label.lower()} {axes[axis]}"
                column.widgets.field(cell, name, number(value, 6), partial(enter, label, axis), hint)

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
                self._place_and_size(column, index, own)
                names = [key for key in keys_of(record) if key in own or key not in _SHAPE_KEYS]
                names = [key for key in names if key not in ("box", "circle")]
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
