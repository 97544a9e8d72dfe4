"""Hands what a real arm measures to the session, for the views and the plots."""

from armsim.hardware.board import Reading
from armsim.hardware.real_arm import RealArm
from armsim.window.state.session import Session


class Monitor:
    """On a board that measures nothing, it does nothing."""

    def __init__(self, arm: RealArm, session: Session) -> None:
        self._arm, self._session = arm, session
        self._shown: list[Reading] = []
        arm.measurements.clear()  # those so far are by a wiring that lacked the servos' own ranges

    def update(self) -> bool:
        """Once a frame. Returns whether there is anything new to show."""
        session, measurements, joints = self._session, self._arm.measurements, self._arm.wiring.joints
        taken = [measurements.popleft() for _ in range(len(measurements))]
        if not taken:
            return False
        _, sent, angles, readings = taken[-1]
        session.real_pose = tuple(joints(angles).tolist())
        if sent is not None and session.lively:
            session.real_history.add(session.simulation.time, joints(angles), joints(sent) - joints(angles))
        before, self._shown = self._shown, readings
        return before != readings
