"""A real arm's way to a drawn one that has jumped."""

import math

import numpy as np

from armsim.arrays import Array, Pose
from armsim.dynamics.integrator import DT, ticks_in
from armsim.hardware.board import PERIOD
from armsim.hardware.dry_run import Unsafe
from armsim.motion.profiles import Hold, Trajectory, smooth_move
from armsim.planning.avoidance import plan_avoiding
from armsim.planning.incremental import Incremental
from armsim.planning.stages import Plan
from armsim.scene.commands import MoveJoints
from armsim.scene.scene import MOST_SECONDS
from armsim.simulation.simulation import Simulation

_SLOWER = 2  # than a planned move


class Crossing:
    """Planned like any move, among the parts as they are drawn now, and a slice at a time."""

    def __init__(self, simulation: Simulation, start: Pose) -> None:
        self.start, self.goal, self._body = start, simulation.setpoints, simulation.loop.body
        self._search: Incremental[Plan] | None = None
        if (environment := simulation.loop.environment).world.is_solid:
            # The gripper may be around a part at either end.
            for end in (start, self.goal):
                environment = environment.straddling(
                    environment.straddled.union(environment.parts_at(environment.arm.tip_point(end)))
                )
            self._search = Incremental(plan_avoiding, self._body, environment, MoveJoints(self.goal), start)

    def poses(self) -> Array | None:
        """(N, n), a period apart. None while it is still searching. Raises Unsafe if there is no way."""
        curve: Trajectory | None = None
        if search := self._search:
            search.advance()
            if not search.done:
                return None
            if problem := search.result().problem:
                raise Unsafe(f"it has no way to the drawn pose: {problem}")
            curve = search.result().route
        curve = curve or smooth_move(self._body, Hold(self.start).state(0), self.goal)
        if curve.duration > MOST_SECONDS:
            raise Unsafe("its way to the drawn pose would take over an hour. Raise max_speed.")
        stride = ticks_in(PERIOD / _SLOWER)
        ticks = np.arange(math.ceil(curve.duration / DT) + stride, dtype=np.float64)
        return curve.at(ticks * DT)[::stride]
