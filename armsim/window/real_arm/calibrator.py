"""Calibrating a servo: nudges, the matches so far, and the edit that they lead to."""

import math

from armsim.errors import InputError
from armsim.formats.toml.places import Keys
from armsim.formats.toml.writer import tidy
from armsim.hardware.calibration import Match, calibrated, with_match
from armsim.kinematics.servos import Servo
from armsim.units import plural
from armsim.window.editing.document import SceneDocument
from armsim.window.real_arm.follower import Follower
from armsim.window.state.session import Session


class Calibrator:
    """Fits each servo's pulse table to the poses at which the user matched it."""

    def __init__(self, document: SceneDocument, session: Session) -> None:
        self._session = session
        self.attach(document)

    def attach(self, document: SceneDocument) -> None:
        """Start afresh on this document, with no matches."""
        self._document = document
        self.matches: dict[int, list[Match]] = {}
        self._first: dict[int, Servo] = {}  # each servo as it was before its first match

    def _at_rest(self, follower: Follower) -> None:
        simulation = self._session.simulation
        moving = simulation.arm.distance(simulation.setpoints, simulation.plan.goal) > 1e-6
        if simulation.playing or moving or not follower.in_step:
            raise InputError(
                "The arm must be at rest for this. Click or jog it to a pose, and let it arrive."
            )

    def nudge(self, follower: Follower, joint: int, width: float) -> None:
        """Send the servo to this pulse width, while the drawn arm stays."""
        self._at_rest(follower)
        follower.nudge(joint, width)

    def match(self, follower: Follower, joint: int) -> None:
        """The real link is now where the drawn one is."""
        self._at_rest(follower)
        scene, servo = self._session.scene, self._session.scene.specs[joint].servo
        assert servo
        angle = float(scene.arm.servos.from_joints(self._session.simulation.setpoints)[joint])
        match = Match((angle - servo.zero) / servo.direction, follower.arm.commands[joint])
        if abs(match.width - follower.width(joint)) > follower.arm.wiring.channels[joint].unit.step + 0.5:
            raise InputError("The servo is still on its way. Look again once it is there.")
        matches = with_match(self.matches.get(joint, []), match, servo)
        first = self._first.setdefault(joint, servo)
        if len(matches) < 2:
            self._session.tell(f"Now move joint {joint + 1} well away from here, and match it again.")
        else:
            self._write(joint, calibrated(first, matches))
            follower.trims[joint] = 0
            self._session.tell(
                f"Servo {joint + 1} is calibrated from {plural(len(matches), 'pose')}. Ctrl+S saves it."
            )
        self.matches[joint] = matches

    def start_over(self, follower: Follower, joint: int) -> None:
        """Forget that servo's nudge and matches."""
        self.matches.pop(joint, None)
        self._first.pop(joint, None)
        if follower.trims[joint]:
            follower.trims[joint] = 0
            follower.let_go()

    def _write(self, joint: int, servo: Servo) -> None:
        arm = self._session.arm
        direction = math.degrees(servo.direction * arm.unit.metres) if arm.sliding[joint] else servo.direction
        pulses = [
            [tidy(round(math.degrees(angle), 2)), tidy(round(width, 1))] for angle, width in servo.pulses
        ]
        values = {
            "zero": tidy(math.degrees(servo.zero)),
            "direction": tidy(float(direction)),
            "range": [pulses[0][0], pulses[-1][0]],
            "pulses": pulses,
        }
        changes: dict[Keys, object] = {("servo", key): value for key, value in values.items()}
        self._document.edit_links({joint: changes})
