"""In Build: the floor, obstacles and parts."""

from functools import partial
from typing import Any

from pygame import Rect

from armsim.formats.toml.edits import changed
from armsim.formats.toml.writer import tidy
from armsim.keys import keys_of
from armsim.render.props import colour_of
from armsim.window.forms import form
from armsim.window.widgets import Column
from armsim.window.workbench import Workbench
from armsim.world.world import World

_SHAPE_KEYS = ("box", "circle", "radius", "polygon")


def _put(bench: Workbench, key: str, value: Any) -> None:
    bench.arranger.commit(changed(bench.document.table, {("world", key): value}))


def draw(column: Column, bench: Workbench) -> None:
    scene, widgets, arranger, canvas = bench.session.scene, column.widgets, bench.arranger, column.canvas
    table, context, px = bench.document.table.get("world", {}), bench.document.context, canvas.px
    kinds = {
        "Box": "box",
        "Ball": "circle",
        **({"Polygon": "polygon"} if scene.arm.dimensions == 2 else {}),
        "Part": "part",
    }
    for cell, (label, kind) in zip(widgets.split(column.row(), len(kinds)), kinds.items(), strict=True):
        hint = (
            "Something for the gripper to pick." if kind == "part" else "An obstacle for the arm to go round."
        )
        widgets.button(
            cell, f"+ {label}", partial(arranger.add, kind, bench.session.simulation.joints), hint=hint
        )
    defaults = {"floor": "none", "clearance": tidy(scene.environment.clearance / scene.arm.unit.metres)}
    form(
        column,
        World,
        table,
        partial(_put, bench),
        context,
        ["floor", "clearance", "self_collision"],
        defaults,
    )
    for index, name in enumerate([*scene.world.obstacle_names, *scene.world.part_names]):
        row, chosen = column.row(22, 2), index == arranger.chosen
        if (
            widgets.clickable(f"thing {index + 1}", row, partial(arranger.choose, None if chosen else index))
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
            column.marked, keys, record = row, arranger.keys_of(index), type(arranger.items[index])
            button = Rect(row.right - px(60), row.y, px(60), row.height)
            widgets.button(button, "Delete", arranger.delete, hint="Ctrl+Z brings it back.")
            own = table[keys[1]][keys[2]]
            names = [key for key in keys_of(record) if key in own or key not in _SHAPE_KEYS]
            form(
                column,
                record,
                own,
                partial(arranger.set_key, index),
                context,
                names,
                prefix="thing ",
                kept=_SHAPE_KEYS,
            )
    if not arranger.items:
        column.note("Add an obstacle, and the arm finds its way round. Add a part, and a click picks it up.")
