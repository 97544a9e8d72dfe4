"""Random lines for random arms, judged by the textbook's forward kinematics and a resolved-rate follower.

`python -m tests.planning.random_lines 100` prints the counts for that many lines on each kind of arm.
"""

import sys
from collections import Counter
from math import pi
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from armsim.planning.planner import plan
from armsim.planning.stages import Refusal
from armsim.planning.state import ArmState
from tests.kinematics.tables import FIVE, PANDA, UP, UR5, Table
from tests.simulation.scenes import scene_of

KINDS = ("planar 2", "planar 3", "turntable 3", "turntable 4", "five", "six", "seven")


class Line(NamedTuple):
    table: Table
    start: np.ndarray
    end: np.ndarray  # the tip's frame
    aim: str | None  # "phi" or "rpy", if the step gives it

    @property
    def is_planar(self):
        return self.table.name.startswith("planar")

    @property
    def size(self):
        return sum(np.hypot(a, d) for a, _, d, _ in self.table.rows)

    def phi(self, frame):
        if self.is_planar:
            return np.arctan2(frame[1, 0], frame[0, 0])
        return np.arcsin(np.clip(frame[2, 0 if self.table.name == "turntable 4" else 2], -1, 1))

    def scene(self, *before, **options):
        step = {"line_to": self.end[: 2 if self.is_planar else 3, 3].tolist(), **options}
        if self.aim == "phi":
            step["phi"] = float(np.degrees(self.phi(self.end)))
        if self.aim == "rpy":
            step["rpy"] = Rotation.from_matrix(self.end[:3, :3]).as_euler("xyz", degrees=True).tolist()
        links = self.table.links()
        if self.is_planar:
            links = [{"length": link["dh"]["a"], "limits": link["limits"]} for link in links]
        convention = None if self.is_planar else self.table.convention
        return scene_of(links, *before, step, start=self.table.written(self.start), convention=convention)

    def strays(self, poses, start=None):
        """The furthest that the tip is from the line, as a share of the arm's size."""
        first = self.table.fk(self.start if start is None else start)[:3, 3]
        way, tips = self.end[:3, 3] - first, np.array([self.table.fk(q)[:3, 3] for q in poses]) - first
        shares = np.clip(tips @ way / (way @ way), 0, 1)
        return np.linalg.norm(tips - shares[:, None] * way, axis=1).max() / self.size

    def error(self, q, share=1.0):
        """From the pose's frame to the one that share of the way along."""
        first, frame = self.table.fk(self.start), self.table.fk(q)
        errors = list((first[:3, 3] + share * (self.end - first)[:3, 3] - frame[:3, 3]) / self.size)
        if self.aim == "phi":
            turn = np.angle(np.exp(1j * (self.phi(self.end) - self.phi(first))))
            errors.append(np.angle(np.exp(1j * (self.phi(first) + share * turn - self.phi(frame)))))
        if self.aim == "rpy":
            turn = Rotation.from_matrix(self.end[:3, :3] @ first[:3, :3].T).as_rotvec()
            wanted = Rotation.from_rotvec(share * turn).as_matrix() @ first[:3, :3]
            errors += list(Rotation.from_matrix(wanted @ frame[:3, :3].T).as_rotvec())
        return np.array(errors)

    def can_be_followed(self, steps=300):
        """By small least-squares steps from the start, none over 10°, within the limits."""
        q, nudges = self.start, 1e-6 * np.eye(len(self.start))
        for share in np.linspace(0, 1, steps + 1)[1:]:
            before, error = q, self.error(q, share)
            for _ in range(8):
                jacobian = np.transpose([error - self.error(q + nudge, share) for nudge in nudges]) / 1e-6
                q = q + np.linalg.lstsq(jacobian, error, rcond=1e-8)[0]
                if np.linalg.norm(error := self.error(q, share)) < 5e-5:
                    break
            else:
                return False
            if np.abs(q - before).max() > np.radians(10) or not self.table.allows(q):
                return False
        return True


def random_line(kind, seed):
    rng = np.random.default_rng([KINDS.index(kind), seed])
    lengths = rng.uniform(0.1, 0.3, 4).tolist()
    if kind in KINDS[4:]:
        table = {"five": FIVE, "six": UR5, "seven": PANDA}[kind]
        rows = [
            (a * rng.uniform(0.8, 1.2), alpha, d * rng.uniform(0.8, 1.2), t) for a, alpha, d, t in table.rows
        ]
        table = table._replace(rows=rows)
    else:
        rows = [(length, 0, 0, 0) for length in lengths[: int(kind[-1])]]
        if kind.startswith("turntable"):
            rows[0] = (0, UP, lengths[0], 0)
        table = Table(kind, rows, [(-min(rng.uniform(1, 4), pi), min(rng.uniform(1, 4), pi)) for _ in rows])
    (low, high), start = np.transpose(table.limits), table.poses(1, rng)[0]
    if seed % 5 == 0:  # singular, or on a limit
        joint = rng.integers(len(start))
        start[joint] = np.clip(rng.choice([0, 0, 9]), low[joint], high[joint])
    end = np.clip(start + rng.normal(0, rng.choice([0.3, 1.0]), len(start)), low, high)
    aims = {"planar 2": [], "turntable 3": [], "six": ["phi", "rpy", "rpy"], "seven": ["phi", "rpy", "rpy"]}
    aim = rng.choice([None, *aims.get(kind, ["phi"])])
    return Line(table, start, table.fk(end), aim)


def planned(scene):
    """The last step's stages, and the pose that it starts from."""
    state = ArmState.at_start(scene)
    for command in scene.steps:
        pose, stages = state.setpoints, plan(command, state).result()
        state = state.after(stages[-1])
    return stages, pose


def setpoints(stage, pose):
    path = stage.plan.path
    return np.vstack([pose, path.at(np.arange(0, path.duration + 0.01, 0.001))[::20], path.goal])


def audit(line):
    """What came of it, once that and any advice are seen to be true."""
    (stage,), pose = planned(line.scene())
    if not isinstance(stage, Refusal):
        poses = setpoints(stage, pose)
        assert line.strays(poses) < 3e-4
        assert np.linalg.norm(line.error(poses[-1])) < 3e-4
        assert all(map(line.table.allows, poses))
        assert stage.warning is None
        return "ok"
    assert stage.plan.goal == pose
    problem = stage.plan.problem
    if "Add elbow" in problem:
        (stage,), _ = planned(line.scene(elbow=problem.split('"')[1]))
        assert "changes to elbow" in stage.warning
        return "refused, with an elbow"
    if "put joints" in problem:
        joints = [float(text) for text in problem.split("[")[1].split("]")[0].split(",")]
        (stage,), pose = planned(line.scene({"joints": joints}))
        assert line.strays(setpoints(stage, pose)) < 3e-4
        return "refused, with a posture"
    assert "Change the path" in problem
    return "refused"


if __name__ == "__main__":
    for kind in sys.argv[2:] or KINDS:
        counts, missed = Counter(), []
        for seed in range(int(sys.argv[1])):
            line = random_line(kind, seed)
            counts[outcome := audit(line)] += 1
            if outcome != "ok" and line.can_be_followed():
                missed.append(seed)
        print(kind, dict(counts), "refused, though the follower can:", missed, flush=True)
