"""A scene as it is written: the plain tables of a file, a bundled scene, a URDF or a list of lengths."""

import os
import re
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from armsim.errors import InputError, SceneError, shown, suggestion
from armsim.files import read_text
from armsim.formats.toml.places import Location
from armsim.formats.toml.tables import as_number
from armsim.resources import bundled_scenes

MOST_MEGABYTES = 1
_DEEPEST = 8  # of tables and lists, past which nothing is a scene's key
DESCRIPTIONS = (".urdf", ".xacro")

Named = str | os.PathLike[str] | Sequence[float]


class Source(NamedTuple):
    """A scene's tables before they are checked, and where they came from."""

    table: dict[str, Any]  # with keys in lower case. It is never changed in place.
    label: str  # what messages call it
    title: str  # its name, unless it gives one
    text: str = ""  # that the table came from
    path: Path | None = None
    folder: Path = Path()  # that the files it names are relative to
    xacro: bool = False  # whether the user lets a xacro file's code run


def read_source(named: Named, tip: str | None = None, xacro: bool = False) -> Source:
    """The tables of anything that `load_scene` takes. `tip` names the URDF link to end at."""
    source = _find(named)._replace(xacro=xacro)
    arm = source.table.get("arm")
    if tip is None or not isinstance(arm, dict):
        return source
    if "urdf" not in arm:
        raise SceneError(
            source.label, f'it is not a URDF, so it has no link "{tip}" to end at. Leave the tip out.'
        )
    return source._replace(table={**source.table, "arm": {**arm, "tip": tip}})


def _find(named: Named) -> Source:
    if isinstance(named, list | tuple | np.ndarray):
        lengths = [item.tolist() if isinstance(item, np.generic | np.ndarray) else item for item in named]
        return _of_lengths(lengths, ",".join(map(shown, lengths)))
    if not isinstance(named, str | os.PathLike):
        raise InputError(
            f"{named!r} names no scene. Give a file, a bundled scene's name, or lengths: [2, 1]."
        )
    name = os.fsdecode(named)
    path, bundled = Path(name), bundled_scenes()
    if os.path.isfile(name):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        return read_file(path, name)
    if (plain := name.lower().replace("_", "-")) in bundled:
        return read_file(bundled[plain], plain)
    lengths = [as_number(part) for part in name.strip("[], ").split(",")]
    if isinstance(lengths[0], float):
        return _of_lengths(lengths, name)
    if name.lower().removesuffix(".toml") in bundled:
        raise SceneError(name, f"there is no such file. For the bundled scene, write {path.stem.lower()}.")
    if not path.suffix and len(path.parts) <= 1 and not os.path.exists(name):  # noqa: PTH110
        files = (name + suffix for suffix in (".toml", ".urdf", ".xacro"))
        with_suffix = list(filter(os.path.isfile, files))[:1]
        raise SceneError(
            shown(name), f"no file or bundled scene has this name. {suggestion(name, with_suffix or bundled)}"
        )
    return read_file(path, name)


def _of_lengths(lengths: list[Any], name: str) -> Source:
    return Source({"arm": {"links": lengths}}, f'the arm "{name}"', f"Arm {name}", folder=Path.cwd())


def read_file(path: Path, label: str) -> Source:
    """A scene's file, or a URDF as a scene that names it."""
    suffix = path.suffix.lower()
    if suffix in (".svg", ".csv"):
        key = "draw" if suffix == ".svg" else "follow"
        raise SceneError(label, f'this is not a scene. Name it in a scene\'s step: {key} = "{path.name}".')
    if suffix in DESCRIPTIONS and os.path.isfile(path):  # noqa: PTH113
        return Source({"arm": {"urdf": path.name}}, label, path.stem, folder=path.absolute().parent)
    text = read_text(path, MOST_MEGABYTES)
    try:
        try:
            table = tomllib.loads(text)
        except tomllib.TOMLDecodeError:  # text copied from a web page has no-break spaces
            table = tomllib.loads(text := text.replace("\xa0", " "))
    except (ValueError, RecursionError) as error:
        raise _syntax_error(label, text, error) from None
    path = path.resolve()
    return Source(folded(table, Location(label, text)), label, path.stem, text, path, path.parent)


def folded(value: Any, place: Location) -> Any:
    """The same, with every table's keys in lower case."""
    if len(place.keys) > _DEEPEST:
        return value
    if isinstance(value, list):
        return [folded(item, place / i) if isinstance(item, dict) else item for i, item in enumerate(value)]
    if not isinstance(value, dict):
        return value
    result: dict[str, Any] = {}
    for key, item in value.items():
        name = key.strip().lower()
        if name in result:
            raise (place / name).error(
                f"{shown(name)} is given twice, in different letter cases. Spell it one way."
            )
        result[name] = folded(item, place / name) if isinstance(item, dict | list) else item
    return result


def _syntax_error(source: str, text: str, error: Exception) -> SceneError:
    found = re.fullmatch(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", str(error), re.DOTALL)
    if not found:
        return SceneError(
            source, "this is nested too deeply, or holds too long a number, to be a scene. Simplify it."
        )
    lines = text.rstrip("\n").split("\n")
    line_number = min(int(found[2] or len(lines)), len(lines))
    line = lines[line_number - 1].strip()
    mends = (
        (r"^<\?xml|^<robot", "If it is a URDF, end its name in .urdf"),
        ("^```", "Remove that line"),
        ("[“”‘’]", "Use straight quotes"),
        (r'"[^"]*[\x80-\xa0ŒƒˆŠŽ‚„†‡•]\\', "If its letters look wrong here, save the file as UTF-8"),
        (r'"[^"]*\\', "Write a path with / in place of \\"),
        (r"^\[steps\]", "Head each step with [[steps]]"),
        (r"[=\[, -]\.\d|\d\.(?!\d)", "Write a digit on both sides of a decimal point"),
        (r"=\s*(True|False|TRUE|FALSE)", "Write true and false in lower case"),
        ("−", "Write a minus sign as -"),
        (r"=\s*-?\d+,\d", "Use a decimal point, and put a list in [ ]"),
    )
    mend = next((mend for pattern, mend in mends if re.search(pattern, line)), None)
    if "overwrite" in found[1]:
        mend = "Give each key once, and put a [[steps]] line before each step"
    mend = mend or "Write key = value, with text in quotes and lists in [ ]"
    return SceneError(
        source, f"`{line[:60]}` is not valid TOML ({found[1].lower()}). {mend}.", f"line {line_number}"
    )
