"""The arm's unit, its links' lengths and limits, and the way to all else that can be built."""

import math
from dataclasses import dataclass
from functools import partial

from armsim.errors import InputError
from armsim.formats.toml.reshaping import in_unit, relinked
from armsim.formats.toml.writer import tidy
from armsim.kinematics.chain import MOST_JOINTS
from armsim.units import UNITS, figures, number, significant
from armsim.window.editing.scene_editor import SceneEditor
from armsim.window.editing.world_editor import WorldEditor
from armsim.window.files.actions import FileActions
from armsim.window.state.session import Session
from armsim.window.state.ui import UiState
from armsim.window.tabs.link import LinkForm
from armsim.window.tabs.rows import joint_chips, slider_row
from armsim.window.tabs.world import WorldForm
from armsim.window.widgets.basic import Column, parse_number

_SLIDER_SPAN = 3.0  # the slider runs from a third of the length that was opened or typed to three times it


@dataclass(frozen=True)
class BuildTab:
    """Has two pages: the arm, and the world."""

    session: Session
    ui: UiState
    editor: SceneEditor
    world_editor: WorldEditor
    link_form: LinkForm
    world_form: WorldForm
    file_actions: FileActions

    def draw(self, column: Column) -> None:
        halves = [(name, name) for name in ("Arm", "World")]
        column.widgets.choices(
            column.row(24, 7), halves, self.ui.build_page, partial(setattr, self.ui, "build_page")
        )
        if self.ui.build_page == "World":
            self.world_form.draw(column)
            return
        scene, document = self.session.scene, self.editor.document
        units = [(name, name) for name in UNITS]

        def convert(unit: str) -> None:
            document.adopt(in_unit(document.table, document.scene, unit))

        column.widgets.choices(
            column.labelled("Units"), units, scene.unit, convert, "The arm keeps its size."
        )
        new, add, remove = column.widgets.split(column.row(26, 8), 3)
        ask = partial(self.file_actions.ask_for_shape, "New arm")
        column.widgets.button(
            new, "New arm", ask, hint="Start afresh from a plain shape (Ctrl+N).", drops=True
        )
        if scene.design.robot:
            column.note("The lengths are the URDF's.")
        else:
            column.widgets.button(add, "Add link", self._add_link, hint="At the tip.")
            label = f"Remove link {self.ui.joint + 1}"
            column.widgets.button(remove, label, self._remove_link, name="Remove link")
        for joint in range(scene.arm.joint_count):
            self._lengths(column, joint)
            self._limits(column, joint)
        column.heading(scene.specs[self.ui.joint].joint or f"Link {self.ui.joint + 1}")
        joint_chips(column, self.ui, self.session.arm)
        self.link_form.draw(column)

    def _add_link(self) -> None:
        scene = self.editor.document.scene
        length = tidy(significant(0.5 * scene.arm.reach / scene.arm.joint_count / scene.arm.unit.metres, 2))
        new = {"dh": {"a": length}} if scene.specs[0].dh else {"length": length}
        plain = not any(isinstance(each, dict) for each in self.editor.document.table["arm"]["links"])
        if scene.arm.joint_count == MOST_JOINTS:
            raise InputError(f"An arm can have up to {MOST_JOINTS} joints.")
        self.world_editor.commit(
            relinked(self.editor.document.table, scene.arm.joint_count, length if plain else new)
        )
        self.ui.select(-1)

    def _remove_link(self) -> None:
        if self.editor.document.scene.arm.joint_count == 1:
            raise InputError("An arm needs at least one link.")
        self.world_editor.commit(relinked(self.editor.document.table, self.ui.joint, None))

    def _lengths(self, column: Column, joint: int) -> None:
        spec, opened = self.session.scene.specs[joint], self.editor.document.opened
        before = opened.specs[min(joint, len(opened.specs) - 1)]
        if spec.length:
            self._length(column, joint, ("length",), spec.length, before.length or spec.length)
        elif spec.dh and before.dh:
            for name in [name for name in "ad" if getattr(before.dh, name)] or ["d"]:
                usual = getattr(before.dh, name) or opened.arm.reach / 5
                self._length(column, joint, ("dh", name), getattr(spec.dh, name), usual)

    def _length(self, column: Column, joint: int, keys: tuple[str, ...], length: float, usual: float) -> None:
        unit, usual = self.session.arm.unit, self.editor.typed_lengths.get((joint, keys), usual)

        def resize(size: float) -> None:
            self.editor.document.edit_links({joint: {keys: tidy(size)}})

        def enter(text: str) -> None:
            resize(size := parse_number(text))
            self.editor.typed_lengths[joint, keys] = size * unit.metres or usual

        slider_row(
            column,
            f"{keys[1] if keys[1:] else 'L'}{joint + 1} ({unit.name})",
            figures(length / unit.metres, 4),
            (math.log(length / usual, _SLIDER_SPAN) + 1) / 2 if length / usual > 0 else 0.0,
            lambda share: resize(significant(usual / unit.metres * _SLIDER_SPAN ** (2 * share - 1), 3)),
            enter,
            column.canvas.theme.joints[joint],
            "The link's length.",
        )

    def _limits(self, column: Column, joint: int) -> None:
        scene, widgets = self.session.scene, column.widgets
        spec, scale = scene.design.rated_specs[joint], float(scene.arm.scales[joint])

        def limit(end: int, text: str) -> None:
            ends = None
            if text.strip().lower() not in ("", "free", "servo's"):
                ends = [tidy(value / scale) for value in spec.limits or scene.arm.spans[joint]]
                ends[end] = tidy(parse_number(text))
                if ends[0] > ends[1]:
                    raise InputError(
                        f"{text} would put the low limit above the high one. Change the other one first."
                    )
            self.editor.document.edit_links({joint: {("limits",): ends}})

        row = column.labelled(f"Limits {joint + 1} ({scene.arm.joint_unit(joint)})")
        column.canvas.text("to", row.center, column.canvas.theme.muted, 12, "center")
        for end, cell in enumerate(widgets.split(row, 2, 30)):
            text = number(spec.limits[end] / scale, 3) if spec.limits else "servo's" if spec.servo else "free"
            widgets.field(
                cell,
                f"{('low', 'high')[end]} limit {joint + 1}",
                text,
                partial(limit, end),
                "Empty is a joint that turns freely.",
                not spec.limits,
            )
