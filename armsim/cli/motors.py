"""`armsim motors`, and what `armsim run` says about the motors that an arm could have."""

import math
import textwrap
from argparse import Namespace
from dataclasses import replace
from typing import Any

from armsim.analysis.sizing import ENOUGH, IDEAL, Rating, Sizing
from armsim.analysis.sizing_text import margin_text, method_text, payload_text, reason, torque_text
from armsim.cli.opening import open_scene
from armsim.cli.output import plain, print_json, table
from armsim.control.accuracy import worst_tip_error
from armsim.formats.toml.catalogue import catalogue
from armsim.formats.toml.writer import table_for
from armsim.keys import Context
from armsim.scene.scene import Scene
from armsim.units import KG_CM_PER_NM, figures, number, significant

_MOST_NAMED = 3
_WIDTH = 100  # of a paragraph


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
    usage = (
        'In a link, or under [arm] for all, write motor = "sg90", or motor = { name = "neo", gear = 100 }.'
    )
    return "\n\n".join([table(rows, left=(0, 1)), "\n".join(notes), usage])


def _rating_json(rating: Rating) -> dict[str, Any]:
    return {
        "name": rating.name,
        "gear": rating.gear,
        "margin": plain(rating.margin),
        "usable_torque": plain(rating.usable),
        "verdict": rating.verdict,
    }


def sizing_json(scene: Scene) -> dict[str, Any]:
    """The torque that each joint needs and the motors that would do, with payload and accuracy."""
    sizing, metres = Sizing(scene), scene.arm.unit.metres
    total, causes = worst_tip_error(replace(scene.body, payload=scene.duty.most_payload), scene.channels)
    return {
        "joints": [
            {
                "needed_torque": plain(own.need),
                "would_do": list(map(_rating_json, _would_do(sizing, joint))),
                "motor": _rating_json(own),
            }
            for joint, own in enumerate(sizing.present)
        ],
        "greatest_payload": plain(sizing.payload.mass) if sizing.payload.mass < math.inf else None,
        "payload_note": payload_text(sizing) or None,
        "tip_error": {
            name: plain(size / metres) for name, size in {"total": total, **causes._asdict()}.items()
        },
    }


def _would_do(sizing: Sizing, joint: int) -> list[Rating]:
    """Weakest first."""
    ratings = [each for each in sizing.candidates(joint, catalogue()) if each.margin >= ENOUGH]
    return sorted(ratings, key=lambda each: each.margin)


def _margin(rating: Rating) -> str:
    return margin_text(rating) + ("" if rating.gear == 1 else f" at {number(rating.gear)}:1")


def torque_cell(torque: float, slides: bool) -> str:
    """N·m with kg·cm in brackets, or a slide's force."""
    return f"{torque_text(torque)} " + ("N" if slides else f"({torque_text(torque, KG_CM_PER_NM)})")


def _present_text(sizing: Sizing) -> str:
    rows = [
        ["", "motor", "needs", "worst holding", "margin", "", ""],
        ["", "", *["N·m (kg·cm)"] * 2, "", "", ""],
    ]
    for joint, (own, slides) in enumerate(zip(sizing.present, sizing.scene.arm.sliding, strict=True)):
        torques = [torque_cell(torque, slides) for torque in (own.need, float(sizing.holding[joint]))]
        why = reason(own) + (", its max_torque" if own.name == IDEAL and own.usable == own.stall else "")
        rows.append([f"joint {joint + 1}", own.name, *torques, margin_text(own), own.verdict, why])
    return f"{table(rows, left=(0, 1, 5, 6))}\n\n{textwrap.fill(method_text(sizing), _WIDTH)}"


def _limits_text(sizing: Sizing) -> list[str]:
    scene, unit = sizing.scene, sizing.scene.arm.unit
    lines = textwrap.wrap(payload_text(sizing), _WIDTH)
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
    """What each joint needs, the motors that would do, and the arm's limits, in words."""
    sizing, lines = Sizing(scene), []
    for joint, slides in enumerate(scene.arm.sliding):
        named = ", ".join(
            f"{each.name} (gives {torque_text(each.usable)}, {_margin(each)})"
            for each in _would_do(sizing, joint)[:_MOST_NAMED]
        )
        lines += [] if slides else [f"  joint {joint + 1}: {named or 'none'}"]
    heading = ["The smallest motors in `armsim motors` that would do, and their margins:"] if lines else []
    return "\n".join([_present_text(sizing), "", *heading, *lines, *_limits_text(sizing)]).rstrip()


def _catalogue_margins(sizing: Sizing) -> list[str]:
    joints = [joint for joint, slides in enumerate(sizing.scene.arm.sliding) if not slides]
    if not joints:
        return []
    rows = [["", "stall", "gives", *(f"joint {joint + 1}" for joint in joints), "on every joint"]]
    rows.append(["needs, N·m", "", "", *(torque_text(sizing.needs[joint]) for joint in joints), ""])
    columns = [sizing.candidates(joint, catalogue()) for joint in joints]
    for entry, *ratings in zip(catalogue().values(), *columns, strict=True):
        joint, worst = min(sizing.throughout(entry.spec).items(), key=lambda item: item[1].margin)
        shown = ratings[joints.index(joint)]
        verdict = worst.verdict + (
            "" if worst.margin >= ENOUGH else f": {margin_text(worst)} on joint {joint + 1}"
        )
        cells = [_margin(each) if each.margin >= ENOUGH else f"({_margin(each)})" for each in ratings]
        rows.append([shown.name, torque_text(shown.stall), torque_text(shown.usable), *cells, verdict])
    key = (
        f"Margins under ×{number(ENOUGH)} are in brackets. Stall and gives are in N·m, after the gear of the "
        "joint with the least margin. On every joint, the motors' own weight counts too: to try one, write "
        'motor = "NAME" under [arm].'
    )
    return [table(rows, left=(0, len(joints) + 3)), textwrap.fill(key, _WIDTH)]


def _margins_text(scene: Scene) -> str:
    sizing = Sizing(scene)
    sections = [_present_text(sizing), *_catalogue_margins(sizing), "\n".join(_limits_text(sizing))]
    return "\n\n".join(filter(None, sections))


def motors(options: Namespace) -> int:
    """`armsim motors`: the catalogue, or each motor's margin on an arm."""
    scene = open_scene(options) if options.arm else None
    if options.json:
        print_json(sizing_json(scene) if scene else {"motors": _entries_json()})
    else:
        print(_margins_text(scene) if scene else _catalogue_text())
    return 0
