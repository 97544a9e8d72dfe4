"""Whatever armsim calls ok is so, according to Pinocchio and coal."""

import json

import numpy as np
import pytest

pytest.importorskip("pinocchio")

import armsim
from armsim.cli.main import main
from tests.audit import arms
from tests.audit.auditor import JAW_GAP, Auditor
from tests.audit.geometry import Cell
from tests.audit.jobs import KINDS, Jobs, random_boxes, random_transfer, rounded

ROD = {"upper_arm_joint": 0.025}
ARMS = {
    "concave meshes": (arms.pivoting, {}),
    "primitives": (lambda *given: arms.sliding(*given, rods=ROD), ROD),
    "visuals only": (lambda *given: arms.sliding(*given, tag="visual"), {}),
}
GRIPPERS = pytest.mark.parametrize("build", [arms.pivoting, arms.sliding])


def reach_of(robot):
    return armsim.load_arm(robot.urdf, tip="tcp").reach


def cube(size):
    return {"floor": 0, "parts": [{"name": "cube", "box": [0.2, -size / 2, 0, 0.2 + size, size / 2, 0.025]}]}


@pytest.mark.parametrize(("seed", "name"), list(enumerate(ARMS)))
def test_moves_that_are_called_ok_are_so(tmp_path, seed, name):
    random, (build, rods) = np.random.default_rng(seed), ARMS[name]
    robot = build(tmp_path, random)
    reach = reach_of(robot)
    ball = {"circle": [-0.2, 0.1, 0.25], "radius": 0.05}
    world = {"floor": 0, "obstacles": [*random_boxes(random, reach, 4), ball]}
    jobs = Jobs(robot, world, reach, random)
    links = [{"joint": joint, "radius": radius} for joint, radius in rods.items()]
    arm = {"start": rounded(np.degrees(jobs.roomy_pose()))} | ({"links": links} if links else {})
    auditor = Auditor(robot, world, tmp_path / "job.toml", **arm)
    findings = [auditor.play(jobs.step(kind, np.array(auditor.simulation.joints))[0]) for kind in KINDS]
    assert [finding.faults for finding in findings if finding.faults] == []
    assert sum(finding.report.ok for finding in findings) >= 3


@pytest.mark.slow
@GRIPPERS
def test_a_carried_part_is_between_the_jaws(tmp_path, build):
    random = np.random.default_rng(1)
    robot = build(tmp_path, random)
    world, steps = random_transfer(random, reach_of(robot), random.uniform(0.015, 0.035))
    auditor = Auditor(robot, world, tmp_path / "job.toml")
    for step in steps:
        finding = auditor.play(step)
        assert finding.report.ok, finding.report.message
        assert finding.faults == []


@GRIPPERS
def test_a_part_that_is_too_wide_fails(tmp_path, build):
    auditor = Auditor(build(tmp_path, np.random.default_rng(0)), cube(0.12), tmp_path / "job.toml")
    report = auditor.play({"pick": "cube"}).report
    assert not report.ok
    assert "wide" in report.message
    assert auditor.sample().held is None


def test_jaws_that_close_just_above_a_part_fail(tmp_path):
    auditor = Auditor(arms.sliding(tmp_path, np.random.default_rng(0)), cube(0.025), tmp_path / "job.toml")
    assert auditor.play({"move_to": [0.2125, 0, 0.045], "phi": -90}).report.ok
    assert not auditor.play({"grip": "close"}).report.ok
    assert auditor.sample().held is None


def test_jaws_turn_a_part_that_is_askew_and_carry_it_level(tmp_path):
    world = {"floor": 0, "parts": [{"name": "block", "box": [0.11, 0.19, 0, 0.134, 0.208, 0.012]}]}
    robot = arms.sliding(tmp_path, np.random.default_rng(0))
    auditor = Auditor(robot, world, tmp_path / "job.toml")
    findings = [
        auditor.play({"move_to": [0.122, 0.2, 0.05], "phi": -90}),
        auditor.play({"line_to": [0.125, 0.195, 0.012]}),
        auditor.play({"grip": "close"}),
        auditor.play({"line_to": [0.125, 0.195, 0.05]}),
        auditor.play({"move_to": [0.25, 0.05, 0.15], "level": True}),
    ]
    assert [(finding.report.ok, finding.faults) for finding in findings] == [(True, [])] * 5
    assert "turned" in findings[2].report.warning
    assert auditor.sample().held == 0


