"""The working of forward and inverse kinematics, line by line, as a student would write it."""

import math
from functools import lru_cache
from typing import NamedTuple

from armsim.arrays import Point, Pose
from armsim.kinematics.arm import Arm
from armsim.kinematics.dh import DHArm
from armsim.kinematics.limits import wrap
from armsim.kinematics.planar import PlanarArm
from armsim.kinematics.two_link import two_link
from armsim.units import angle_text, number


class Line(NamedTuple):
    """formula = numbers = result. A line with a formula alone is a heading."""

    formula: str
    numbers: str = ""
    result: str = ""

    def __str__(self) -> str:
        return " = ".join(part for part in self if part)


class _Writer:
    def __init__(self, arm: Arm, places: int) -> None:
        self.unit, self.tolerance, self.places = arm.unit, arm.tolerance, places
        self.lines: list[Line] = []

    def size(self, metres: float) -> str:
        return number(metres / self.unit.metres, self.places - (4 - self.unit.places) // 2)

    def factor(self, metres: float) -> str:
        return f"({self.size(metres)})" if self.size(metres).startswith("-") else self.size(metres)

    def angle(self, angle: float) -> str:
        return angle_text(angle, self.places if self.places > 3 else 1)

    def term(self, angle: float) -> str:
        return f"({self.angle(angle)})" if self.angle(angle).startswith("-") else self.angle(angle)

    def add(self, formula: str, numbers: str = "", result: str = "") -> None:
        self.lines.append(Line(formula, numbers, result))

    def triangle(
        self,
        l1: float,
        l2: float,
        x: float,
        y: float,
        names: tuple[str, str, str, str, str, str],
        phi: float | None,
    ) -> None:
        """The law of cosines. `names` are those of x, y, the two links and their two angles."""
        nx, ny, n1, n2, shoulder, elbow = names
        size, angle, term = self.size, self.angle, self.term
        r = math.hypot(x, y)
        cosine = (r * r - l1 * l1 - l2 * l2) / (2 * l1 * l2)
        self.add(f"r = √({nx}² + {ny}²)", f"√({self.factor(x)}² + {self.factor(y)}²)", size(r))
        self.add(
            f"cos {elbow} = (r² − {n1}² − {n2}²) / (2·{n1}·{n2})",
            f"({size(r)}² − {size(l1)}² − {size(l2)}²) / (2·{size(l1)}·{size(l2)})",
            number(cosine, self.places),
        )
        aim = math.atan2(y, x)
        pairs, miss = two_link(l1, l2, x, y, 0.0)
        if miss > self.tolerance:
            self.add("No angle has that cosine: out of reach")
            return
        self.add(f"γ = atan2({ny}, {nx})", f"atan2({size(y)}, {size(x)})", angle(aim))
        for (first, bend), name, sign in zip(pairs, ("down", "up"), ("+", "−"), strict=False):
            beta = wrap(aim - first)
            self.add(f"Elbow {name}" if len(pairs) == 2 else "Both elbows meet here")
            self.add(f"{elbow} = {sign}acos({number(max(-1, min(1, cosine)), self.places)})", "", angle(bend))
            self.add(
                f"β = atan2({n2}·sin {elbow}, {n1} + {n2}·cos {elbow})",
                f"atan2({size(l2 * math.sin(bend))}, {size(l1 + l2 * math.cos(bend))})",
                angle(beta),
            )
            self.add(f"{shoulder} = γ − β", f"{angle(aim)} − {term(beta)}", self.wrapped(aim - beta))
            if phi is not None:
                numbers = f"{angle(phi)} − {term(wrap(first))} − {term(bend)}"
                self.add("θ3 = φ − θ1 − θ2", numbers, self.wrapped(phi - wrap(first) - bend))

    def wrapped(self, angle: float) -> str:
        same = abs(wrap(angle) - angle) < 1e-6
        return self.angle(angle) if same else f"{self.angle(angle)} → {self.angle(wrap(angle))}"


def explain_ik(arm: Arm, point: Point, phi: float | None, places: int = 4) -> list[Line]:
    """The closed form for one target, then what the limits forbid. A three-link arm needs its `phi`."""
    out = _Writer(arm, places)
    size = out.size
    x, y = point[:2]
    bearing = (f"atan2({size(y)}, {size(x)})", out.angle(math.atan2(y, x)))
    if isinstance(arm, DHArm):
        shape = arm.turntable.shape
        reach, height = shape.wrist(point, math.atan2(y, x))
        inset = shape.shoulder_reach + shape.gripper
        out.add("Turn the base to face the target")
        out.add("θ1 = atan2(y, x)", *bearing)
        less = (" − a1" if shape.shoulder_reach else "") + (" − gripper" if shape.gripper else "")
        numbers = f"√({out.factor(x)}² + {out.factor(y)}²)" + (f" − {out.factor(inset)}" if less else "")
        out.add(f"u = √(x² + y²){less}", numbers, size(reach))
        if shape.sign > 0:
            out.add("v = z − d1", f"{size(point[2])} − {out.factor(shape.shoulder_height)}", size(height))
        else:
            out.add("v = d1 − z", f"{size(shape.shoulder_height)} − {out.factor(point[2])}", size(-height))
        out.triangle(
            shape.upper, shape.fore, reach, shape.sign * height, ("u", "v", "a2", "a3", "θ2", "θ3"), None
        )
        out.add("To reach back: θ1 + 180°, and −√ in u")
        if any(shape.offsets):
            out.add("Each joint's angle is θ less its row's theta")
    elif isinstance(arm, PlanarArm) and arm.joint_count == 1:
        out.add("r = √(x² + y²)", f"√({out.factor(x)}² + {out.factor(y)}²)", size(math.hypot(x, y)))
        out.add("θ1 = atan2(y, x)", *bearing)
    elif isinstance(arm, PlanarArm):
        names = ("x", "y")
        if phi is not None:
            l3, names = arm.lengths[2], ("xw", "yw")
            wrist = x - l3 * math.cos(phi), y - l3 * math.sin(phi)
            out.add("xw = x − L3·cos φ", f"{size(x)} − {size(l3)}·cos {out.term(phi)}", size(wrist[0]))
            out.add("yw = y − L3·sin φ", f"{size(y)} − {size(l3)}·sin {out.term(phi)}", size(wrist[1]))
            x, y = wrist
        out.triangle(arm.lengths[0], arm.lengths[1], x, y, (*names, "L1", "L2", "θ1", "θ2"), phi)
    return out.lines + _forbidden(arm, point, phi)


def _forbidden(arm: Arm, point: Point, phi: float | None) -> list[Line]:
    if arm.limits.free:
        return []
    free = _without_limits(arm)
    lines = []
    for pose in free.solutions(point, phi, free.zero_pose)[:2]:  # the two that were worked out
        if not arm.limits.fit(pose, pose) and (blame := arm.limits.blame([pose])):
            lines.append(
                Line(f"{f'Elbow {arm.elbow(pose)}' if arm.is_bent(pose) else 'This'} is not allowed: {blame}")
            )
    return lines


@lru_cache(maxsize=1)
def _without_limits(arm: Arm) -> Arm:
    if isinstance(arm, DHArm):
        return DHArm(arm.rows, gripper=arm.gripper)
    return PlanarArm(arm.lengths) if isinstance(arm, PlanarArm) else arm


def explain_fk(arm: Arm, pose: Pose, places: int = 4) -> list[Line]:
    out = _Writer(arm, places)
    tip = arm.tip_point(pose)
    if isinstance(arm, DHArm):
        shape, yaw = arm.turntable.shape, arm.yaw(pose)
        shoulder, bend = (shape.sign * angle for angle in shape.to_plane(pose))
        reach, inset = tip[0] * math.cos(yaw) + tip[1] * math.sin(yaw), shape.shoulder_reach + shape.gripper
        upper, fore, first, both = (
            out.size(shape.upper),
            out.size(shape.fore),
            out.term(shoulder),
            out.term(shoulder + bend),
        )
        more = (" + a1" if shape.shoulder_reach else "") + (" + gripper" if shape.gripper else "")
        numbers = f"{upper}·cos {first} + {fore}·cos {both}" + (f" + {out.factor(inset)}" if more else "")
        out.add(f"ρ = a2·cos θ2 + a3·cos(θ2+θ3){more}", numbers, out.size(reach))
        for axis, function, value in (("x", "cos", tip[0]), ("y", "sin", tip[1])):
            out.add(
                f"{axis} = ρ·{function} θ1", f"{out.size(reach)}·{function} {out.term(yaw)}", out.size(value)
            )
        plus = "+" if shape.sign > 0 else "−"
        numbers = f"{out.size(shape.shoulder_height)} {plus} {upper}·sin {first} {plus} {fore}·sin {both}"
        out.add(f"z = d1 {plus} a2·sin θ2 {plus} a3·sin(θ2+θ3)", numbers, out.size(tip[2]))
    elif isinstance(arm, PlanarArm):
        sums = (" θ1", "(θ1+θ2)", "(θ1+θ2+θ3)")
        for axis, function, value in (("x", "cos", tip[0]), ("y", "sin", tip[1])):
            symbols = [f"L{i + 1}·{function}{sums[i]}" for i in range(arm.joint_count)]
            terms = [
                f"{out.size(size)}·{function} {out.term(sum(pose[: i + 1]))}"
                for i, size in enumerate(arm.lengths)
            ]
            out.add(f"{axis} = {' + '.join(symbols)}", " + ".join(terms), out.size(value))
    return out.lines
