"""Where the bundled assets and scenes are."""

import tomllib
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries both folders inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data" / "scenes").is_dir() else _PACKAGE.parent

ASSETS = _ROOT / "assets"
SCENES = _ROOT / "scenes"

_FIRST = (
    "one-link",
    "two-link",
    "three-link",
    "pick-and-place",
    "stacking",
    "threading",
    "shapes",
    "plotter",
    "six-link",
)


def bundled_scenes() -> dict[str, Path]:
    """Bundled scenes by name, the simplest first and the lessons last."""

    def order(path: Path) -> tuple[int, bool, str]:
        name = path.stem
        return _FIRST.index(name) if name in _FIRST else len(_FIRST), name.startswith("lesson"), name

    return {path.stem: path for path in sorted(SCENES.glob("*.toml"), key=order)}


@cache
def scene_descriptions() -> dict[str, str]:
    texts = {name: path.read_text(encoding="utf-8") for name, path in bundled_scenes().items()}
    return {name: tomllib.loads(text)["description"] for name, text in texts.items()}
