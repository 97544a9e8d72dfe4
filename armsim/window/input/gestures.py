"""Clicks and drags that say where the tip is to go, and how it is to point."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from armsim.kinematics import vectors as v
from armsim.kinematics.ik.targets import AUTO
from armsim.planning.hovering import hover
from armsim.render.orbit import OrbitView
from armsim.render.views import View
from armsim.scene.commands import MoveJoints, MoveTo, Pick, Place, Steer
from armsim.window.editing.recorder import Recorder
from armsim.window.input.controls import ArmControls
from armsim.window.state.dialogs import Action
from armsim.window.state.session import Session
from armsim.window.state.viewport import Viewport
from armsim.window.widgets.basic import Pixel

Drag = Callable[[Pixel], object]
_NEAR = 6  # pixels from the tip, within which the pointer names no direction
_PHIS = np.radians(np.arange(-180, 180))


@dataclass(frozen=True)
class TargetGestures:
    """Each gesture returns what a drag does, and what letting go does."""

    session: Session
    viewport: Viewport
    controls: ArmControls
    recorder: Recorder

    def _record(self) -> None:
        self.recorder.keep_goal(by_tip=True)

    def _steer(self, steer: Steer) -> None:
        if not self.recorder.queues:  # or it would cut short the lines that are still to be drawn
            self.session.send(steer)

    def _pick_or_place(self, view: View, pixel: Pixel) -> Pick | Place | None:
        """A click on a part picks it, and the next sets it down on whatever is beneath the pointer."""
        simulation = self.session.simulation
        if not simulation.scene.world.parts or self.recorder.draws:
            return None
        environment = (
            self.recorder.last.environment if self.recorder.recording else simulation.loop.environment
        )
        index, first = (
            self.viewport.scene_view.thing_at(view, pixel, simulation.joints),
            len(environment.world.obstacles),
        )
        if environment.held is None:
            return (
                Pick(environment.world.part_names[index - first])
                if index is not None and index >= first
                else None
            )
        point, level = view.point_at(pixel, simulation.plan.goal), environment.world.floor
        if index is not None and index != first + environment.held:  # on top of it
            solid = environment.solids[index]
            level = float(solid.corners[:, -1].max()) + solid.rounding
            point = (*point[:-1], level)
            if index >= first:
                return Place((*environment.boxes[index - first].centre[:-1], level))
        if isinstance(view, OrbitView) and level is not None:
            point = view.on_level(pixel, level)
        from_above = not (view.upright or isinstance(view, OrbitView))
        height = 10 * environment.arm.reach if from_above else point[-1]
        held = environment.box_of(environment.held, simulation.joints).levelled()
        below = environment.landing(environment.held, held._replace(centre=point).standing_on(height))
        return Place((*point[:-1], below.bottom) if below and environment.falls else point)

    def _move_to(self, view: View, pixel: Pixel) -> MoveTo:
        """In 3D, to the surface under the pointer."""
        simulation = self.session.simulation
        if not isinstance(view, OrbitView):
            return MoveTo(view.point_at(pixel, simulation.plan.goal), AUTO)
        environment = simulation.loop.environment
        hit = view.surface_at(pixel, environment.solids[: len(environment.world.obstacles)])
        return hover(environment, hit, simulation.plan.goal)

    def click_joint_map(self, pixel: Pixel) -> None:
        """A click in configuration space."""
        goal = self.session.goal
        self.controls.command(MoveJoints(self.viewport.scene_view.joint_map.pose_at(pixel, goal)))

    def target(self, view: View, pixel: Pixel) -> tuple[Drag, Action]:
        """A click sets the target, and a drag steers it. With the pen down, they draw."""
        session, recorder = self.session, self.recorder
        point = view.point_at(pixel, session.goal)
        if handling := self._pick_or_place(view, pixel):
            self.controls.command(handling)
            return lambda at: None, lambda: None
        if recorder.draws:
            goal, recorder.stroke = session.goal, [point]
            return lambda at: recorder.stroke.append(view.point_at(at, goal)), lambda: recorder.draw_stroke(
                0.7 / view.camera.scale
            )
        move = self._move_to(view, pixel)
        if recorder.waits:
            goal, moves = session.goal, [move]
            return lambda at: moves.append(MoveTo(view.point_at(at, goal), AUTO)), lambda: recorder.queue(
                moves[-1]
            )
        session.send(move)
        goal = session.goal  # a drag keeps to the plane that it began in
        return lambda at: session.send(Steer(view.point_at(at, goal), AUTO)), self._record

    def direction(self, view: View) -> tuple[Drag, Action]:
        """The tool points towards the pointer, as nearly as φ can make it. A SCARA's yaws towards it."""
        session = self.session
        arm, goal = session.arm, session.goal
        tip, ways = arm.tip_point(goal), np.column_stack([np.cos(_PHIS), np.sin(_PHIS)])
        if arm.wrist == "yaw":
            x, y, _ = arm.lead(goal).tolist()
            ways = ways @ [[x, y, 0], [-y, x, 0]]
        elif arm.dimensions == 3:
            bearing = math.atan2(tip[1], tip[0])
            ways = ways @ [[math.cos(bearing), math.sin(bearing), 0], [0, 0, 1]]
        centre, *ends = view.project(np.vstack([tip, tip + 1e-3 * arm.reach * ways]), goal)
        seen = (ends - centre) / (np.linalg.norm(ends - centre, axis=1, keepdims=True) + 1e-9)

        def aim(at: Pixel) -> None:
            dx, dy = np.subtract(at, centre).tolist()
            if math.hypot(dx, dy) <= _NEAR:
                return
            angle = math.atan2(-dy, dx) if arm.dimensions == 2 else float(_PHIS[(seen @ (dx, dy)).argmax()])
            if arm.wrist == "yaw":
                self._steer(
                    Steer(tip, rpy=v.to_rpy(v.product(v.rotation_about(v.Z, angle), arm.rotation(goal))))
                )
            else:
                self._steer(Steer(tip, angle))

        return aim, self._record

    def handle(self, view: OrbitView, name: str, pressed: Pixel) -> tuple[Drag, Action]:
        """A drag of one of the target's handles in the 3D view."""
        session = self.session
        arm, goal = session.arm, session.goal
        if name == "direction":
            return (
                (self._swivel(view, pressed), self._record)
                if arm.wrist == "rotation"
                else self.direction(view)
            )
        target = np.array(session.simulation.plan.target)

        def move(at: Pixel) -> None:
            if name == "height":
                rise = (pressed[1] - at[1]) / view.camera.scale / max(view.orbit.axes[1, 2], 0.25)
                shift = np.array([0, 0, rise])
            else:
                shift = np.subtract(view.point_at(at, goal), view.point_at(pressed, goal))
            self._steer(Steer(tuple((target + shift).tolist()), AUTO))

        return move, self._record

    def _swivel(self, view: OrbitView, pressed: Pixel) -> Drag:
        """With six joints the tool can point anywhere: its handle runs on a ball round the tip."""
        session = self.session
        arm, goal = session.arm, session.goal
        tip, pointing, turn = arm.tip_point(goal), arm.direction(goal), arm.rotation(goal)
        centre, seen = view.project(np.array(tip), goal), view.orbit.axes @ pointing
        radius = max(math.dist(pressed, centre) / max(math.hypot(*seen[:2]), 0.3), 20.0)

        def swivel(at: Pixel) -> None:
            x, y = np.subtract(at, centre) / max(radius, math.dist(at, centre))
            wanted = (
                np.array([x, -y, math.copysign(math.sqrt(max(1 - x * x - y * y, 0)), seen[2])])
                @ view.orbit.axes
            )
            axis = np.cross(pointing, wanted)
            if (sine := float(np.linalg.norm(axis))) > 1e-9:
                change = v.rotation_about(tuple((axis / sine).tolist()), math.atan2(sine, pointing @ wanted))
                self._steer(Steer(tip, rpy=v.to_rpy(v.product(change, turn))))

        return swivel
