"""Lines and arcs go on from the present pose, or fail without moving."""

import numpy as np
import pytest

import armsim
from armsim.planning.stages import Refusal
from tests.kinematics.tables import UP, UR5, Table
from tests.planning.random_lines import KINDS, Line, audit, planned, random_line, setpoints
from tests.simulation.scenes import scene_of

TWO = Table("planar 2", [(0.12, 0, 0, 0), (0.1, 0, 0, 0)], np.radians([(0, 180), (-150, 150)]).tolist())
THREE = Table("planar 3", [(0.3, 0, 0, 0), (0.2, 0, 0, 0), (0.1, 0, 0, 0)], [(-3, 3)] * 3)
TURNTABLE = Table(
    "turntable 3", [(0, UP, 0.1, 0), (0.2, 0, 0, 0), (0.2, 0, 0, 0)], [(-1, 1), (0, 3), (-3, 3)]
)
SIX = UR5._replace(limits=[(-6, 6)] * 6)


def line_to(table, degrees, point, aim=None):
    start = np.radians(degrees)
    end = table.fk(start)
    end[: len(point), 3] = point
    return Line(table, start, end, aim)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_random_lines_are_kept_to_or_refused_with_advice_that_works(kind):
    assert "ok" in [audit(random_line(kind, seed)) for seed in range(6)]


def test_the_other_elbow_is_advised_and_taken_only_when_asked_for():
    line = line_to(TWO, [20, 100], [0.15, 0.02])
    assert audit(line) == "refused, with an elbow"
    refused, asked = armsim.run(line.scene()), armsim.run(line.scene(elbow="up"))
    assert not refused.steps[0].ok and "joint 1" in refused.steps[0].message
    assert np.abs(refused.joints - line.start).max() < 1e-6
    assert TWO.fk(asked.joints[-1])[:2, 3] == pytest.approx([0.15, 0.02], abs=1e-4)


def test_the_present_elbow_named_is_no_leave_to_change_posture():
    (stage,), _ = planned(line_to(TWO, [20, 100], [0.15, 0.02]).scene(elbow="down"))
    assert isinstance(stage, Refusal) and 'fits with elbow = "up"' in stage.plan.problem


@pytest.mark.parametrize(
    "step", [{"through": [[0.1, 0.1], [0.15, 0.02]]}, {"arc_to": [0.15, 0.02], "via": [0.12, 0.09]}]
)
def test_polylines_and_arcs_do_not_change_elbow_either(step):
    links = [{"length": 0.12, "limits": [0, 180]}, {"length": 0.1}]
    (stage,), _ = planned(scene_of(links, step, start=[20, 100]))
    assert isinstance(stage, Refusal) and 'Add elbow = "up"' in stage.plan.problem


def test_a_joint_does_not_unwind_before_a_line():
    table = TWO._replace(limits=np.radians([(-360, 100), (10, 150)]).tolist())
    assert audit(line_to(table, [90, 90], [-0.15, 0])) == "refused, with a posture"


@pytest.mark.parametrize("wrist", [1, 0.1])
def test_a_line_passes_close_by_a_wrist_singularity(wrist):
    middle = SIX.fk(np.radians([0, -60, 95, -125, wrist, 60]))
    first, last = middle.copy(), middle.copy()
    first[1, 3], last[1, 3] = middle[1, 3] + 0.1, middle[1, 3] - 0.1
    near = np.radians([-10, -57, 72, -25, 10, -25])
    (start,) = SIX.arm().ik(*first[:3, 3], near=near, rotation=first[:3, :3])
    line = Line(SIX, np.array(start), last, "rpy")
    assert audit(line) == "ok"
    poses = setpoints(planned(line.scene())[0][0], start)
    assert np.ptp(poses[:, 3]) > 2  # it did pass close by
    assert max(np.abs(SIX.fk(q) - middle)[:3, :3].max() for q in poses) < 5e-3


def test_a_line_over_the_turntable_goes_on_reaching_back():
    x, _, z = TURNTABLE.fk(np.radians([0, 110, -70]))[:3, 3]
    assert audit(line_to(TURNTABLE, [0, 110, -70], [-x, 0, z])) == "ok"


def test_a_line_up_the_turntables_axis_leaves_it_alone():
    line = line_to(TURNTABLE, [30, 150, -120], [0, 0, 0.4])
    (stage,), pose = planned(line.scene())
    assert setpoints(stage, pose)[:, 0] == pytest.approx(np.radians(30))


def test_a_line_of_no_length_turns_the_tool_with_the_tip_held():
    start = np.radians([20, 80, -60])
    tip = THREE.fk(start)[:2, 3]
    scene = scene_of([0.3, 0.2, 0.1], {"line_to": tip.tolist(), "phi": 110}, start=np.degrees(start).tolist())
    (stage,), pose = planned(scene)
    poses = setpoints(stage, pose)
    assert max(np.linalg.norm(THREE.fk(q)[:2, 3] - tip) for q in poses) < 1e-4
    assert np.degrees(poses[-1].sum()) == pytest.approx(110)


def test_a_blocked_line_does_not_change_elbow_unasked():
    def stages(start, **options):
        world = {"obstacles": [{"circle": [1.5, -1.2], "radius": 0.1}]}
        return planned(scene_of([2, 1], {"line_to": [2, -0.9], **options}, start=start, world=world))[0]

    (stage,) = stages([0, 90])
    assert isinstance(stage, Refusal) and "blocked" in stage.plan.problem
    assert 'Add elbow = "up"' in stage.plan.problem
    assert "changes to elbow" in stages([0, 90], elbow="up")[-1].warning
    (stage,) = stages([0, 0])  # stretched, it may bend either way
    assert stage.plan.goal[1] < 0 and stage.warning is None
