"""In Build: choosing a motor from the catalogue, for one joint or for all."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from armsim.analysis.sizing import ENOUGH, IDEAL, Rating, Sizing, motor_name
from armsim.analysis.sizing_text import margin_text, reason, torque_text
from armsim.formats.toml.catalogue import catalogue
from armsim.formats.toml.edits import Table, changed, link_keys, with_link
from armsim.formats.toml.writer import pid_table, tidy
from armsim.units import number
from armsim.window.editing.document import SceneDocument
from armsim.window.state.dialogs import Action, Menu, MenuItem


def as_table(motor: Any) -> Table:
    """A `motor` key's value, which may be only a name, or missing."""
    return {"name": motor} if isinstance(motor, str) else motor or {}


def _short(motor: Table) -> Any:
    return motor["name"] if list(motor) == ["name"] else motor or None


def _table_of(rating: Rating) -> Table:
    """A position servo takes its gear from the link's servo."""
    geared = not catalogue()[rating.name].spec.full_drive_at
    return {"name": rating.name} | ({"gear": tidy(rating.gear)} if geared else {})


@dataclass(frozen=True)
class MotorChoice:
    """The menus of motors, and the edits that they make."""

    document: SceneDocument

    def inherited(self, joint: int) -> Table:
        """What that joint's motor takes from the arm's."""
        named = "name" in as_table(self.document.link(joint).get("motor"))
        slides = self.document.scene.arm.sliding[joint]
        return {} if named or slides else as_table(self.document.table["arm"].get("motor"))

    def _with_keys(self, table: Table, joint: int, keys: Table) -> Table:
        name = self.document.scene.specs[joint].joint
        link = changed(link_keys(table, joint, name), {(key,): value for key, value in keys.items()})
        return with_link(table, joint, name, link)

    def _without_motor(self, table: Table, joint: int) -> Table:
        """Gains in volts or duty become the same gains in torque."""
        scene, keys = self.document.scene, dict[str, Any](motor=None)
        if (pid := scene.specs[joint].pid) and pid.output != "Nm":
            keys["pid"] = pid_table(scene.pids[joint].in_units("Nm").spec, 6)
        return self._with_keys(table, joint, keys)

    def _with_motor(self, table: Table, joint: int, motor: Table) -> Table:
        """The gains and the max_torque that were meant for another motor go."""
        return self._with_keys(table, joint, {"motor": _short(motor), "max_torque": None, "pid": None})

    def restore(self, joint: int) -> None:
        """Go back to the arm's motor, or to the ideal one."""
        self.document.adopt(self._without_motor(self.document.table, joint))

    def _make_ideal(self, joints: list[int]) -> None:
        """A link cannot opt out of the arm's motor, so the others get that as their own."""
        table = self.document.table
        if not all(self.document.scene.arm.sliding[joint] for joint in joints):
            table = changed(table, {("arm", "motor"): None})
            for other in range(self.document.scene.arm.joint_count):
                if other not in joints and (shared := self.inherited(other)):
                    own = as_table(self.document.link(other).get("motor"))
                    table = self._with_keys(table, other, {"motor": _short(shared | own)})
        for joint in joints:
            table = self._without_motor(table, joint)
        self.document.adopt(table)

    def _fit(self, joint: int, rating: Rating) -> None:
        self.document.adopt(self._with_motor(self.document.table, joint, _table_of(rating)))

    def _fit_all(self, ratings: Mapping[int, Rating]) -> None:
        shared = _table_of(next(iter(ratings.values())))
        table = changed(self.document.table, {("arm", "motor"): _short(shared)})
        for joint, rating in ratings.items():
            own = {key: value for key, value in _table_of(rating).items() if value != shared[key]}
            table = self._with_motor(table, joint, own)
        self.document.adopt(table)

    def _menu(self, button: str, title: str, joints: list[int], entries: list[MenuItem]) -> Menu:
        ideal = MenuItem(
            IDEAL, "Any torque up to max torque, at any speed", partial(self._make_ideal, joints)
        )
        note = (
            f"Torques are in N·m. The margin is gives ÷ needs, and from ×{number(ENOUGH)} it will do. "
            "`armsim motors` lists the sources."
        )
        present = {motor_name(self.document.scene.specs[joint].motor) for joint in joints}
        ticked = [entry._replace(ticked=present == {entry.label}) for entry in (ideal, *entries)]
        return Menu(button, ticked, title, note)

    def for_joint(self, joint: int) -> Menu:
        """Each motor's verdict on that joint, and its reason."""
        sizing = Sizing(self.document.scene)
        entries = [
            _item(rating, "", partial(self._fit, joint, rating))
            for rating in sizing.candidates(joint, catalogue())
        ]
        unit = "N" if sizing.scene.arm.sliding[joint] else "N·m"
        title = f"Joint {joint + 1}'s motor. The joint needs {torque_text(sizing.needs[joint])} {unit}"
        return self._menu("Motor", title, [joint], entries)

    def for_all(self) -> Menu:
        """Each motor's verdict on the joint where it has the least margin."""
        sizing, entries = Sizing(self.document.scene), []
        for entry in catalogue().values():
            ratings = sizing.throughout(entry.spec)
            joint, worst = min(ratings.items(), key=lambda item: item[1].margin)
            need = f"joint {joint + 1} needs {torque_text(worst.need)}"
            entries.append(_item(worst, need, partial(self._fit_all, ratings)))
        return self._menu(
            "All motors", "One motor for all joints, with the motors' own weight", list(ratings), entries
        )


def _item(rating: Rating, need: str, action: Action) -> MenuItem:
    title = catalogue()[rating.name].title + ("" if rating.gear == 1 else f" at {number(rating.gear)}:1")
    cells = (title, reason(rating), need, f"{margin_text(rating)}, {rating.verdict}")
    return MenuItem(rating.name, "\t".join(filter(None, cells)), action)
