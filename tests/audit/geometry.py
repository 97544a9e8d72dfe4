"""An arm and its world as Pinocchio and coal see them, from the URDF's own shapes."""

import itertools
import math
from pathlib import Path

import coal
import numpy as np
import pinocchio as pin

DIRECTIONS = [np.array(v) / np.linalg.norm(v) for v in itertools.product((0, 1, -1), repeat=3) if any(v)]
DEPTHS = [0.0001, 0.00025, 0.0005, 0.001, 0.0015, 0.002, 0.003, 0.005, 0.01, 0.02, 0.05]


def transform(placement):
    return coal.Transform3s(placement.rotation, placement.translation)


def collide(first, first_at, second, second_at):
    return (
        coal.collide(first, first_at, second, second_at, coal.CollisionRequest(), coal.CollisionResult()) > 0
    )


def penetration(first, first_at, second, second_at):
    """The least of DEPTHS by which a shift parts the two, so never less than the true depth.

    coal's own depth is that of one triangle, which says little about a mesh.
    """
    turn, place = second_at.rotation, second_at.translation
    directions = [*turn.T, *-turn.T, *first_at.rotation.T, *-first_at.rotation.T, *DIRECTIONS]
    fixed = transform(first_at)
    for depth in DEPTHS:
        for direction in directions:
            if not collide(first, fixed, second, coal.Transform3s(turn, place + depth * direction)):
                return depth
    return DEPTHS[-1]


class Robot:
    """`joints` names the arm's joints. Any other is a finger, closed at its limit nearer to zero.

    `rods` gives the links that have a `radius`, by their joints' names.
    """

    def __init__(self, urdf, joints, tip, rods=None):
        self.urdf, self.tip_name = Path(urdf).resolve(), tip
        self.model = model = pin.buildModelFromUrdf(str(urdf))
        self.data = model.createData()
        self.joints = [model.getJointId(name) for name in joints]
        self.fingers = [joint for joint in range(1, model.njoints) if joint not in self.joints]
        self.columns = [model.idx_qs[joint] for joint in self.joints]
        self.low, self.high = model.lowerPositionLimit[self.columns], model.upperPositionLimit[self.columns]
        self.tip_frame = model.getFrameId(tip, pin.BODY)
        self.solids = self._solids()
        for name, radius in (rods or {}).items():
            self._make_rod(model.getJointId(name), radius)
        # The tool points along the tip's axis that is nearest to the line from the last joint.
        tip_at = model.frames[self.tip_frame].placement
        line = tip_at.rotation.T @ tip_at.translation
        axis = np.abs(line).argmax() if line.any() else 2
        self.tool = np.eye(3)[axis] * (np.sign(line[axis]) or 1)

    def _solids(self):
        def read(kind):
            folders = [str(folder) for folder in self.urdf.parents]
            return pin.buildGeomFromUrdf(self.model, str(self.urdf), kind, package_dirs=folders)

        found = read(pin.COLLISION)
        if not found.ngeoms:
            found = read(pin.VISUAL)
        return [solid.copy() for solid in found.geometryObjects]

    def _make_rod(self, joint, radius):
        end = self.model.jointPlacements[joint + 1].translation
        turn = pin.Quaternion.FromTwoVectors(np.array([0.0, 0, 1]), end).matrix()
        rod = coal.Capsule(radius, np.linalg.norm(end))
        self.solids = [solid for solid in self.solids if solid.parentJoint != joint]
        self.solids.append(pin.GeometryObject(f"rod {joint}", joint, pin.SE3(turn, end / 2), rod))

    def configuration(self, pose, opening=0.0):
        q = pin.neutral(self.model)
        q[self.columns] = pose
        for finger in self.fingers:
            at = self.model.idx_qs[finger]
            closed, wide = sorted(
                (self.model.lowerPositionLimit[at], self.model.upperPositionLimit[at]), key=abs
            )
            q[at] = closed + opening * (wide - closed)
        return q

    def tip(self, pose):
        pin.forwardKinematics(self.model, self.data, self.configuration(pose))
        return pin.updateFramePlacement(self.model, self.data, self.tip_frame).copy()

    def phi(self, pose):
        return float(np.arcsin(np.clip((self.tip(pose).rotation @ self.tool)[2], -1, 1)))

    def jacobian(self, pose):
        q, frame = self.configuration(pose), pin.LOCAL_WORLD_ALIGNED
        return pin.computeFrameJacobian(self.model, self.data, q, self.tip_frame, frame)[:, self.columns]

    def random_pose(self, random):
        return random.uniform(np.maximum(self.low, -np.pi), np.minimum(self.high, np.pi))


