"""Random jobs for an arm with meshes, with each "ok" checked by Pinocchio and coal."""

import tempfile
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import armsim
from tests.benchmarks.measuring import Row, skipped

JOBS_IN_A_WORLD = 10


def _robot(urdf):
    """The arm, ending at the link that armsim chooses."""
    import pinocchio as pin

    from tests.audit.geometry import Robot

    arm, model = armsim.load_arm(urdf), pin.buildModelFromUrdf(str(urdf))
    data, pose, q = model.createData(), np.full(len(arm.joint_names), 0.3), pin.neutral(model)
    q[[model.idx_qs[model.getJointId(name)] for name in arm.joint_names]] = pose
    pin.framesForwardKinematics(model, data, q)
    tip = next(
        frame.name
        for frame, placement in zip(model.frames, data.oMf, strict=True)
        if frame.type == pin.BODY and np.allclose(placement.homogeneous, arm.fk(pose), atol=1e-6)
    )
    return Robot(urdf, arm.joint_names, tip), arm


def _moves(robot, reach, count, path):
    from tests.audit.auditor import Auditor
    from tests.audit.jobs import KINDS, Jobs, random_boxes, rounded

    for seed in range(-(-count // JOBS_IN_A_WORLD)):
        random = np.random.default_rng(seed)
        world = {"floor": 0, "obstacles": random_boxes(random, reach, 4)}
        jobs = Jobs(robot, world, reach, random)
        auditor = Auditor(robot, world, path, start=rounded(np.degrees(jobs.roomy_pose())))
        for index in range(min(JOBS_IN_A_WORLD, count - seed * JOBS_IN_A_WORLD)):
            step, roomy = jobs.step(KINDS[index % len(KINDS)], np.array(auditor.simulation.joints))
            yield auditor, auditor.play(step), roomy


def _transfers(robot, reach, count, path, slack=0.0, **arm):
    from tests.audit.auditor import Auditor
    from tests.audit.jobs import random_transfer

    for seed in range(count):
        random = np.random.default_rng(seed)
        world, steps = random_transfer(random, reach, random.uniform(0.015, 0.04))
        auditor = Auditor(robot, world, path, slack, **arm)
        for step in steps:
            finding = auditor.play(step)
            yield auditor, finding, True
            if not finding.report.ok:
                break


def _summary(work, played, keep):
    findings, roomy_ok = [], []
    for number, (auditor, finding, roomy) in enumerate(played, 1):
        findings.append(finding)
        if roomy:
            roomy_ok.append(finding.report.ok)
        if keep and (finding.faults or (roomy and not finding.report.ok)):
            why = "; ".join(finding.faults) or f"it has room, and fails: {finding.report.message}"
            keep.mkdir(parents=True, exist_ok=True)
            name = "-".join([*work.replace(",", "").split(), str(number)])
            (keep / f"{name}.toml").write_text(f"# The last step: {why}\n{auditor.scene_text()}", "utf-8")
    if not findings:
        return
    ok = [finding for finding in findings if finding.report.ok]
    depth, false = max((finding.depth for finding in ok), default=0), sum(bool(f.faults) for f in ok)
    yield Row(f"{work}: ok, of {len(findings)} steps", str(len(ok)))
    yield Row("  of those, false", str(false), "by coal", goal="0", met=not false)
    yield Row("  deepest touch, at most", f"{depth * 1000:g} mm", goal="≤ 1 mm", met=depth <= 0.001)
    if roomy_ok:
        met = sum(roomy_ok) >= 0.9 * len(roomy_ok)
        yield Row(f"  ok, of {len(roomy_ok)} with room to spare", str(sum(roomy_ok)), goal="≥ 90%", met=met)


def rows(options):
    if not (options.urdf and find_spec("pinocchio")):
        yield skipped("audit", "pin" if options.urdf else "--urdf")
        return
    robot, arm = _robot(options.urdf)
    name, reach, picks = options.urdf.stem, arm.reach, options.picks if robot.fingers else 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "job.toml"
        yield from _summary(f"{name} among boxes", _moves(robot, reach, options.jobs, path), options.keep)
        yield from _summary(f"{name}, pick and place", _transfers(robot, reach, picks, path), options.keep)
        if options.motor:
            links = [{"joint": joint, "motor": options.motor} for joint in arm.joint_names]
            played = _transfers(robot, reach, picks, path, 0.03 * reach, links=links)
            yield from _summary(f"{name} on {options.motor}, pick and place", played, options.keep)
