"""`armsim fk` and `armsim ik`."""

import math
from argparse import Namespace
from typing import Any

import numpy as np

from armsim.arrays import Point, Pose
from armsim.cli.opening import open_scene
from armsim.cli.output import plain, print_json, table, warn
from armsim.cli.report import meeting_json
from armsim.errors import InputError, SceneError
from armsim.kinematics.arm import Arm
from armsim.kinematics.explain import explain_ik
from armsim.kinematics.ik.targets import AUTO, Aim, fixed_phi
from armsim.kinematics.vectors import from_rpy, to_rpy
from armsim.scene.scene import Scene
from armsim.units import angle_text, fixed, number, plural, pose_text
from armsim.world.contact_pairs import ContactPair
from armsim.world.distances import distance_table

_MOST_LISTED = 8  # of the solutions that a search finds
_IN_LINE = math.sin(math.radians(1))


def _counted(source: str, values: list[float], count: int, noun: str, mend: str) -> None:
    if len(values) != count:
        given = " ".join(map(number, values))
        raise SceneError(source, f"it takes {plural(count, noun)}, not {len(values)} ({given}). Give {mend}.")


def _servo_angles(arm: Arm, pose: Pose) -> dict[str, Any]:
    return {"servo": plain(np.degrees(arm.servos.from_joints(pose)))} if arm.servos else {}


def _names(scene: Scene) -> list[str]:
    """Only a URDF's joints have names of their own."""
    return [f"joints are {', '.join(scene.arm.joint_names)}"] if scene.design.robot else []


def fk(options: Namespace) -> int:
    """`armsim fk`: where the tip is for given angles."""
    scene = open_scene(options)
    arm, unit = scene.arm, scene.arm.unit
    _counted(scene.source, options.angles, arm.joint_count, "angle", "one for each joint")
    if options.servo and not any(arm.servos.servos):
        raise SceneError(
            scene.source,
            "its bus servos' angles are the joints' own. Leave out --servo."
            if scene.design.board == "feetech"
            else "it declares no servos. Leave out --servo, or give its links a servo table.",
        )
    values = (
        arm.servos.to_joints(np.radians(options.angles)) if options.servo else options.angles * arm.scales
    )
    pose = tuple(values.tolist())
    allowed = pose if options.servo or not arm.limits.violation(pose) else arm.limits.fit(pose, pose) or pose
    if violation := arm.limits.violation(allowed):
        warn(f"the arm cannot take this pose: {violation}.")
    result = {"tip": plain(arm.tip(pose) / unit.metres), "joints": plain(arm.shown(pose)), "units": unit.name}
    result |= _servo_angles(arm, allowed)
    lines = [f"tip     {unit.point(arm.tip_point(pose), 2)}", f"joints  {arm.pose_text(pose, 4)}"]
    if arm.servos:
        lines.append(f"servos  {pose_text(arm.servos.from_joints(allowed), 4)}")
    if arm.dimensions == 2 or arm.takes_phi:
        result["phi"] = plain(math.degrees(arm.phi(pose)))
        lines.insert(1, f"φ       {angle_text(arm.phi(pose), 4)}")
    if arm.dimensions == 3:
        transform, rpy = arm.transform(pose), to_rpy(arm.rotation(pose))
        transform[:3, 3] /= unit.metres
        result |= {"transform": plain(transform), "rpy": plain(np.degrees(rpy))}
        if arm.takes_phi:
            lines.append(f"rpy     {pose_text(rpy, 4)}")
        lines += [
            "transform",
            table([["", *(fixed(value, 6) for value in row)] for row in transform.tolist()]),
        ]
    if options.json:
        print_json(result | {"joint_names": arm.joint_names})
    else:
        print("\n".join(lines + _names(scene)))
    return 0


def _is_facing(arm: Arm, pose: Pose) -> bool:
    return not arm.shape or arm.shape.is_facing(arm.tip_point(pose), pose)


def _described(arm: Arm, pose: Pose) -> dict[str, Any]:
    solution: dict[str, Any] = {"joints": plain(arm.shown(pose))}
    solution |= {"elbow": arm.elbow(pose)} if arm.closed_form else {}
    solution |= _servo_angles(arm, pose) | ({"facing": _is_facing(arm, pose)} if arm.shape else {})
    return solution | ({"phi": plain(math.degrees(arm.phi(pose)))} if arm.takes_phi else {})


def _collisions(scene: Scene, point: Point, poses: list[Pose]) -> list[ContactPair | None]:
    if not scene.is_solid:
        return [None] * len(poses)
    return [distance_table(scene.environment.reaching(pose, point)).collision(pose) for pose in poses]


