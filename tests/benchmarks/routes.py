"""Routes round obstacles, beside OMPL's RRTConnect and its simplifier on the same collision check."""

import time
from dataclasses import replace
from itertools import product
from statistics import median

import numpy as np

import armsim
from armsim.motion.motion_validator import MotionValidator, endless
from armsim.planning.forecast import forecast
from armsim.planning.planner import plan
from armsim.planning.state import ArmState
from armsim.world.distances import distance_table
from armsim.world.world import World
from tests.benchmarks.measuring import Row, duration, within
from tests.world.cells import cell
from tests.world.mazes import maze
from tests.world.workshops import workshop

MAZES, WORKSHOPS, CELLS = 500, 50, 30
PEER_SECONDS = 5.0


def _ours(scene):
    """Seconds, with the corners rounded and timed; and the route's length in radians, or None."""
    armsim.Simulation(replace(scene, world=World())).send(scene.steps[0])  # unrolls the arm's equations
    state, start = ArmState.at_start(scene), scene.start
    began = time.process_time()
    (stage,) = plan(scene.steps[0], state).result()
    seconds, route = time.process_time() - began, stage.plan.route
    poses = route.at(np.linspace(0, route.duration, 500)) if route else [start, stage.plan.goal]
    return seconds, None if stage.plan.problem else float(
        np.linalg.norm(np.diff(poses, axis=0), axis=1).sum()
    )


def _ompl(scene):
    from ompl import base, geometric, util

    util.setLogLevel(util.LOG_NONE)
    arm, start, goal = scene.arm, np.array(scene.start), np.array(scene.steps[0].pose)
    clearance = MotionValidator(
        distance_table(scene.environment), scene.environment.clearance, [start, goal], 0.1
    )
    # A joint that turns for ever may roam a turn either way, and has the goal on each of them.
    ranges = np.where(endless(arm)[:, None], np.add.outer(start, [-2 * np.pi, 2 * np.pi]), arm.limits.ranges)
    space, bounds = base.RealVectorStateSpace(arm.joint_count), base.RealVectorBounds(arm.joint_count)
    for joint, (low, high) in enumerate(ranges.tolist()):
        bounds.setLow(joint, low)
        bounds.setHigh(joint, high)
    space.setBounds(bounds)

    def pose(state):
        return np.array([[state[joint] for joint in range(arm.joint_count)]])

    def state(values):
        made = space.allocState()
        for joint, value in enumerate(values.tolist()):
            made[joint] = value
        return made

    class Moves(base.MotionValidator):
        def checkMotion(self, first, second, *_):
            return bool(clearance.clear(pose(first), pose(second))[0])

    setup = geometric.SimpleSetup(space)
    information = setup.getSpaceInformation()
    setup.setStateValidityChecker(lambda state: bool(clearance.spare(pose(state)).min() >= 0))
    moves, goals = Moves(information), base.GoalStates(information)
    information.setMotionValidator(moves)
    for turns in product(*[(0, -1, 1) if free else (0,) for free in endless(arm)]):
        end = goal + 2 * np.pi * np.array(turns)
        if ((ranges[:, 0] <= end) & (end <= ranges[:, 1])).all():
            goals.addState(state(end))
    setup.setStartState(state(start))
    setup.setGoal(goals)
    setup.setPlanner(geometric.RRTConnect(information))
    began = time.process_time()
    setup.solve(PEER_SECONDS)
    if not setup.haveExactSolutionPath():
        return time.process_time() - began, None
    setup.simplifySolution()
    return time.process_time() - began, setup.getSolutionPath().length()


def _compare(work, scenes, seconds, proved):
    ours, theirs = zip(*((_ours(scene), _ompl(scene)) for scene in scenes), strict=True)
    yield within(f"{work}, median", median(t for t, _ in ours), "OMPL", median(t for t, _ in theirs), seconds)
    yield Row("  slowest", duration(max(t for t, _ in ours)), f"OMPL {duration(max(t for t, _ in theirs))}")
    found, peer = (sum(length is not None for _, length in results) for results in (ours, theirs))
    goal = ("all", found == len(ours)) if proved else ("", None)
    yield Row(f"  found, of {len(ours)}", str(found), f"OMPL {peer}", "", *goal)
    mine, other = np.median([(a, b) for (_, a), (_, b) in zip(ours, theirs, strict=True) if a and b], axis=0)
    yield Row("  length, median", f"{mine:.3g} rad", f"OMPL {other:.3g} rad", f"{mine / other:.2g}")


def _with_real_shapes(urdf):
    cells = [cell(urdf, seed) for seed in range(CELLS)]
    yield from _compare(f"route, {urdf.stem}'s real shapes and four boxes", cells, 0.3, proved=False)
    shares = []
    for scene in cells:
        list(forecast(scene))  # the route is remembered, so that this times the simulation alone
        began = time.process_time()
        seconds = armsim.run(scene).duration
        shares.append((time.process_time() - began) / seconds)
    share = median(shares)
    yield Row("  simulating it, of real time, median", f"{share:.2g}", goal="≤ 0.5", met=share <= 0.5)


def rows(options):
    if options.urdf:
        yield from _with_real_shapes(options.urdf)
    mazes = [maze(seed) for seed in range(MAZES)]
    yield from _compare("route, two or three links", (maze.scene() for maze in mazes), 0.05, proved=True)
    gaps = np.array([maze.least_simulated_gap() for maze in mazes])
    clear = int((gaps > 0).sum())
    yield Row("  simulated, and arrived untouched", str(clear), "by shapely", goal="all", met=clear == MAZES)
    yield Row("  least gap, of the reach", f"{gaps.min():.2%}")
    yield from _compare("route, six joints and ten boxes", map(workshop, range(WORKSHOPS)), 0.5, proved=False)