def _box(corners):
    low, high = np.array(corners, float).reshape(2, 3)
    return coal.Box(*(high - low)), pin.SE3(np.eye(3), (low + high) / 2)


class Cell:
    """A robot in a scene's `[world]` table, in metres."""

    def __init__(self, robot, world):
        self.robot, self.world = robot, world
        self.geometry = geometry = pin.GeometryModel()
        links = [geometry.addGeometryObject(solid) for solid in robot.solids]
        self.joint_of = {index: solid.parentJoint for index, solid in enumerate(robot.solids)}

        def add(name, shape, placement):
            return geometry.addGeometryObject(pin.GeometryObject(name, 0, placement, shape))

        things = []
        if "floor" in world:
            things.append(add("floor", *_box([-9, -9, world["floor"] - 1, 9, 9, world["floor"]])))
        for number, thing in enumerate(world.get("obstacles", []), 1):
            if "box" in thing:
                shape = _box(thing["box"])
            else:
                shape = coal.Sphere(thing["radius"]), pin.SE3(np.eye(3), np.array(thing["circle"]))
            things.append(add(f"obstacle {number}", *shape))
        self.parts = [add(part["name"], *_box(part["box"])) for part in world.get("parts", [])]

        parents, joint = robot.model.parents, self.joint_of
        self.pairs = [
            (a, b)
            for a, b in itertools.combinations(links, 2)
            if joint[a] not in (joint[b], parents[joint[b]])
            and joint[b] != parents[joint[a]]
            and not {joint[a], joint[b]} <= set(robot.fingers)
        ]
        self.pairs += itertools.product([link for link in links if joint[link]], things)
        self.pairs += itertools.product(links + things, self.parts)
        self.pairs += itertools.combinations(self.parts, 2)
        for pair in self.pairs:
            geometry.addCollisionPair(pin.CollisionPair(*pair))
        for solid in geometry.geometryObjects:
            solid.geometry.computeLocalAABB()
        self.data = geometry.createData()

    def put_part(self, part, placement):
        self.geometry.geometryObjects[self.parts[part]].placement = placement

    def touching(self, pose, opening=0.0):
        robot = self.robot
        q = robot.configuration(pose, opening)
        if not pin.computeCollisions(robot.model, robot.data, self.geometry, self.data, q, False):
            return set()
        results = self.data.collisionResults
        return {pair for index, pair in enumerate(self.pairs) if results[index].isCollision()}

    def near(self, pose, margin, but=()):
        """Yields the pairs that are within `margin`. coal's own security margin is far slower on meshes."""
        self._move_to(pose, 0.0)
        placed = [(shape, transform(at)) for shape, at in map(self._placed, range(self.geometry.ngeoms))]
        balls = [(at.transform(shape.aabb_center), shape.aabb_radius) for shape, at in placed]
        for a, b in self.pairs:
            if (a, b) in but or math.dist(balls[a][0], balls[b][0]) > balls[a][1] + balls[b][1] + margin:
                continue
            if coal.distance(*placed[a], *placed[b], coal.DistanceRequest(), coal.DistanceResult()) < margin:
                yield a, b

    def _move_to(self, pose, opening):
        q = self.robot.configuration(pose, opening)
        pin.updateGeometryPlacements(self.robot.model, self.robot.data, self.geometry, self.data, q)

    def _placed(self, index):
        return self.geometry.geometryObjects[index].geometry, self.data.oMg[index]

    def deepest(self, pose, opening=0.0):
        """The worst penetration, and between what."""
        solids = self.geometry.geometryObjects
        depths = [
            (penetration(*self._placed(a), *self._placed(b)), f"{solids[a].name} and {solids[b].name}")
            for a, b in self.touching(pose, opening)
        ]
        return max(depths, default=(0.0, ""))

    def grips(self, part, pose, opening, gap):
        """Whether two different jaws come within `gap` of two opposite faces of the part."""
        robot = self.robot
        self._move_to(pose, opening)
        box, box_at = self._placed(self.parts[part])
        hand = [link for link, joint in self.joint_of.items() if joint in (robot.joints[-1], *robot.fingers)]

        def jaws_at(normal):
            slab = coal.Box(*np.where(normal, gap, 2 * box.halfSide))
            slab_at = transform(box_at * pin.SE3(np.eye(3), normal * (box.halfSide + gap / 2)))
            return {
                self.joint_of[link]
                for link in hand
                if collide(self._placed(link)[0], transform(self.data.oMg[link]), slab, slab_at)
            }

        return any(a != b for normal in np.eye(3) for a in jaws_at(normal) for b in jaws_at(-normal))
