"""A real arm's way to a drawn one that is elsewhere."""

import math
from dataclasses import replace

import numpy as np

from armsim.arrays import Array, Pose
from armsim.dynamics.body import Body
from armsim.dynamics.integrator import DT, ticks_in
from armsim.hardware.board import PERIOD
from armsim.hardware.dry_run import Unsafe
from armsim.hardware.unfolding import unfolded
from armsim.motion.profiles import Hold, Trajectory, smooth_move
from armsim.planning.avoidance import plan_avoiding
from armsim.planning.incremental import Incremental, Work
from armsim.scene.commands import MoveJoints
from armsim.scene.scene import MOST_SECONDS
from armsim.simulation.simulation import Simulation
from armsim.world.distances import distance_table
from armsim.world.environment import Environment

_SLOWER = 2  # than a planned move
_CAUTIOUS_SPEED = math.radians(30)  # a second


class Crossing:
    """Planned like any move, among the parts as they are drawn now, and a slice at a time.

    From a `measured` pose it is slower still, and keeps above the table, as a calibration may be well off.
    """

    def __init__(self, simulation: Simulation, start: Pose, measured: bool = False) -> None:
        self.start, self.goal, self._measured = start, simulation.setpoints, measured
        self._levers, environment = simulation.arm.levers, simulation.loop.environment
        for end in (start, self.goal):  # the gripper may be around a part at either end
            parts = environment.parts_at(environment.arm.tip_point(end))
            environment = environment.straddling(environment.straddled.union(parts))
        if measured and environment.world.floor is None and environment.arm.dimensions == 3:
            environment = _on_a_table(environment, self.goal)
        self._search = Incremental(_legs, simulation.loop.body, environment, start, self.goal, measured)

    def poses(self) -> Array | None:
        """(N, n), a period apart. None while it is still searching. Raises Unsafe if there is no way."""
        self._search.advance()
        if not self._search.done:
            return None
        if isinstance(legs := self._search.result(), str):
            raise Unsafe(f"it has no way to the drawn pose: {legs}")
        if sum(leg.duration for leg in legs) > MOST_SECONDS:
            raise Unsafe("its way to the drawn pose would take over an hour. Raise max_speed.")
        return np.vstack([self._sampled(leg) for leg in legs])

    def _sampled(self, leg: Trajectory) -> Array:
        stride = ticks_in(PERIOD / _SLOWER)
        poses = leg.at(np.arange(math.ceil(leg.duration / DT) + stride, dtype=np.float64) * DT)
        if not self._measured:
            return poses[::stride]
        fastest = float(np.abs(np.diff(poses, axis=0) / self._levers).max())
        steps = math.ceil(len(poses) * max(fastest / (_CAUTIOUS_SPEED * PERIOD), 1 / stride))
        ticks = np.linspace(0, len(poses) - 1, steps + 1)
        return np.column_stack([np.interp(ticks, np.arange(len(poses)), joint) for joint in poses.T])


def _on_a_table(environment: Environment, goal: Pose) -> Environment:
    """With a floor under the arm's base, unless the goal is below that."""
    floor = min(
        [float(hull.vertices[:, 2].min()) for hull in environment.hulls if hull.joint < 0], default=0.0
    )
    floored = replace(environment, world=environment.world._replace(floor=floor))
    return environment if distance_table(floored).collision(goal) else floored


def _legs(
    body: Body, environment: Environment, start: Pose, goal: Pose, measured: bool
) -> Work[list[Trajectory] | str]:
    """An arm is often parked beyond its limits, or folded on itself. It first eases straight out of that."""

    def straight(first: Pose, last: Pose) -> Trajectory:
        return smooth_move(body, Hold(first).state(0), last)

    if not environment.world.is_solid:
        return [straight(start, goal)]
    free = (yield from unfolded(environment, start, goal)) if measured else start
    if free is None:
        pair = distance_table(environment).nearest(start)[1]
        return f"as it stands, {pair.describe('is against')}. Move it clear by hand, and start again."
    legs = [] if free == start else [straight(start, free)]
    found = yield from plan_avoiding(body, environment, MoveJoints(goal), free)
    return found.problem or [*legs, found.route or straight(free, goal)]
