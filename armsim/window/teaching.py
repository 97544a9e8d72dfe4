"""Recording what the user does as steps of the open scene."""

import math
from dataclasses import replace

import numpy as np

from armsim.arrays import Array, Point, Pose
from armsim.formats.toml.writer import tidy
from armsim.kinematics.vectors import to_rpy
from armsim.scene import commands as c
from armsim.simulation.forecast import forecast
from armsim.simulation.planner import plan_move, plan_path
from armsim.units import plural
from armsim.window.document import Document
from armsim.window.session import Session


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


class Teacher:
    def __init__(self, document: Document, session: Session) -> None:
        self.document, self.session = document, session
        self.recording, self.taught = False, 0
        self.stroke: list[Point] = []  # that is being dragged with the pen down
        self._start: list[float] | None = None  # of a scene that has no steps yet
        self._end: tuple[object, object, Pose] = (
            None,
            None,
            (),
        )  # an arm, its steps, and where they leave it

    def toggle(self) -> None:
        self.recording = not self.recording
        if not self.recording:
            self.session.tell(
                f"{plural(self.taught, 'step')} recorded. R replays the scene, and Ctrl+S saves it."
            )
            return
        self.session.leave_script()
        self._start = self.present_pose()
        self.session.tell("Recording: each click or jog adds a step. Ctrl+Z undoes one.")

    def present_pose(self) -> list[float]:
        """The goal, as a scene's file has a pose."""
        arm = self.session.scene.arm
        return list(
            map(
                tidy,
                (arm.limits.clamp(arm.principal(self.session.simulation.plan.goal)) / arm.scales).tolist(),
            )
        )

    def _rounded(self, point: Point) -> Point:
        unit = self.session.scene.arm.unit
        return tuple(round(value / unit.metres, unit.places + 3) * unit.metres for value in point)

    def _last_pose(self) -> Pose:
        scene = self.document.scene
        if not scene.steps and self._start and len(self._start) == scene.arm.joint_count:
            return scene.arm.limits.clamp((scene.arm.scales * self._start).tolist())
        if self._end[:2] != (scene.arm, scene.steps):
            self._end = (
                scene.arm,
                scene.steps,
                [scene.start, *(s.plan.goal for s in forecast(scene) if s.plan)][-1],
            )
        return self._end[2]

    @property
    def _pen_ends_down(self) -> bool:
        """After the scene's last step."""
        return [False, *(step.down for step in self.document.scene.steps if isinstance(step, c.Pen))][-1]

    def _keep(self, step: c.Command, goal: Pose | None = None, replacing: int = 0, inks: bool = True) -> None:
        """The pen may have been raised or lowered while nothing was recorded, so a move first sets it."""
        document, steps, pen = self.document, self.document.scene.steps, inks and self.pen_down
        added = [step] if isinstance(step, c.Setting) or pen == self._pen_ends_down else [c.Pen(pen), step]
        start = None if steps else (np.array(self._last_pose()) / document.scene.arm.scales).tolist()
        document.set_steps(
            len(steps) - replacing, added, {("arm", "start"): list(map(tidy, start))} if start else None
        )
        self.taught += len(added) - replacing
        if goal:
            self._end = document.scene.arm, document.scene.steps, goal

    def keep_goal(self, by_tip: bool, inks: bool = True) -> None:
        """Add the present goal as a step: as a point if that replays to the same pose, or else as angles."""
        if not self.recording or self.session.queue:
            return
        arm, goal, last = self.session.scene.arm, self.session.simulation.plan.goal, self._last_pose()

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
        plan = plan_move(arm, move, last, last)
        if plan.problem or not by_tip or not same(plan.goal):
            step = c.MoveJoints(
                arm.limits.clamp(((arm.principal(goal) / arm.scales).round(5) * arm.scales).tolist())
            )
            plan = plan_move(arm, step, last, last)
        self._keep(step, plan.goal, inks=inks)

    def keep_payload(self, mass: float) -> None:
        """A slider sends many in a row, and only the last is wanted."""
        steps = self.document.scene.steps
        self._keep(
            c.Payload(mass), replacing=bool(self.taught and steps and isinstance(steps[-1], c.Payload))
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
        return self.recording and self.pen_down and self.session.scene.arm.joint_count > 1

    @property
    def queues(self) -> bool:
        """Whether a move must wait its turn, so as not to cut a line short."""
        simulation = self.session.simulation
        return self.recording and bool(self.session.queue or (simulation.busy and simulation.plan.path))

    def draw_stroke(self, tolerance: float) -> None:
        """A line to where the click was, and on along the drag if there was one."""
        dragged, self.stroke = np.array(self.stroke), []
        points = tuple(map(self._rounded, simplified(dragged, tolerance).tolist()))
        self.queue(c.Through(points) if len(points) > 1 else c.LineTo(points[0]))

    def queue(self, step: c.Command) -> None:
        """Record it now, and carry it out once the arm has done all before it.

        A path that does not fit is not kept.
        """
        if not self.queues:
            self.keep_goal(by_tip=True, inks=False)  # where it went while nothing was recorded
        scene, last = self.document.scene, self._last_pose()
        goal = last
        if isinstance(step, c.PathCommand):
            plan = plan_path(self.session.simulation.loop.body, step, last)
            if plan.problem:
                self.session.simulation.misfit = plan.misfit
                self.session.tell(plan.problem[0].upper() + plan.problem[1:], warning=True)
                return
            goal = plan.goal
        elif isinstance(step, c.MoveTo | c.MoveJoints):
            plan = plan_move(scene.arm, step, last, last)
            step = replace(step, point=self._rounded(step.point)) if isinstance(step, c.MoveTo) else step
            step, goal = c.MoveJoints(plan.goal) if plan.problem else step, plan.goal
        self._keep(step, goal)
        self.session.enqueue(step)

    def rejoin(self) -> None:
        """Bring the arm to where the steps leave it, as after an undo."""
        scene, session = self.document.scene, self.session
        session.send(c.Pen(False))
        session.send(c.MoveJoints(self._last_pose()))
        session.send(
            c.Payload([scene.payload, *(s.mass for s in scene.steps if isinstance(s, c.Payload))][-1])
        )
        if self._pen_ends_down:
            session.enqueue(c.Pen(True))
