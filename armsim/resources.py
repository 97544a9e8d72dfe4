"""Where the bundled assets and scenes are."""

import re
import tomllib
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries both folders inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data" / "scenes").is_dir() else _PACKAGE.parent

ASSETS = _ROOT / "assets"
SCENES = _ROOT / "scenes"


GROUPS = {
    "First steps": ("one-link", "two-link", "three-link", "six-link", "shapes"),
    "At work": ("pick-and-place", "stacking", "threading", "plotter", "plotter-servos"),
    "Arms in space": ("mearm", "mearm-kit", "mearm-notebook", "hobby-arm", "scara", "six-joint"),
}


def bundled_scenes() -> dict[str, Path]:
    """Bundled scenes by name, group by group, and the lessons last."""
    grouped = [name for names in GROUPS.values() for name in names]

    def order(path: Path) -> tuple[int, str]:
        numbered = re.sub(r"\d+", lambda digits: digits[0].zfill(3), path.stem)
        return grouped.index(path.stem) if path.stem in grouped else len(grouped), numbered

    return {path.stem: path for path in sorted(SCENES.glob("*.toml"), key=order)}


def scene_groups() -> dict[str, tuple[str, ...]]:
    """The bundled scenes' names, by heading."""
    rest = [name for name in bundled_scenes() if not any(name in names for names in GROUPS.values())]
    return {**GROUPS, "Lessons": tuple(rest)}


@cache
def scene_descriptions() -> dict[str, str]:
    texts = {name: path.read_text(encoding="utf-8") for name, path in bundled_scenes().items()}
    return {name: tomllib.loads(text)["description"] for name, text in texts.items()}
