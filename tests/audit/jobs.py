"""Seeded random worlds, and steps in them."""

import numpy as np

from tests.audit.geometry import Cell

SPARE = 0.04  # of the reach
KINDS = ("move_to", "move_to, phi", "joints", "line_to", "move_to, level")


def rounded(values):
    return np.round(values, 5).tolist()


def random_boxes(random, reach, count):
    """Blocks, plates and posts, clear of the base."""
    boxes = []
    while len(boxes) < count:
        centre = reach * random.uniform([-0.7, -0.7, 0], [0.7, 0.7, 0.8])
        half = reach * random.choice([0.005, 0.04, 0.08, 0.15], 3)
        if np.linalg.norm(np.maximum(np.abs(centre[:2]) - half[:2], 0)) > 0.25 * reach:
            boxes.append({"box": rounded([*centre - half, *centre + half])})
    return boxes


class Jobs:
    """Steps for one world. Each comes with whether coal finds that its goal has room to spare."""

    def __init__(self, robot, world, reach, random):
        self.robot, self.reach, self.random = robot, reach, random
        self.cell = Cell(robot, world)
        # Some pairs are near by design, such as a turret and the floor. They need only be apart.
        bare = Cell(robot, {"floor": world["floor"]})
        near = [set(bare.near(robot.random_pose(random), SPARE * reach)) for _ in range(12)]
        self.neighbours = {pair for pair in set().union(*near) if sum(pair in each for each in near) >= 9}

    def has_room(self, pose):
        return not (
            self.cell.touching(pose) or any(self.cell.near(pose, SPARE * self.reach, self.neighbours))
        )

    def _tight_pose(self):
        """One that is all but touching something, or just inside it."""
        poses = (self.robot.random_pose(self.random) for _ in range(2000))
        return next(pose for pose in poses if len(self.cell.touching(pose)) < 2 and not self.has_room(pose))

    def roomy_pose(self):
        return next(pose for _ in range(2000) if self.has_room(pose := self.robot.random_pose(self.random)))

    def _line_has_room(self, pose, goal):
        """Follows the line by least squares, from the present pose."""
        robot = self.robot
        for point in np.linspace(robot.tip(pose).translation, goal, 20)[1:]:
            before = pose
            for _ in range(4):
                error = point - robot.tip(pose).translation
                pose = pose + np.linalg.lstsq(robot.jacobian(pose)[:3], error)[0]
            followed = np.linalg.norm(error) < 1e-5 and np.abs(pose - before).max() < 0.1
            if not (followed and np.all((robot.low < pose) & (pose < robot.high)) and self.has_room(pose)):
                return False
        return True

    def step(self, kind, present):
        robot, random = self.robot, self.random
        if kind == "line_to":
            for _ in range(3):
                goal = robot.tip(present).translation + self.reach * random.uniform(-0.25, 0.25, 3)
                if roomy := self._line_has_room(present, goal):
                    break
            return {"line_to": rounded(goal)}, roomy
        # A third of the goals are tight.
        pose = self.roomy_pose() if random.random() < 2 / 3 else self._tight_pose()
        if kind == "joints":
            return {"joints": rounded(np.degrees(pose))}, self.has_room(pose)
        step = {"move_to": rounded(robot.tip(pose).translation)}
        if kind == "move_to, level":  # nothing shows that a level way exists
            nearby = robot.tip(present).translation + self.reach * random.uniform(-0.3, 0.3, 3)
            return {"move_to": rounded(nearby), "level": True}, False
        if kind == "move_to, phi":
            step["phi"] = rounded(np.degrees(robot.phi(pose)))
        return step, self.has_room(pose)


def random_transfer(random, reach, size):
    """A world with a cube on the floor and a wall beside it, and the steps that carry the cube across."""
    side = random.choice([-1, 1])
    bearings = side * random.uniform([0.45, -1.0], [1.0, -0.45])
    radii = reach * random.uniform(0.36, 0.5, 2)
    here, there = (radii * np.array([np.cos(bearings), np.sin(bearings)])).T
    wall = reach * np.array([0.35, -0.01, 0, 0.6, 0.01, random.uniform(0.05, 0.2)])
    cube = {"name": "cube", "box": rounded([*here - size / 2, 0, *here + size / 2, size]), "mass": 0.02}
    world = {"floor": 0, "obstacles": [{"box": rounded(wall)}], "parts": [cube]}
    return world, [{"pick": "cube"}, {"place": rounded([*there, 0])}]
