"""All the views of one arm, laid out in a rectangle."""

import math
import time
from collections.abc import Container, Generator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from pygame import Rect

from armsim.arrays import Array, Point, Pose
from armsim.render import collision_shapes, figures, overlays
from armsim.render.canvas import Canvas, Spot
from armsim.render.configuration_space import JointMap
from armsim.render.gripper import Gripper
from armsim.render.handles import draw_handles
from armsim.render.linkage import draw_arm, draw_payload, footing
from armsim.render.measured_arm import draw_measured_arm
from armsim.render.orbit import OrbitView
from armsim.render.props import Prop, draw_props, encloses, outline_of, props_in, stacking_order
from armsim.render.scenery import Scenery, StaticWorld
from armsim.render.trails import Ink, Traces
from armsim.render.user_marks import FailureMap, TheirTip, draw_user_marks
from armsim.render.views import PlanarView, SideView, TopView, View
from armsim.scene.commands import Grip, MoveTo, Pick, Place
from armsim.scene.scene import Scene
from armsim.simulation.simulation import Simulation
from armsim.world.environment import Environment
from armsim.world.shapes import Box

if TYPE_CHECKING:
    from armsim.render.machine import Machine

_REFINING = 0.007  # s of a frame that go to the fine picture of an arm at rest
_EDGE = 40  # points that the 3D view keeps between the arm and its edge


@dataclass
class Shown:
    """Which overlays are drawn, and what the user is editing."""

    traces: bool = False
    working: bool = False
    ellipse: bool = False
    frames: bool = False
    collision_shapes: bool = False
    handles: bool = False
    selected: int | None = None
    stroke: list[Point] = field(default_factory=list)  # that the pointer is drawing
    draft: Environment | None = None  # the world as a drag has it, until that is let go
    chosen: int | None = None  # the obstacle or part that is being edited
    joint_map: bool = False
    flag: Point | None = None  # that a lesson asks the tip to be brought to
    real_pose: Pose | None = None
    their_tip: TheirTip | None = None
    ik_failures: bool = False
    failure_map: FailureMap | None = None
    fine: bool = False  # the arm is drawn finely at once, however long that takes


def full_force(simulation: Simulation) -> float:
    """About the force at the tip that the strongest motor can just resist."""
    return float((simulation.loop.body.max_torques * simulation.arm.levers).max()) / simulation.arm.reach


def _handles_parts(simulation: Simulation) -> bool:
    """The points that a pick or a place goes by are no one's target, and would hide the gripper."""
    activity = simulation.activity
    return activity is not None and isinstance(activity.command, Pick | Place | Grip)


