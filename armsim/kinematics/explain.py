"""The working of forward and inverse kinematics, line by line, as a student would write it."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

from armsim.arrays import Point, Pose
from armsim.kinematics.arm import Arm
from armsim.kinematics.ik.protocol import ClosedFormSolver
from armsim.kinematics.ik.targets import Aim, fixed_phi
from armsim.kinematics.ik.turntable import TurntableSolver
from armsim.kinematics.ik.two_link import two_link
from armsim.kinematics.limits import wrap
from armsim.units import angle_text, number

_BY_SEARCH = (
    "This target has no closed form here, so it is found by search.",
    "With e the tip's error and J its Jacobian, each step Δq makes |J·Δq − e|² + λ·|Δq|² least.",
    "If that stalls, it starts again from another pose.",
)


class Equation(NamedTuple):
    """formula = numbers = result. One with a formula alone is a heading."""

    formula: str
    numbers: str = ""
    result: str = ""

    def __str__(self) -> str:
        return " = ".join(part for part in self if part)


class _Derivation:
    def __init__(self, arm: Arm, places: int) -> None:
        self.unit, self.tolerance, self.places = arm.unit, arm.tolerance, places
        self.lines: list[Equation] = []

    def size(self, metres: float) -> str:
        return number(metres / self.unit.metres, self.places - (4 - self.unit.places) // 2)

    def factor(self, metres: float) -> str:
        return f"({self.size(metres)})" if self.size(metres).startswith("-") else self.size(metres)

    def angle(self, angle: float) -> str:
        return angle_text(angle, self.places if self.places > 3 else 1)

    def term(self, angle: float) -> str:
        return f"({self.angle(angle)})" if self.angle(angle).startswith("-") else self.angle(angle)

    def add(self, formula: str, numbers: str = "", result: str = "") -> None:
        self.lines.append(Equation(formula, numbers, result))

    def triangle(
        self,
        l1: float,
        l2: float,
        x: float,
        y: float,
        names: tuple[str, ...],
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
                self.add(
                    f"θ{int(elbow[1]) + 1} = φ − {shoulder} − {elbow}",
                    numbers,
                    self.wrapped(phi - wrap(first) - bend),
                )

    def wrapped(self, angle: float) -> str:
        same = abs(wrap(angle) - angle) < 1e-6
        return self.angle(angle) if same else f"{self.angle(angle)} → {self.angle(wrap(angle))}"


def explain_ik(arm: Arm, point: Point, aim: Aim, places: int = 4) -> list[Equation]:
    """The closed form for one target, then what the limits forbid. Three links in a plane need their φ."""
    out, form, phi = _Derivation(arm, places), arm.formulas_for(aim), fixed_phi(aim)
    if form is None or (phi is None and len(form.plane.lengths) == 3):
        return [Equation(text) for text in _BY_SEARCH]
    size, lengths, (x, y), ruled_out = (
        out.size,
        form.plane.lengths,
        point[:2],
        _forbidden(arm, form, point, phi),
    )
    names: tuple[str, ...] = ("x", "y", "L1", "L2", "θ1", "θ2")
    if isinstance(form, TurntableSolver):
        x, y, phi = _face(out, form, point, phi)
        names = ("u", "v", "a2", "a3", "θ2", "θ3")
    if len(lengths) == 1:
        out.add("r = √(x² + y²)", f"√({out.factor(x)}² + {out.factor(y)}²)", size(math.hypot(x, y)))
        out.add("θ1 = atan2(y, x)", f"atan2({size(y)}, {size(x)})", out.angle(math.atan2(y, x)))
    else:
        if phi is not None:
            last, wrist = "a4" if arm.shape else "L3", cmath.rect(lengths[2], phi)
            for axis, function, at, back in zip(
                names, ("cos", "sin"), (x, y), (wrist.real, wrist.imag), strict=False
            ):
                numbers = f"{size(at)} − {size(lengths[2])}·{function} {out.term(phi)}"
                out.add(f"{axis}w = {axis} − {last}·{function} φ", numbers, size(at - back))
            x, y, names = x - wrist.real, y - wrist.imag, (f"{names[0]}w", f"{names[1]}w", *names[2:])
        out.triangle(lengths[0], lengths[1], x, y, names, phi)
    if shape := arm.shape:
        out.add("To reach back: θ1 + 180°, and −√ in u")
        for joint, sign in enumerate(shape.signs):
            sign *= shape.sign if joint else 1
            if sign < 0 or shape.offsets[joint]:
                less = f" − {out.term(shape.offsets[joint])}" if shape.offsets[joint] else ""
                out.add(f"Joint {joint + 1}'s own angle is {'−' if sign < 0 else ''}θ{joint + 1}{less}")
    return out.lines + ruled_out


def _face(
    out: _Derivation, form: TurntableSolver, point: Point, phi: float | None
) -> tuple[float, float, float | None]:
    """The turntable's part. Returns the problem that is left in the upright plane."""
    shape, size = form.shape, out.size
    (x, y), yaw = (point[0] - shape.axis[0], point[1] - shape.axis[1]), shape.yaws(point)[0]
    (reach, height), inset = shape.wrist(point, yaw), shape.shoulder_reach + shape.gripper
    out.add("Turn the base to face the target")
    if any(shape.axis):
        out.add(f"x and y count from its axis, at ({size(shape.axis[0])}, {size(shape.axis[1])})")
    aside = f" − {out.term(math.atan2(y, x) - yaw)}" if shape.side else ""
    out.add(
        f"θ1 = atan2(y, x){' − asin(s/ρ)' if aside else ''}",
        f"atan2({size(y)}, {size(x)}){aside}",
        out.angle(yaw),
    )
    less = (" − a1" if shape.shoulder_reach else "") + (" − gripper" if shape.gripper else "")
    under = f"{out.factor(x)}² + {out.factor(y)}²" + (f" − {out.factor(shape.side)}²" if aside else "")
    out.add(
        f"u = √(x² + y²{' − s²' if aside else ''}){less}",
        f"√({under})" + (f" − {out.factor(inset)}" if less else ""),
        size(reach),
    )
    if shape.sign > 0:
        out.add("v = z − d1", f"{size(point[2])} − {out.factor(shape.shoulder_height)}", size(height))
    else:
        out.add("v = d1 − z", f"{size(shape.shoulder_height)} − {out.factor(point[2])}", size(-height))
    if phi is None:
        return reach, shape.sign * height, None
    heading = shape.sign * form.last_heading(point, yaw, phi)
    if abs(wrap(heading - phi)) > 1e-6:
        out.add(f"From here on, φ is the last link's angle in this plane: {out.angle(heading)}")
    return reach, shape.sign * height, heading


