"""The commands that keys, buttons and clicks give to the arm."""

import math
from dataclasses import dataclass

from armsim.kinematics.arm import Arm
from armsim.kinematics.ik.targets import OTHER_ELBOW
from armsim.scene import commands as c
from armsim.window.editing.recorder import Recorder
from armsim.window.state.session import Session
from armsim.window.views.elbow_names import as_seen


def turns_freely(arm: Arm, joint: int) -> bool:
    """Whether its angle is shown between −180° and 180°, however often it has gone round."""
    low, high = arm.limits.ranges[joint]
    return not arm.sliding[joint] and math.isinf(high - low)


@dataclass(frozen=True)
class ArmControls:
    """Sends each command to the session, by way of the recorder where that is on."""

    session: Session
    recorder: Recorder

    def command(self, command: c.MoveTo | c.MoveJoints | c.Pick | c.Place) -> None:
        """Send the arm there, and record the move if recording is on."""
        if self.recorder.waits:
            self.recorder.queue(command)
            return
        self.session.send(command)
        self.recorder.keep_goal(by_tip=isinstance(command, c.MoveTo))

    def jog_to(self, joint: int, value: float) -> None:
        """As the arrow keys do: that joint alone, as far as the way is clear. `end_jog` records it."""
        session, simulation = self.session, self.session.simulation
        if self.recorder.queues:  # it would cut short the lines that are still to be drawn
            return
        if simulation.playing or simulation.plan.path or simulation.plan.route or not simulation.motors_on:
            session.send(c.Jog(joint, 0.0))  # the goal becomes where the arm is
        change = value - session.goal[joint]
        session.send(
            c.Jog(joint, math.remainder(change, math.tau) if turns_freely(session.arm, joint) else change)
        )

    def end_jog(self) -> None:
        self.recorder.keep_goal(by_tip=False)

    def grip(self, closed: bool) -> None:
        """Close or open the gripper, and record that if recording is on."""
        (self.recorder.queue if self.recorder.recording else self.session.send)(c.Grip(closed))

    def flip_elbow(self) -> None:
        """An arm that is solved by search goes to another posture with the same tip."""
        arm, goal = self.session.arm, self.session.goal
        point, form = arm.tip_point(goal), arm.closed_form
        if form is None:
            found = arm.solutions(point, arm.search.aims_to_keep(goal)[0], goal, most=8)
            if others := [pose for pose in found if arm.distance(pose, goal) > 0.5]:
                self.command(c.MoveJoints(others[0]))
            else:
                self.session.tell("A search found no other posture that puts the tool here.")
        elif not arm.is_bent(goal):
            self.session.tell("There is no other elbow here: the arm is in line.")
        else:
            move = c.MoveTo(point, arm.held_phi(goal), OTHER_ELBOW[arm.elbow(goal)])
            if problem := arm.solve(point, goal, move.phi, move.elbow).problem:
                self.session.tell(
                    f"The elbow stays: this point is {as_seen(problem, arm, goal)}.", warning=True
                )
            else:
                self.command(move)

    def toggle_motors(self) -> None:
        self.session.send(c.Motors(not self.session.simulation.motors_on))

    def toggle_pen(self) -> None:
        pen = c.Pen(not self.recorder.pen_down)
        if self.recorder.recording:
            self.recorder.queue(pen)
        else:
            self.session.send(pen)
        self.session.tell(f"The pen is {'down' if pen.down else 'up'}.")

    def reset(self) -> None:
        """Go back to the scene's start."""
        self.recorder.recording = self.session.paused = False
        self.session.restart()

    def single_step(self) -> None:
        """Pause, and move on by 10 ms."""
        self.session.paused = True
        self.session.step(10)