def _solution_table(arm: Arm, poses: list[Pose], pairs: list[ContactPair | None]) -> str:
    joints = range(1, arm.joint_count + 1)
    heads = [f"{'d' if slides else 'θ'}{j}" for j, slides in zip(joints, arm.sliding, strict=True)]
    rows = [["", *heads, *(["φ"] if arm.takes_phi else []), *(f"servo {j}" for j in joints if arm.servos)]]
    for count, pose in enumerate(poses, 1):
        name = f"elbow {arm.elbow(pose)}" if arm.is_bent(pose) else "in line" if len(pose) > 1 else "joint"
        if arm.shape:
            name = f"{'facing' if _is_facing(arm, pose) else 'reaching back'}, {name}"
        values = [
            fixed(value, 4) + (" " if arm.sliding[j] else "") + arm.joint_unit(j)
            for j, value in enumerate(arm.shown(pose).tolist())
        ]
        angles = [arm.phi(pose)] if arm.takes_phi else []
        angles.extend(arm.servos.from_joints(pose) if arm.servos else ())
        rows.append(
            [
                name if arm.closed_form else str(count),
                *values,
                *(f"{fixed(math.degrees(a), 4)}°" for a in angles),
            ]
        )
    if not any(pairs):
        return table(rows)
    marks = ["", *(f"collides: {pair.describe('is in')}" if pair else "free" for pair in pairs)]
    return table([[*row, mark] for row, mark in zip(rows, marks, strict=True)], left=(0, len(rows[0])))


def _target(options: Namespace, scene: Scene) -> tuple[Point, Aim]:
    arm = scene.arm
    if arm.takes_phi and len(options.point) == arm.dimensions + 1:
        kind = "a planar arm" if arm.dimensions == 2 else "it"
        raise SceneError(
            scene.source,
            f"{kind} takes {arm.dimensions} coordinates, not {arm.dimensions + 1}. "
            f"For φ, write --phi {number(options.point[-1])}.",
        )
    _counted(scene.source, options.point, arm.dimensions, "coordinate", " ".join("XYZ"[: arm.dimensions]))
    aim: Aim = options.phi if options.phi in (None, AUTO) else math.radians(options.phi)
    if options.rpy:
        if aim is not None:
            raise InputError(
                "--rpy sets the tip's whole orientation, so it leaves no --phi to choose. Leave one out."
            )
        aim = from_rpy(*map(math.radians, options.rpy))
    arm.check_aim(aim)
    return tuple(value * arm.unit.metres for value in options.point), aim


def _remarks(scene: Scene, point: Point, aim: Aim, poses: list[Pose]) -> list[str]:
    arm = scene.arm
    if not arm.formulas_for(aim):
        return ["These were found by search, so there may be others."]
    if aim is None and all(abs(math.sin(arm.bend(pose))) < _IN_LINE for pose in poses):
        bent = arm.solutions(point, AUTO, scene.start)
        if any(abs(math.sin(arm.bend(pose))) > _IN_LINE for pose in bent):
            return [
                "This φ is the nearest to the start's, and leaves the elbow in line. "
                "For a bent one, add --phi auto."
            ]
    return []


def ik(options: Namespace) -> int:
    """`armsim ik`: the poses that reach a target, or else the nearest one and the reason."""
    scene = open_scene(options)
    arm, unit, (point, aim) = scene.arm, scene.arm.unit, _target(options, scene)
    poses = [arm.principal(pose) for pose in arm.solutions(point, aim, scene.start, most=_MOST_LISTED)]
    result: dict[str, Any] = {"reachable": bool(poses), "units": unit.name}
    if poses:
        found = sorted(
            zip(poses, _collisions(scene, point, poses), strict=True), key=lambda each: bool(each[1])
        )
        poses, pairs = [pose for pose, _ in found], [pair for _, pair in found]
        result["solutions"], best = [_described(arm, pose) for pose in poses], poses[0]
        for solution, pair in zip(result["solutions"], pairs, strict=True) if scene.is_solid else ():
            solution |= {"collides": bool(pair)} | ({"collision": meeting_json(pair)} if pair else {})
        lines = [
            f"{unit.point(point, 2)}: {plural(len(poses), 'solution')}",
            _solution_table(arm, poses, pairs),
        ]
        lines += _remarks(scene, point, aim, poses)
    else:
        best, reason = arm.nearest(point, aim, scene.start)
        best = arm.principal(best)
        result |= {
            "reason": reason,
            "nearest": plain(arm.tip(best) / unit.metres),
            "nearest_joints": plain(arm.shown(best)),
        }
        if not arm.formulas_for(aim):
            which = " found"
        elif fixed_phi(aim) is not None and (reason or "").startswith("in reach"):
            which = " at this φ"
        else:
            which = ""
        lines = [
            f"{unit.point(point, 2)} is {reason}.",
            f"The nearest point{which} "
            f"is {unit.point(arm.tip_point(best), 2)}, "
            f"with joints at {arm.pose_text(best, 4)}.",
        ]
    if options.explain:
        phi = fixed_phi(aim)
        working = explain_ik(
            arm, point, aim if isinstance(aim, tuple) else arm.held_phi(best) if phi is None else phi
        )
        result["working"] = [str(line) for line in working]
        lines = [*(f"  {line}" if line.result else str(line) for line in working), "", *lines]
    if options.json:
        print_json(result | {"joint_names": arm.joint_names})
    else:
        print("\n".join(lines + _names(scene)))
    return 0 if poses else 1