def _forbidden(arm: Arm, form: ClosedFormSolver, point: Point, phi: float | None) -> list[Equation]:
    """Which of the postures that `explain_ik` works out the limits rule out."""
    if isinstance(form, TurntableSolver):
        shape = form.shape
        yaw, idle = shape.yaws(point)[0], arm.limits.clamp(arm.zero_pose)
        heading = None if phi is None else form.last_heading(point, yaw, phi)
        planes, miss = form.plane.postures(*shape.wrist(point, yaw), heading, arm.zero_pose)
        poses = [shape.from_plane(yaw, plane, idle) for plane in planes]
    else:
        poses, miss = form.plane.postures(point[0], point[1], phi, arm.zero_pose)
    return [
        Equation(f"{f'Elbow {arm.elbow(pose)}' if arm.is_bent(pose) else 'This'} is not allowed: {blame}")
        for pose in poses
        if miss <= arm.tolerance and not arm.limits.fit(pose, pose) and (blame := arm.limits.blame([pose]))
    ]


def explain_fk(arm: Arm, pose: Pose, places: int = 4) -> list[Equation]:
    """The tip's place as sums of cosines and sines, or for a general chain, joint by joint."""
    out, tip, shape = _Derivation(arm, places), arm.tip_point(pose), arm.shape

    def total(
        name: str, first: int, function: str, lengths: Sequence[float], angles: Pose, plus: str = "+"
    ) -> list[str]:
        """Σ length·function(heading), in symbols and in numbers."""
        shown = len(lengths) if len(lengths) <= 3 else 2
        sums = [f" θ{first}", *(f"({'+'.join(f'θ{first + j}' for j in range(i + 1))})" for i in (1, 2))]
        symbols = f" {plus} ".join(f"{name}{first + i}·{function}{sums[i]}" for i in range(shown))
        terms = [
            f"{out.size(size)}·{function} {out.term(sum(angles[: i + 1]))}" for i, size in enumerate(lengths)
        ]
        return [symbols + (" + …" if len(lengths) > shown else ""), f" {plus} ".join(terms)]

    if arm.dimensions == 2:
        for axis, function, value in (("x", "cos", tip[0]), ("y", "sin", tip[1])):
            symbols, numbers = total("L", 1, function, [rod[0] for rod in arm.rods], pose)
            out.add(f"{axis} = {symbols}", numbers, out.size(value))
    elif shape and not shape.side and not any(shape.axis):
        yaw, angles = shape.yaw(pose), tuple(shape.sign * angle for angle in shape.to_plane(pose))
        reach, inset = shape.seen(tip, yaw)[0], shape.shoulder_reach + shape.gripper
        more = (" + a1" if shape.shoulder_reach else "") + (" + gripper" if shape.gripper else "")
        symbols, numbers = total("a", 2, "cos", shape.lengths, angles)
        out.add(
            f"ρ = {symbols}{more}", numbers + (f" + {out.factor(inset)}" if more else ""), out.size(reach)
        )
        for axis, function, value in (("x", "cos", tip[0]), ("y", "sin", tip[1])):
            out.add(
                f"{axis} = ρ·{function} θ1", f"{out.size(reach)}·{function} {out.term(yaw)}", out.size(value)
            )
        plus = "+" if shape.sign > 0 else "−"
        symbols, numbers = total("a", 2, "sin", shape.lengths, angles, plus)
        out.add(
            f"z = d1 {plus} {symbols}",
            f"{out.size(shape.shoulder_height)} {plus} {numbers}",
            out.size(tip[2]),
        )
    else:
        out.add("Each joint's frame follows from the one before")
        *places_of_joints, _ = arm.points(pose).tolist()
        for index, place in zip(arm.chain.path, places_of_joints, strict=True):
            out.add(arm.chain.joints[index].name[:24], "", f"({', '.join(map(out.size, place))})")
        out.add("tip", "", f"({', '.join(map(out.size, tip))})")
    return out.lines
