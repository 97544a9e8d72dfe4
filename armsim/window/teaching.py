"""Recording what the user does as steps of the open scene."""

import math
from dataclasses import replace
from pathlib import Path

from armsim.arrays import Point, Pose
from armsim.scene import commands as c
from armsim.simulation.planner import forecast, plan_move
from armsim.units import Unit, plural
from armsim.window.session import Session


def _rounded(point: Point, unit: Unit) -> Point:
    return tuple(round(value / unit.metres, unit.places + 3) * unit.metres for value in point)


class Teacher:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.forget()

    def forget(self) -> None:
        """A new scene has been opened."""
        self.recording, self.taught = False, 0
        self._saved = self.session.scene.steps

    @property
    def unsaved(self) -> bool:
        return self.session.scene.steps != self._saved

    def toggle(self) -> None:
        session = self.session
        self.recording = not self.recording
        if not self.recording:
            session.tell(f"{plural(self.taught, 'step')} recorded. R replays the scene, and Ctrl+S saves it.")
            return
        if session.scene.steps:
            session.set_steps(session.scene.steps)
        else:
            session.set_steps((), given_start=session.simulation.plan.goal)
        session.tell("Recording: each click or jog adds a step. Ctrl+Z undoes one.")

    def _last_pose(self) -> Pose:
        scene = self.session.scene
        return [scene.start, *(step.plan.goal for step in forecast(scene) if step.plan)][-1]

    def keep_goal(self, by_tip: bool) -> None:
        """Add the present goal as a step: as a point if that replays to the same pose, or else as angles."""
        if not self.recording:
            return
        arm, goal, last = self.session.scene.arm, self.session.simulation.plan.goal, self._last_pose()
        unit = arm.unit

        def same(pose: Pose) -> bool:
            return all(abs(math.remainder(a - b, math.tau)) < 2e-6 for a, b in zip(pose, goal, strict=True))

        if same(last):
            return
        point = _rounded(arm.tip_point(goal), unit)
        phi = (
            math.radians(round(math.degrees(math.remainder(sum(goal), math.tau)), 5))
            if arm.takes_phi
            else None
        )
        move = c.MoveTo(point, phi, arm.elbow(goal) if arm.is_bent(goal) else None)
        plan = plan_move(arm, move, last, last)
        angles = arm.limits.clamp(
            [math.radians(round(math.degrees(angle), 5)) for angle in arm.principal(goal)]
        )
        self.keep(move if by_tip and not plan.problem and same(plan.goal) else c.MoveJoints(angles))

    def keep(self, step: c.Command) -> None:
        if self.recording:
            self.session.set_steps((*self.session.scene.steps, step))
            self.taught += 1

    def keep_payload(self, mass: float) -> None:
        """A slider sends many in a row, and only the last is wanted."""
        steps = self.session.scene.steps
        if self.taught and isinstance(steps[-1], c.Payload):
            self.session.set_steps((*steps[:-1], c.Payload(mass)))
        else:
            self.keep(c.Payload(mass))
        self.session.send(c.Payload(mass))

    @property
    def draws(self) -> bool:
        """Whether a click is a straight line, so that the replay leaves the same ink."""
        return self.recording and self.session.simulation.pen_down and self.session.scene.arm.joint_count > 1

    def draw_line(self, point: Point) -> None:
        session, simulation = self.session, self.session.simulation
        if simulation.busy:
            session.tell("Wait for the pen to arrive, then click the next point.")
            return
        self.keep_goal(by_tip=True)
        line = c.LineTo(_rounded(point, session.scene.arm.unit))
        session.send(line)
        if simulation.plan.problem is None:
            self.keep(line)

    def undo(self) -> None:
        session = self.session
        if not self.taught:
            session.tell("There is no recorded step to undo.")
            return
        *steps, undone = session.scene.steps
        session.set_steps(tuple(steps))
        self.taught -= 1
        if isinstance(undone, c.Payload):
            masses = [session.scene.payload, *(step.mass for step in steps if isinstance(step, c.Payload))]
            session.send(c.Payload(masses[-1]))
        else:
            session.send(
                c.Pen(not undone.down) if isinstance(undone, c.Pen) else c.MoveJoints(self._last_pose())
            )
        session.tell(f"Removed step {len(steps) + 1}.")

    def save(self, path: Path) -> None:
        from armsim.formats.toml.writer import save_scene

        session = self.session
        scene = replace(session.scene, path=path.resolve(), source=str(path))
        if scene.path != session.scene.path:
            scene = replace(scene, name=path.stem, description="")
        save_scene(scene, path)
        session.scene, self._saved = scene, scene.steps
        session.tell(f"Saved {scene.path}")
