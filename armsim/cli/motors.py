"""`armsim motors`, and what `armsim run` says about the motors that an arm could have."""

import math
from argparse import Namespace
from dataclasses import replace
from typing import Any

from armsim.analysis.sizing import BRISK, ENOUGH, Candidate, candidates, greatest_payload, needed_torques
from armsim.cli.opening import open_scene
from armsim.cli.output import plain, print_json, table
from armsim.control.accuracy import worst_tip_error
from armsim.formats.toml.catalogue import catalogue
from armsim.formats.toml.writer import table_for
from armsim.keys import Context
from armsim.scene.scene import Scene
from armsim.units import KG_CM_PER_NM, figures, number, significant

_MOST_NAMED = 3


def _entries_json() -> list[dict[str, Any]]:
    return [
        {**table_for(spec, Context()), "title": title, "source": source, "trust": trust}
        for title, spec, source, trust in catalogue().values()
    ]


def _catalogue_text() -> str:
    rows = [["name", "", "stall torque", "free speed", "mass"], ["", "", "N·m (kg·cm)", "°/s", "g"]]
    notes = []
    for name, (title, spec, source, trust) in catalogue().items():
        stall, speed = spec.stall_torque or 0.0, math.degrees(spec.free_speed or 0.0)
        mass = number(1000 * spec.mass) if spec.mass else "-"
        rows.append(
            [name, title, f"{figures(stall)} ({figures(stall * KG_CM_PER_NM)})", f"{speed:.0f}", mass]
        )
        notes.append(f"{name}: {source}. Trust: {trust}.")
    usage = 'In a link, write motor = "sg90", or motor = { name = "neo", gear = 100 }.'
    return "\n\n".join([table(rows, left=(0, 1)), "\n".join(notes), usage])


def sizing_json(scene: Scene) -> dict[str, Any]:
    """The torque that each joint needs and the motors that would do, with payload and accuracy."""
    metres, payload = scene.arm.unit.metres, greatest_payload(scene.body)
    total, causes = worst_tip_error(replace(scene.body, payload=scene.duty.most_payload), scene.channels)
    joints = zip(needed_torques(scene), candidates(scene, catalogue()), strict=True)
    return {
        "joints": [
            {
                "needed_torque": plain(need),
                "would_do": [each._asdict() | {"margin": plain(each.margin)} for each in _would_do(row)],
            }
            for need, row in joints
        ],
        "greatest_payload": plain(payload) if payload < math.inf else None,
        "tip_error": {
            name: plain(size / metres) for name, size in {"total": total, **causes._asdict()}.items()
        },
    }


def _would_do(row: list[Candidate]) -> list[Candidate]:
    return [candidate for candidate in row if candidate.margin >= ENOUGH]


def _margin(candidate: Candidate) -> str:
    size = f"×{number(significant(candidate.margin, 2))}" if candidate.margin < 100 else "×100+"
    return size if candidate.gear == 1 else f"{size} at {number(candidate.gear)}:1"


def _limits_text(scene: Scene) -> list[str]:
    lines, unit, payload = [], scene.arm.unit, greatest_payload(scene.body)
    if payload < math.inf:
        lifts = (
            f"can lift {figures(payload)} kg in every pose" if payload else "cannot lift itself in some poses"
        )
        lines.append(f"On its present motors, the arm {lifts}.")
    total, causes = worst_tip_error(replace(scene.body, payload=scene.duty.most_payload), scene.channels)
    if total:
        each = [
            f"{name.replace('_', ' ')} {unit.length(significant(size, 2))}"
            for name, size in causes._asdict().items()
            if size
        ]
        lines.append(
            f"At worst its tip may rest {unit.length(significant(total, 2))} off: {', '.join(each)}."
        )
    return lines


def sizing_text(scene: Scene) -> str:
    """The motors that would do, and the arm's limits, in words."""
    lines = []
    for joint, row in enumerate(candidates(scene, catalogue()), 1):
        named = ", ".join(f"{each.name} ({_margin(each)})" for each in _would_do(row)[:_MOST_NAMED])
        lines += [f"  joint {joint}: {named or 'none'}"] if row else []
    heading = ["The smallest motors in `armsim motors` that would do, and their margins:"] if lines else []
    return "\n".join([*heading, *lines, *_limits_text(scene)])


def _margins_text(scene: Scene) -> str:
    joints = [
        (joint, {each.name: each for each in row})
        for joint, row in enumerate(candidates(scene, catalogue()))
        if row
    ]
    needs = needed_torques(scene).tolist()
    rows = [["", *(f"joint {joint + 1}" for joint, _ in joints)]]
    rows.append(["needs, N·m", *(figures(needs[joint]) for joint, _ in joints)])
    for name in catalogue():
        cells = [(row[name].margin >= ENOUGH, _margin(row[name])) for _, row in joints]
        rows.append([name, *(text if does else f"({text})" for does, text in cells)])
    method = (
        f"A joint must hold the heaviest load in its worst pose, and speed it up at {number(BRISK)} "
        f"rad/s².\nMargin: stall torque, less friction, over that. In brackets, under {number(ENOUGH)}."
    )
    return "\n\n".join(filter(None, [table(rows), method, "\n".join(_limits_text(scene))]))


def motors(options: Namespace) -> int:
    """`armsim motors`: the catalogue, or each motor's margin on an arm."""
    scene = open_scene(options) if options.arm else None
    if options.json:
        print_json(sizing_json(scene) if scene else {"motors": _entries_json()})
    else:
        print(_margins_text(scene) if scene else _catalogue_text())
    return 0
