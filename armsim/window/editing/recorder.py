"""Recording what the user does as steps of the open scene."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Point, Pose
from armsim.errors import InputError
from armsim.formats.toml.writer import tidy
from armsim.kinematics.vectors import to_rpy
from armsim.planning.forecast import forecast, forecast_step
from armsim.planning.stages import Plan
from armsim.planning.state import ArmState
from armsim.scene import commands as c
from armsim.units import plural
from armsim.window.editing.document import SceneDocument
from armsim.window.state.session import Session
from armsim.world.environment import Environment


def _rounded_angle(angle: float) -> float:
    return math.radians(round(math.degrees(angle), 5))


def simplified(points: Array, tolerance: float) -> Array:
    """Ramer–Douglas–Peucker: the fewest of `points` that stay this near to all of them."""
    kept, spans = {0, len(points) - 1}, [(0, len(points) - 1)]
    while spans:
        first, last = spans.pop()
        along, offsets = points[last] - points[first], points[first : last + 1] - points[first]
        shares = np.clip(offsets @ along / max(along @ along, 1e-30), 0, 1)
        gaps = np.linalg.norm(offsets - np.outer(shares, along), axis=1)
        if gaps.max() > tolerance:
            kept.add(middle := first + int(gaps.argmax()))
            spans += [(first, middle), (middle, last)]
    return points[sorted(kept)]


class EndState(NamedTuple):
    """The arm and the parts, as a step leaves them."""

    pose: Pose
    environment: Environment


class Recorder:
    """Teach mode: while it is on, each move is appended to the document as a step."""

    def __init__(self, document: SceneDocument, session: Session) -> None:
        self.session = session
        self.attach(document)

    def attach(self, document: SceneDocument) -> None:
        """Start afresh on this document, with recording off."""
        self.document = document
        self.recording, self.recorded = False, 0
        self.stroke: list[Point] = []  # that is being dragged with the pen down
        self._start: list[float] | None = None  # of a scene that has no steps yet
        self._end: tuple[object, EndState] | None = None  # with what it was worked out from

    def toggle(self) -> None:
        """Start or stop recording."""
        self.recording = not self.recording
        if not self.recording:
            self.session.tell(
                f"{plural(self.recorded, 'step')} recorded. R replays the scene, and Ctrl+S saves it."
            )
            return
        self.session.leave_script()
        self._start, simulation = self.present_pose(), self.session.simulation
        if simulation.loop.environment.boxes != self.last.environment.boxes:
            self._put_parts_back()
        self.session.tell("Recording: each click or jog adds a step. Ctrl+Z undoes one.")

    def _put_parts_back(self) -> None:
        """New steps go on from where the old ones leave the parts, wherever clicks have put them since."""
        self.session.restart_from(*self.last)

    def present_pose(self) -> list[float]:
        """The goal, as a scene's file has a pose."""
        arm = self.session.arm
        return list(
            map(
                tidy,
                (arm.limits.clamp(arm.principal(self.session.goal)) / arm.scales).tolist(),
            )
        )

    def _rounded(self, point: Point) -> Point:
        unit = self.session.arm.unit
        return tuple(round(value / unit.metres, unit.places + 3) * unit.metres for value in point)

    @property
    def _basis(self) -> object:
        scene = self.document.scene
        return scene.environment, scene.steps, scene.start

    @property
    def last(self) -> EndState:
        """Where the steps leave the arm and the parts."""
        scene = self.document.scene
        if not scene.steps and self._start and len(self._start) == scene.arm.joint_count:
            return EndState(
                scene.arm.limits.clamp((scene.arm.scales * self._start).tolist()), scene.environment
            )
        if self._end is None or self._end[0] != self._basis:
            ends = [EndState(step.plan.goal, step.environment) for step in forecast(scene) if step.plan]
            self._end = self._basis, ends[-1] if ends else EndState(scene.start, scene.environment)
        return self._end[1]

    def _predict(self, step: c.Command) -> tuple[Plan | None, EndState]:
        pose, environment = self.last
        state = ArmState.at_start(self.document.scene).after(c.Payload(self.session.simulation.loop.payload))
        predicted = forecast_step(step, state.resting(Plan.at(environment.arm, pose), environment))
        return predicted.plan, EndState(predicted.end.plan.goal, predicted.environment)

    @property
    def _pen_ends_down(self) -> bool:
        """After the scene's last step."""
        return [False, *(step.down for step in self.document.scene.steps if isinstance(step, c.Pen))][-1]

    def _keep(
        self, step: c.Command, end: EndState | None = None, replacing: int = 0, inks: bool = True
    ) -> None:
        """The pen may have been raised or lowered while nothing was recorded, so a move first sets it."""
        document, steps, pen = self.document, self.document.scene.steps, inks and self.pen_down
        added = [step] if isinstance(step, c.Setting) or pen == self._pen_ends_down else [c.Pen(pen), step]
        start = None if steps else (np.array(self.last.pose) / document.scene.arm.scales).tolist()
        document.set_steps(
            len(steps) - replacing, added, {("arm", "start"): list(map(tidy, start))} if start else None
        )
        self.recorded += len(added) - replacing
        if end:
            self._end = self._basis, end

    def keep_goal(self, by_tip: bool, inks: bool = True) -> None:
        """Add the present goal as a step: as a point if that replays to the same pose, or else as angles."""
        if not self.recording or self.session.queue:
            return
        arm, goal, last = self.session.arm, self.session.goal, self.last.pose

        def same(pose: Pose) -> bool:
            return all(abs(math.remainder(a - b, math.tau)) < 2e-6 for a, b in zip(pose, goal, strict=True))

        if same(last):
            return
        phi = arm.held_phi(goal)
        move = c.MoveTo(
            self._rounded(arm.tip_point(goal)),
            phi and _rounded_angle(phi),
            arm.elbow(goal) if arm.is_bent(goal) else None,
        )
        if arm.wrist in ("yaw", "rotation"):
            roll, pitch, yaw = map(_rounded_angle, to_rpy(arm.rotation(goal)))
            move = c.MoveTo(move.point, rpy=(roll, pitch, yaw))
        step: c.MoveTo | c.MoveJoints = move
        plan, end = self._predict(move)
        if not plan or plan.problem or not by_tip or not same(plan.goal):
            step = c.MoveJoints(
                arm.limits.clamp(((arm.principal(goal) / arm.scales).round(5) * arm.scales).tolist())
            )
            plan, end = self._predict(step)
        self._keep(step, end, inks=inks)

    def keep_pose(self, pose: Pose) -> None:
        """Add a move to a pose that was found elsewhere, such as on a real arm, and put the arm there."""
        arm = self.session.arm
        goal = arm.limits.clamp(((np.array(pose) / arm.scales).round(2) * arm.scales).tolist())
        self.session.leave_script()
        plan, end = self._predict(step := c.MoveJoints(goal))
        if plan and plan.problem:
            raise InputError(f"That pose was not recorded: {plan.problem}")
        self._keep(step, end, inks=False)
        self.session.restart_from(*end)
        drawn_in = ", drawn in to the limits" if arm.distance(goal, pose) > math.radians(0.5) else ""
        self.session.tell(f"Step {len(self.document.scene.steps)} is this pose{drawn_in}. Ctrl+Z undoes it.")

    def keep_payload(self, mass: float) -> None:
        """A slider sends many in a row, and only the last is wanted."""
        steps = self.document.scene.steps
        self._keep(
            c.Payload(mass), replacing=bool(self.recorded and steps and isinstance(steps[-1], c.Payload))
        )
        self.session.enqueue(c.Payload(mass))

    @property
    def pen_down(self) -> bool:
        """Once all that is queued has been done."""
        queued = [step.down for step in self.session.queue if isinstance(step, c.Pen)]
        return [self.session.simulation.pen_down, *queued][-1]

    @property
    def draws(self) -> bool:
        """Whether a click is a straight line, so that the replay leaves the same ink."""
        return self.recording and self.pen_down and self.session.arm.joint_count > 1

    @property
    def queues(self) -> bool:
        """Whether a move must wait its turn, so as not to cut a line short."""
        simulation = self.session.simulation
        return self.recording and bool(self.session.queue or (simulation.busy and simulation.plan.path))

    @property
    def waits(self) -> bool:
        """Whether a click is recorded before it is carried out. Among solids, its goal awaits its route."""
        return self.queues or (self.recording and self.document.scene.is_solid)

    def draw_stroke(self, tolerance: float) -> None:
        """A line to where the click was, and on along the drag if there was one."""
        dragged, self.stroke = np.array(self.stroke), []
        points = tuple(map(self._rounded, simplified(dragged, tolerance).tolist()))
        self.queue(c.Through(points) if len(points) > 1 else c.LineTo(points[0]))

    def queue(self, step: c.Command) -> None:
        """Record it now, and carry it out once the arm has done all before it.

        A path that does not fit is not kept, nor is anything that the world is in the way of.
        """
        if not self.queues and not (self.waits and self.session.simulation.busy):
            self.keep_goal(by_tip=True, inks=False)  # where it went while nothing was recorded
        if isinstance(step, c.MoveTo | c.Place):
            step = replace(step, point=self._rounded(step.point))
        plan, end = self._predict(step)
        if plan:
            falls_short = isinstance(step, c.MoveTo | c.MoveJoints) and plan.goal != self.last.pose
            if plan.problem and not falls_short:
                self.session.send(c.ShowMisfit(plan.misfit))
                self.session.tell(plan.problem[0].upper() + plan.problem[1:], warning=True)
                return
            step = c.MoveJoints(plan.goal) if plan.problem else step
        self._keep(step, end if plan else None)
        self.session.enqueue(step)

    def rejoin(self) -> None:
        """Bring the arm to where the steps leave it, as after an undo."""
        scene, session = self.document.scene, self.session
        if scene.world.parts:
            self._put_parts_back()
        session.send(c.Pen(False))
        session.send(c.MoveJoints(self.last.pose))
        session.send(
            c.Payload([scene.payload, *(s.mass for s in scene.steps if isinstance(s, c.Payload))][-1])
        )
        if self._pen_ends_down:
            session.enqueue(c.Pen(True))
