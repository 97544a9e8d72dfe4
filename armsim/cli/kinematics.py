"""`armsim fk` and `armsim ik`."""

import math
from argparse import Namespace
from typing import Any

import numpy as np

from armsim.arrays import Pose
from armsim.cli.output import plain, print_json, table, warn
from armsim.errors import InputError, SceneError
from armsim.formats.toml.reader import load_scene
from armsim.kinematics.arm import Arm
from armsim.kinematics.dh import ONLY_FK, DHArm
from armsim.kinematics.explain import explain_ik
from armsim.kinematics.limits import wrap
from armsim.units import angle_text, fixed, number, plural, pose_text


def _counted(source: str, values: list[float], count: int, noun: str, mend: str) -> None:
    if len(values) != count:
        given = " ".join(map(number, values))
        raise SceneError(source, f"it takes {plural(count, noun)}, not {len(values)} ({given}). Give {mend}.")


def _servo_angles(arm: Arm, pose: Pose) -> dict[str, Any]:
    return {"servo": plain(np.degrees(arm.servos.from_joints(pose)))} if arm.servos else {}


def fk(options: Namespace) -> int:
    scene = load_scene(options.arm)
    arm, unit = scene.arm, scene.arm.unit
    _counted(scene.source, options.angles, arm.joint_count, "angle", "one for each joint")
    if options.servo and not arm.servos:
        raise SceneError(
            scene.source, "it declares no servos. Leave out --servo, or give its links a servo table."
        )
    angles = np.radians(options.angles)
    pose = tuple((arm.servos.to_joints(angles) if options.servo else angles).tolist())
    allowed = pose if options.servo or not arm.limits.violation(pose) else arm.limits.fit(pose, pose) or pose
    if violation := arm.limits.violation(allowed):
        warn(f"the arm cannot take this pose: {violation}.")
    result = {
        "tip": plain(arm.tip(pose) / unit.metres),
        "joints": plain(np.degrees(pose)),
        "units": unit.name,
    }
    result |= _servo_angles(arm, allowed)
    lines = [f"tip     {unit.point(arm.tip_point(pose), 2)}", f"joints  {pose_text(pose, 4)}"]
    if arm.servos:
        lines.append(f"servos  {pose_text(arm.servos.from_joints(allowed), 4)}")
    if isinstance(arm, DHArm):
        transform = arm.fk(pose).copy()
        transform[:3, 3] /= unit.metres
        result["transform"] = plain(transform)
        lines += [
            "transform",
            table([["", *(fixed(value, 6) for value in row)] for row in transform.tolist()]),
        ]
    else:
        result["phi"] = plain(math.degrees(wrap(sum(pose))))
        lines.insert(1, f"φ       {angle_text(wrap(sum(pose)), 4)}")
    if options.json:
        print_json(result)
    else:
        print("\n".join(lines))
    return 0


def _described(arm: Arm, pose: Pose) -> dict[str, Any]:
    solution = {"joints": plain(np.degrees(pose)), "elbow": arm.elbow(pose), **_servo_angles(arm, pose)}
    if isinstance(arm, DHArm):
        solution["facing"] = arm.is_facing(pose)
    elif arm.takes_phi:
        solution["phi"] = plain(math.degrees(wrap(sum(pose))))
    return solution


def _solution_table(arm: Arm, poses: list[Pose]) -> str:
    joints = range(1, arm.joint_count + 1)
    rows = [
        [
            "",
            *(f"θ{j}" for j in joints),
            *["φ"] * arm.takes_phi,
            *(f"servo {j}" for j in joints if arm.servos),
        ]
    ]
    for pose in poses:
        name = f"elbow {arm.elbow(pose)}" if arm.is_bent(pose) else "in line" if len(pose) > 1 else "joint"
        if isinstance(arm, DHArm):
            name = f"{'facing' if arm.is_facing(pose) else 'reaching back'}, {name}"
        angles = [
            *pose,
            *[wrap(sum(pose))] * arm.takes_phi,
            *(arm.servos.from_joints(pose) if arm.servos else ()),
        ]
        rows.append([name, *(f"{fixed(math.degrees(angle), 4)}°" for angle in angles)])
    return table(rows)


def ik(options: Namespace) -> int:
    scene = load_scene(options.arm)
    arm, unit = scene.arm, scene.arm.unit
    if not scene.can_simulate:
        raise SceneError(scene.source, ONLY_FK)
    if arm.takes_phi and len(options.point) == 3:
        raise SceneError(
            scene.source,
            f"a planar arm takes 2 coordinates, not 3. For φ, write --phi {number(options.point[2])}.",
        )
    _counted(scene.source, options.point, arm.dimensions, "coordinate", " ".join("XYZ"[: arm.dimensions]))
    if options.phi is not None and not arm.takes_phi:
        raise InputError(f"--phi {number(options.phi)} needs a planar arm of three links. Leave it out.")
    point = tuple(value * unit.metres for value in options.point)
    phi = None if options.phi is None else math.radians(options.phi)
    poses = [arm.principal(pose) for pose in arm.solutions(point, phi, scene.start)]
    result: dict[str, Any] = {"reachable": bool(poses), "units": unit.name}
    if poses:
        result["solutions"] = [_described(arm, pose) for pose in poses]
        best, text = (
            poses[0],
            f"{unit.point(point, 2)}: {plural(len(poses), 'solution')}\n{_solution_table(arm, poses)}",
        )
    else:
        best, reason = arm.fallback(point, phi, scene.start)
        best = arm.principal(best)
        result |= {"reason": reason, "nearest": plain(arm.tip(best) / unit.metres)}
        result["nearest_joints"] = plain(np.degrees(best))
        nearest = unit.point(arm.tip_point(best), 2)
        text = f"{unit.point(point, 2)} is {reason}.\n"
        text += f"The nearest point is {nearest}, with joints at {pose_text(best, 4)}."
    if options.explain:
        lines = explain_ik(arm, point, wrap(sum(best)) if arm.takes_phi and phi is None else phi)
        result["working"] = [str(line) for line in lines]
        text = "\n".join(f"  {line}" if line.result else str(line) for line in lines) + f"\n\n{text}"
    if options.json:
        print_json(result)
    else:
        print(text)
    return 0 if poses else 1
