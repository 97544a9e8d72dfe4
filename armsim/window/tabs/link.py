"""In Build: the selected link's mass, motor and servo, and the gripper."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

from armsim.analysis.sizing import motor_name
from armsim.control.sensors import Sensor
from armsim.formats.toml.edits import with_link_key
from armsim.formats.toml.schema import ArmTable, ControlTable
from armsim.formats.toml.writer import table_for, tidy
from armsim.keys import Context, keys_of
from armsim.kinematics.dh import DHRow
from armsim.kinematics.servos import ANY_ANGLE, Servo
from armsim.scene.links import LinkSpec
from armsim.scene.motors import MotorSpec
from armsim.scene.mounting import Origin
from armsim.scene.scene import Scene
from armsim.window.editing.scene_editor import SceneEditor
from armsim.window.state.session import Session
from armsim.window.state.ui import UiState
from armsim.window.tabs.motor_choice import MotorChoice, as_table
from armsim.window.widgets.basic import Column
from armsim.window.widgets.forms import form, restorable

_FIRST = ("mass", "centre")
_ELSEWHERE = ("length", "limits", "joint", "slides", "fixed", "dh", "pid", "servo", "motor", "sensor")
_ON_OFF = (("on", True), ("off", False))


def _defaults(scene: Scene, joint: int, context: Context) -> dict[str, Any]:
    link, index = scene.body.links[joint], scene.arm.chain.driven[joint]
    spec = LinkSpec(
        centre=None if link.centre else math.hypot(*scene.arm.rods[index]) / 2,
        radius=None if any(hull.joint == index for hull in scene.design.hulls) else scene.radii[index],
        **{
            name: getattr(link, name)
            for name in ("mass", "max_speed", "max_torque", "damping", "rotor_inertia", "friction")
        },
    )
    own = "the URDF's" if scene.design.robot else "a rod's"
    return {"centre": own, "inertia": own, "radius": "its real shape"} | table_for(spec, context)


@dataclass(frozen=True)
class LinkForm:
    """The keys of the selected link's table."""

    session: Session
    ui: UiState
    editor: SceneEditor

    def _put(self, joint: int, *path: Any) -> None:
        """The keys, and last the value."""
        document = self.editor.document
        document.adopt(
            with_link_key(document.table, joint, document.scene.specs[joint].joint, path[:-1], path[-1])
        )

    def _motor(self, column: Column, joint: int) -> None:
        document, scene = self.editor.document, self.session.scene
        choice, show = MotorChoice(document), self.ui.show_dialog
        cell = restorable(
            column, "Motor", "motor", "motor" in document.link(joint), partial(choice.restore, joint)
        )
        column.widgets.button(
            cell,
            motor_name(scene.specs[joint].motor),
            lambda: show(choice.for_joint(joint)),
            hint="Choose this joint's motor from the catalogue.",
            name="Motor",
            drops=True,
        )
        if scene.arm.sliding.count(False) > 1:
            column.widgets.button(
                restorable(column, "", "", False, lambda: None),
                "For all joints",
                lambda: show(choice.for_all()),
                hint="Choose one motor for every joint that turns.",
                name="All motors",
                drops=True,
            )

    def _centred_servo(self, joint: int) -> dict[str, Any]:
        """Its 180° take in the poses that the scene has now, if they can."""
        scene, arm = self.session.scene, self.session.arm
        if arm.sliding[joint]:
            low, high = (end / arm.unit.metres for end in arm.spans[joint])
            return {"zero": tidy(-180 * low / (high - low)), "direction": tidy(180 / (high - low))}
        start = math.degrees(arm.principal(scene.start)[joint])
        return {"zero": next((zero for zero in (90, 0, 180) if 10 <= zero + start <= 170), round(90 - start))}

    def draw(self, column: Column) -> None:
        scene, document, joint, widgets = (
            self.session.scene,
            self.editor.document,
            self.ui.joint,
            column.widgets,
        )
        table, put, spec = document.link(joint), partial(self._put, joint), scene.specs[joint]
        context = document.context._replace(sliding=(scene.arm.sliding[joint],))
        defaults = _defaults(scene, joint, context)
        form(column, LinkSpec, table, put, context, _FIRST, defaults)
        self._motor(column, joint)
        cell = restorable(column, "Servo", "servo", "servo" in table, partial(put, "servo", None))
        widgets.choices(
            cell,
            _ON_OFF,
            "servo" in table,
            lambda on: put("servo", table.get("servo", self._centred_servo(joint)) if on else None),
            "servo angle = zero + direction × joint angle. Its range limits the joint.",
            "servo ",
        )
        if "servo" in table:
            names = ["zero", "direction", "range", *(["linked", "pin", "pulses"] if self.ui.advanced else [])]
            servo = self.session.scene.specs[joint].servo
            stored = {"range": "its own"} if servo and servo.range == ANY_ANGLE else None
            form(column, Servo, table["servo"], partial(put, "servo"), context, names, stored, "servo ")
        self._gripper(
            column,
        )
        more = "Fewer settings" if self.ui.advanced else "More settings"
        widgets.button(column.row(), more, partial(setattr, self.ui, "advanced", not self.ui.advanced))
        if not self.ui.advanced:
            column.note("A faint value is a default, which follows the arm's size. × restores it.")
            return
        form(
            column,
            LinkSpec,
            table,
            put,
            context,
            [n for n in keys_of(LinkSpec) if n not in _FIRST + _ELSEWHERE],
            defaults,
        )
        listed = table_for(spec.motor, context) if spec.motor else {}
        for name, record, held in (
            ("dh", DHRow, table.get("dh")),
            ("motor", MotorSpec, as_table(table.get("motor"))),
            ("sensor", Sensor, table.get("sensor", {})),
        ):
            if held is not None:
                column.heading(f"Link {joint + 1}'s {'DH row' if name == 'dh' else name}")
                names = [key for key in keys_of(record) if key != "name"]
                form(
                    column,
                    record,
                    held,
                    partial(put, name),
                    context,
                    names,
                    listed if name == "motor" else {},
                    f"{name} ",
                )
        column.heading("The whole arm")
        for name, holder, names in (
            ("arm", ArmTable, ["start", "payload"]),
            ("control", ControlTable, ["rate"]),
        ):
            form(
                column,
                holder,
                document.table.get(name, {}),
                partial(self._set, name),
                document.context,
                names,
            )

        if scene.arm.dimensions == 3 or "tool" in document.table["arm"]:
            self._mounts(column)

    def _mounts(self, column: Column) -> None:
        """The fixed DH rows, the base and the tool."""
        document = self.editor.document
        arm, context = document.table["arm"], document.context
        for row, _ in document.scene.design.fixed_rows:
            column.heading(f"DH row {row + 1}, which is fixed")
            put = partial(self._set, "arm", "links", row, "dh")
            form(column, DHRow, arm["links"][row]["dh"], put, context, prefix=f"row {row + 1} ")
        for name in ("base", "tool"):
            column.heading(f"The {name}'s frame")
            form(
                column, Origin, arm.get(name, {}), partial(self._set, "arm", name), context, prefix=f"{name} "
            )

    def _set(self, *path: Any) -> None:
        self.editor.document.edit({path[:-1]: path[-1]})

    def _gripper(self, column: Column) -> None:
        arm, put = self.editor.document.table["arm"], partial(self._set, "arm")
        cell = restorable(column, "Gripper", "gripper", "jaws" in arm, partial(put, "jaws", None))
        hint = "Jaws at the tip, on a servo of their own. Its pin and angles are in Drive."
        column.widgets.choices(
            cell,
            _ON_OFF,
            "jaws" in arm,
            lambda on: put("jaws", arm.get("jaws", {}) if on else None),
            hint,
            "gripper ",
        )
        if self.session.scene.specs[0].dh and (self.ui.advanced or "gripper" in arm):
            form(column, ArmTable, arm, put, self.editor.document.context, ["gripper"], prefix="level ")
