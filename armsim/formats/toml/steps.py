"""Reading a scene's steps."""

import math
from pathlib import Path
from typing import Any

from armsim.arrays import Array, Point
from armsim.formats.toml import schema as s
from armsim.formats.toml.tables import Place, convert, folded, unknown_key
from armsim.kinematics.arm import Arm
from armsim.scene import commands as c
from armsim.scene.scene import MOST_SECONDS
from armsim.units import figures, number, plural

MOST_STEPS = 10_000
_OPTIONS = ("phi", "elbow", "speed", "watch", "duration", "via", "radius", "box", "height")


def counted(key: str, values: list[float], count: int, what: str, place: Place) -> tuple[float, ...]:
    if len(values) != count:
        listed = ", ".join(map(number, values[:8])) + ", …" * (len(values) > 8)
        raise (place / key).error(
            f"{key} is [{listed}], {plural(len(values), 'number')}, but this arm takes {count}: give {what}."
        )
    return tuple(values)


class StepReader:
    def __init__(self, arm: Arm, folder: Path) -> None:
        self.arm, self.folder, self.metres = arm, folder, arm.unit.metres
        self._axes = "[x, y]" if arm.dimensions == 2 else "[x, y, z]"
        self._waypoints: dict[Path, Array] = {}  # a file that many steps name is read once
        self._drawings: dict[Path, tuple[tuple[Array, ...], str | None]] = {}

    def read(self, tables: list[dict[str, Any]], place: Place) -> tuple[c.Command, ...]:
        if len(tables) > MOST_STEPS:
            raise place.error(
                f"there are {len(tables):,} steps, past the limit of {MOST_STEPS:,}. "
                "Split the scene, or put its points in a CSV file and follow that."
            )
        steps, seconds = [], 0.0
        for index, table in enumerate(tables):
            steps.append(step := self._step(folded(table, place / index), place / index))
            lasts = getattr(step, "duration", None) or getattr(step, "watch", None) or 0.0
            seconds += lasts
            if seconds > MOST_SECONDS:
                raise (place / index).error(
                    f"this step's {figures(lasts, 4)} s take the scene past the limit of {MOST_SECONDS} s "
                    "of simulated time. Shorten it, or split the scene."
                )
        return tuple(steps)

    def _step(self, table: dict[str, Any], place: Place) -> c.Command:
        kinds = [key for key in table if key in s.STEPS]
        if len(kinds) > 1:
            raise (place / kinds[1]).error(
                f"one step has two actions, {kinds[0]} and {kinds[1]}. Put a [[steps]] line between them."
            )
        if not kinds:
            for key in table:
                if key not in _OPTIONS:
                    raise unknown_key(key, list(s.STEPS), place)
            raise place.error(f"this step has no action. Give it one of: {', '.join(s.STEPS)}.")
        if isinstance(table.get("pen"), bool):
            table["pen"] = "down" if table["pen"] else "up"
        step = convert(table, s.STEPS[kinds[0]], place)
        if isinstance(step, s.PathStep):
            return self._path(step, place)
        joints = self.arm.joint_count
        match step:
            case s.MoveToStep():
                return c.MoveTo(
                    self._point("move_to", step.move_to, place),
                    self._phi(step, place),
                    step.elbow,
                    step.watch,
                )
            case s.JointsStep():
                angles = counted("joints", step.joints, joints, "one angle for each joint", place)
                return c.MoveJoints(tuple(map(math.radians, angles)), step.watch)
            case s.TorquesStep():
                return c.Torques(
                    counted("torques", step.torques, joints, "one for each joint", place), step.duration
                )
            case s.PushStep():
                force = counted("push", step.push, self.arm.dimensions, f"{self._axes} in newtons", place)
                return c.Push(force, step.duration)
            case s.WaitStep():
                return c.Wait(step.wait)
            case s.PenStep():
                return c.Pen(step.pen == "down")
            case s.PayloadStep():
                return c.Payload(step.payload)
            case s.SayStep():
                return c.Say(step.say)
        assert isinstance(step, s.ControlStep)
        control = convert(step.control, s.ControlTable, place / "control")
        return c.Control(control.feedforward, control.profile, control.anti_windup)

    def _point(self, key: str, values: list[float], place: Place) -> Point:
        return tuple(
            value * self.metres for value in counted(key, values, self.arm.dimensions, self._axes, place)
        )

    def _phi(self, step: s.Aimed, place: Place) -> float | None:
        if step.phi is not None and not self.arm.takes_phi:
            raise (place / "phi").error(
                f"phi is {number(step.phi)}, but only a planar three-link arm can choose it. Remove it."
            )
        return None if step.phi is None else math.radians(step.phi)

    def _path(self, step: s.PathStep, place: Place) -> c.Command:
        speed = None if step.speed is None else step.speed * self.metres
        options: dict[str, Any] = {"speed": speed, "phi": self._phi(step, place), "elbow": step.elbow}
        match step:
            case s.LineStep():
                return c.LineTo(self._point("line_to", step.line_to, place), **options)
            case s.ArcStep():
                return c.ArcTo(
                    self._point("arc_to", step.arc_to, place), self._point("via", step.via, place), **options
                )
            case s.CircleStep():
                return c.Circle(
                    self._point("circle", step.circle, place), step.radius * self.metres, **options
                )
            case s.FollowStep():
                from armsim.formats.csv.waypoints import read_waypoints

                path = self._file("follow", step.follow, place)
                if path not in self._waypoints:
                    self._waypoints[path] = read_waypoints(path, self.arm.dimensions, self.arm.unit)
                return c.Follow(self._waypoints[path], path, **options)
        assert isinstance(step, s.DrawStep)
        return self._draw(step, place, options)

    def _draw(self, step: s.DrawStep, place: Place, options: dict[str, Any]) -> c.Draw:
        from armsim.formats.svg.drawing import read_drawing

        box = None
        if step.box is not None:
            sides = counted("box", step.box, 4, "[left, bottom, right, top]", place)
            left, bottom, right, top = (side * self.metres for side in sides)
            if left >= right or bottom >= top:
                raise (place / "box").error(
                    f"box is [{', '.join(map(number, sides))}], which has no area. "
                    "Give [left, bottom, right, top]."
                )
            box = left, bottom, right, top
        if step.height is not None and self.arm.dimensions == 2:
            raise (place / "height").error("a planar arm has no height to draw at. Remove that line.")
        path = self._file("draw", step.draw, place)
        if path not in self._drawings:
            self._drawings[path] = read_drawing(path)
        strokes, warning = self._drawings[path]
        return c.Draw(
            strokes, path, box, None if step.height is None else step.height * self.metres, warning, **options
        )

    def _file(self, key: str, name: str, place: Place) -> Path:
        path = self.folder / name.replace("\\", "/")
        try:
            if path.is_file():
                return path.resolve()
        except (OSError, ValueError):
            pass
        raise (place / key).error(
            f'there is no file "{name}". Give its path from the scene\'s folder, {self.folder}.'
        )