def test_fat_rods_do_not_pick_from_above_the_part(tmp_path):
    robot = arms.pivoting(tmp_path, np.random.default_rng(0))
    links = [{"joint": joint, "radius": 0.03} for joint in ("wrist_joint", "hand_joint")]
    auditor = Auditor(robot, cube(0.025), tmp_path / "job.toml", links=links)
    ok, last = auditor.play({"pick": "cube"}).report.ok, auditor.sample()
    assert ok == (last.held is not None)
    if ok:
        tip = last.parts[0].actInv(robot.tip(last.pose).translation)
        assert np.abs(tip).max() <= 0.0125 + JAW_GAP


def test_a_place_too_high_to_hold_a_part_upright_says_so(tmp_path, capsys):
    arms.pivoting(tmp_path, np.random.default_rng(0))
    (tmp_path / "job.toml").write_text(
        """arm.urdf = "pivoting.urdf"
        steps = [{ pick = "cube" }, { place = [0.18, 0.12, 0.14] }]
        [world]
        floor = 0
        obstacles = [{ box = [0.14, 0.08, 0, 0.22, 0.16, 0.14] }]
        parts = [{ name = "cube", box = [0.18, -0.015, 0, 0.21, 0.015, 0.03] }]"""
    )
    assert main(["check", str(tmp_path / "job.toml")]) == 1
    assert "cannot hold it upright there" in "".join(capsys.readouterr())


def test_a_goal_inside_the_arm_fails_and_names_both_links(tmp_path):
    robot, folded = arms.pivoting(tmp_path, np.random.default_rng(0)), [0, 0, 140, 100, 0]
    auditor = Auditor(robot, {}, tmp_path / "job.toml")
    solids = auditor.cell.geometry.geometryObjects
    pairs = [
        [solids[i].name.rpartition("_")[0] for i in pair]
        for pair in auditor.cell.touching(np.radians(folded))
    ]
    report = auditor.play({"joints": folded}).report
    assert not report.ok
    assert any(first in report.message and second in report.message for first, second in pairs)
    assert np.allclose(auditor.simulation.joints, 0, atol=1e-3)


def test_ik_marks_poses_that_collide_and_lists_them_last(tmp_path, capsys):
    robot = arms.pivoting(tmp_path, np.random.default_rng(0))
    world = {"obstacles": [{"box": [0.03, -0.05, 0.21, 0.12, 0.05, 0.3]}]}
    Auditor(robot, world, tmp_path / "job.toml", start=[0, -60, 0, 0, 0])
    main(["ik", str(tmp_path / "job.toml"), "0.34", "0", "0.2", "--phi", "0", "--json"])
    solutions = json.loads(capsys.readouterr().out)["solutions"]
    truth = [bool(Cell(robot, world).touching(np.radians(each["joints"]))) for each in solutions]
    assert [each["collides"] for each in solutions] == truth == sorted(truth)
    assert set(truth) == {False, True}


def test_the_auditor_sees_what_armsim_is_not_told(tmp_path):
    robot = arms.sliding(tmp_path, np.random.default_rng(0))
    auditor = Auditor(robot, {}, tmp_path / "job.toml")
    auditor.cell = Cell(robot, {"obstacles": [{"box": [0.1, -0.1, 0.3, 0.102, 0.1, 0.4]}]})
    finding = auditor.play({"joints": [0, 60, 0, 0, 0, 0]})
    assert finding.report.ok
    assert "obstacle 1 overlap" in finding.faults[0]


def test_the_auditor_measures_a_known_depth(tmp_path):
    robot = arms.sliding(tmp_path, np.random.default_rng(0))
    cell = Cell(robot, {"obstacles": [{"box": [0.0131, -0.1, 0.15, 0.1, 0.1, 0.2]}]})
    assert cell.deepest(np.zeros(6)) == (0.002, "upper_arm_0 and obstacle 1")  # 1.9 mm into a side at 15 mm