class SceneView:
    """One view of a planar arm, or several of an arm in space."""

    def __init__(self, scene: Scene, before: "SceneView | None" = None) -> None:
        """The stage of an arm `before` an edit hands on its meshes, and the way that it was seen."""
        self.arm = arm = scene.arm
        self.machine: Machine | None = None
        self.loading: Generator[float, None, list[str]] | None = None
        if arm.dimensions == 2:
            self.views: list[View] = [PlanarView(arm)]
        else:
            from armsim.render import machine

            targets = [step.point for step in scene.steps if isinstance(step, MoveTo)]
            side, orbit = SideView(arm), OrbitView(arm, scene.start, targets)
            self.machine = machine.Machine(scene)
            self.views = [orbit, TopView(arm, side.region), side]
            if before and isinstance(seen := before.views[0], OrbitView):
                orbit.orbit = seen.orbit
            if (
                before
                and before.machine
                and before.machine.robot is scene.design.robot
                and not before.loading
            ):
                self.machine.take_shapes(before.machine)
            elif scene.design.robot and scene.design.robot.visuals:
                self.loading = self.machine.load()
        self._sceneries = [Scenery(view) for view in self.views]
        self._rect, self.joint_map = Rect(0, 0, 0, 0), JointMap(arm)
        self._gripper, self.has_gripper = Gripper(scene), scene.has_gripper
        self._base = arm.points(scene.start)[0]
        self.props: list[Prop] = []  # as they were last drawn
        self._refining = 0.0  # s that are left of this frame's
        self.fit(scene.environment)

    def fit(self, environment: Environment) -> None:
        for view in self.views:
            view.take_in(environment)

    @property
    def unfinished(self) -> bool:
        """Whether another frame would show more."""
        return self.joint_map.unfinished or bool(self.machine and self.machine.unfinished)

    def thing_at(self, view: View, spot: Spot, pose: Pose) -> int | None:
        """The index of the one that is seen there, counting the obstacles and then the parts."""
        if isinstance(view, OrbitView):
            order = [index for index, _ in view.blocks(self.props)]
        else:
            order = stacking_order(self.props)
        return next((i for i in order[::-1] if encloses(outline_of(view, self.props[i], pose), spot)), None)

    def load(self, until: float = float("inf")) -> list[str]:
        """Load meshes until that time on the performance counter. At the end, returns notes on them."""
        try:
            while self.loading and time.perf_counter() < until:
                next(self.loading)
        except StopIteration as done:
            self.loading = None
            return list(done.value)
        return []

    def view_at(self, spot: Spot) -> View | None:
        return next((view for view in self.views if view.camera.rect.collidepoint(spot[0], spot[1])), None)

    def lay_out(self, rect: Rect, frame: Rect | None = None, alone: bool = False) -> None:
        """The views, or the first `alone`, fill `rect`. They are fitted to `frame`, which may be shorter."""
        frame, self._rect = frame or rect, rect
        frames = [frame]
        if len(self.views) == 3 and alone:
            frames += [Rect(0, 0, 0, 0)] * 2
        elif len(self.views) == 3 and frame.width > 2.3 * frame.height:
            edges = [round(share * frame.width) for share in (0, 0.46, 0.73, 1)]
            frames = [
                Rect(frame.x + a + bool(a), frame.y, b - a - bool(a), frame.height)
                for a, b in pairwise(edges)
            ]
        elif len(self.views) == 3:
            split, half = round(0.7 * frame.width), frame.height // 2
            top = Rect(frame.x + split + 1, frame.y, frame.width - split - 1, half)
            side = Rect(top.x, top.bottom + 1, top.width, frame.height - half - 1)
            frames = [Rect(frame.x, frame.y, split, frame.height), top, side]
        for view, place in zip(self.views, frames, strict=True):
            more = rect.bottom - frame.bottom if place.bottom == frame.bottom else 0
            view.camera.frame, view.camera.rect = (
                place,
                Rect(place.topleft, (place.width, place.height + more)),
            )

    def draw(
        self,
        canvas: Canvas,
        simulation: Simulation,
        traces: Traces,
        ink: Ink,
        shown: Shown,
        skipped: Container[View] = (),
    ) -> None:
        """Views that are `skipped` keep what the surface has of them."""
        plan, rect = simulation.plan, self._rect
        points, goal_points = self.arm.points(simulation.joints), self.arm.points(plan.goal)
        ghost = plan.path is None and bool(np.abs(points - goal_points).max() > 0.002 * self.arm.reach)
        twin = shown.working and not (plan.path and simulation.activity)
        environment = shown.draft or simulation.loop.environment
        self.props = props = props_in(canvas.theme, simulation, environment)
        still = tuple(prop for prop in props if not prop.moving)
        setting, hand = StaticWorld(still, environment.world.floor, footing(environment, self._base)), []
        pose, opening = simulation.joints, simulation.jaws.opening(simulation.loop.tick)
        shapes = collision_shapes.placed_shapes(environment, pose, opening) if shown.collision_shapes else []
        if self._shows_gripper(simulation) and not environment.hand:
            parts = [t.shape for t in props[len(environment.world.obstacles) :] if isinstance(t.shape, Box)]
            hand = self._gripper.pieces(canvas.theme, simulation, parts)
        if self.machine:
            self.machine.is_live = shown.handles
        self._refining = math.inf if shown.fine else _REFINING
        for view, scenery in zip(self.views, self._sceneries, strict=True):
            if not (place := view.camera.rect) or view in skipped:
                continue
            if isinstance(view, OrbitView):
                view.stand_on(setting.floor)
                view.title = "3D · drag to orbit" if shown.handles else "3D"
                view.keep_in_view(np.vstack([points, goal_points]), canvas.px(_EDGE))
            scenery.has_stand = not (self.machine and self.machine.has_shapes)
            with canvas.clipped(place):
                scenery.draw(canvas, simulation, setting, ink, traces if shown.traces else None, ghost, twin)
                if shown.failure_map and shown.failure_map.view is view:
                    shown.failure_map.draw(canvas)
                self._draw_machine(canvas, view, simulation, points, setting, hand, shown.selected)
                if shapes:
                    collision_shapes.draw_collision_shapes(canvas, view, shapes, pose)
                self._draw_view(canvas, view, simulation, points, goal_points[-1], shown)
                if shapes and view is self.views[0]:
                    collision_shapes.draw_legend(canvas, view, shapes)
                if shown.chosen is not None and shown.chosen < len(props):
                    draw_handles(canvas, view, props[shown.chosen], simulation.joints)
            for edge in (
                Rect(place.right, rect.y, 1, rect.height),
                Rect(place.x, place.bottom, place.width, 1),
            ):
                canvas.fill(edge.clip(rect), canvas.theme.border)

    def _shows_gripper(self, simulation: Simulation) -> bool:
        return self.has_gripper or simulation.jaws.has_moved

    def _draw_machine(
        self,
        canvas: Canvas,
        view: View,
        simulation: Simulation,
        points: Array,
        setting: StaticWorld,
        hand: list[Prop],
        selected: int | None,
    ) -> None:
        """The arm, its gripper, and the parts that move."""
        pose, depth = simulation.joints, self._gripper.depth if hand else 0.0
        if self.machine and (isinstance(view, OrbitView) or self.machine.has_shapes):
            from armsim.render.machine import Mounting

            hand, depth = ([], 0.0) if self.machine.has_fingers else (hand, depth)
            blocks = []
            if isinstance(view, OrbitView):
                blocks, hand = [block for _, block in view.blocks([*self.props, *hand])], []
            else:
                self._draw_changing_props(canvas, view, pose)
            start, fit = time.perf_counter(), Mounting(setting.footing, depth)
            self.machine.draw(canvas, view, simulation, blocks, fit, start + self._refining)
            self._refining -= time.perf_counter() - start
            draw_props(canvas, view, hand, pose)
        else:
            self._draw_changing_props(canvas, view, pose)
            environment, last = simulation.loop.environment, self.arm.chain.last
            if self._shows_gripper(simulation) and environment.hand:  # its own hand, in place of the last rod
                hulls = [hull for hull in environment.hulls if hull.joint == last]
                opening = simulation.jaws.opening(simulation.loop.tick)
                shapes = collision_shapes.placed_hulls(self.arm, hulls, pose, opening)
                collision_shapes.draw_silhouettes(canvas, view, shapes, pose, canvas.theme.steel)
                depth = 0.99 * math.dist(points[-2], points[-1])
            draw_arm(canvas, view, points, pose, selected, depth)
            draw_props(canvas, view, hand, pose)
        if simulation.loop.payload > 0:
            draw_payload(canvas, view, points[-1], pose)

    def _draw_changing_props(self, canvas: Canvas, view: View, pose: Pose) -> None:
        turns = view.plane(pose) is not None
        draw_props(canvas, view, [prop for prop in self.props if prop.moving or turns], pose)

    def _draw_view(
        self, canvas: Canvas, view: View, simulation: Simulation, points: Array, goal_tip: Array, shown: Shown
    ) -> None:
        pose, plan = simulation.joints, simulation.plan
        waits_with_part = simulation.loop.environment.held is not None and not simulation.busy
        aiming = waits_with_part or (plan.path is None and not _handles_parts(simulation))
        taken: list[Array] = []  # by handles and the axes' names
        if isinstance(view, OrbitView):
            if aiming:
                view.draw_target(canvas, plan, shown.handles)
            handles = view.handles(plan, canvas.scale).values() if aiming and shown.handles else ()
            taken = [*handles, *view.named_at.values()]
            if shown.frames:
                overlays.draw_frames(canvas, view, pose, taken)
        if shown.stroke and view.shows_ink:
            canvas.curve(view.project(np.array(shown.stroke), pose), canvas.theme.target, bold=True)
        if shown.flag:
            figures.draw_flag(canvas, view.project(np.array(shown.flag), pose).tolist())
        if shown.ellipse:
            overlays.draw_ellipse(canvas, view, points[-1], pose)
        if aiming:
            figures.draw_target(canvas, view, plan, goal_tip)
        if shown.working and not isinstance(view, OrbitView):
            overlays.draw_working(canvas, view, points, pose)
        if shown.real_pose and len(shown.real_pose) == len(pose):
            draw_measured_arm(canvas, view, shown.real_pose, pose, taken if view is self.views[0] else None)
        if shown.their_tip or plan.problem:
            draw_user_marks(
                canvas, view, pose, plan if aiming else None, shown.their_tip, view is self.views[0]
            )
        if simulation.loop.force:
            figures.draw_force(canvas, view, points[-1], pose, simulation.loop.force, full_force(simulation))


def caption_height(canvas: Canvas, width: int, captions: list[str]) -> int:
    """Room for the longest of `captions`, so that the views below keep still as they change."""
    lines = max((len(canvas.wrap(text, width - canvas.px(24), 14, most=3)) for text in captions), default=0)
    return canvas.px(19 * lines + 14) if lines else 0


def draw_caption(canvas: Canvas, rect: Rect, text: str) -> None:
    canvas.fill(rect, canvas.theme.widget)
    lines = canvas.wrap(text, rect.width - canvas.px(24), 14, most=3)
    for index, line in enumerate(lines):
        middle = rect.centery + canvas.px(19) * (index - (len(lines) - 1) / 2)
        canvas.text(line, (rect.centerx, middle), size=14, anchor="center")
