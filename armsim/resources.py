"""Where the bundled assets and scenes are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries both folders inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data" / "scenes").is_dir() else _PACKAGE.parent

ASSETS = _ROOT / "assets"
SCENES = _ROOT / "scenes"

_FIRST = ("one-link", "two-link", "three-link", "pick-and-place", "shapes", "plotter")


def bundled_scenes() -> dict[str, Path]:
    """Bundled scenes by name, the simplest first and the lessons last."""

    def order(path: Path) -> tuple[int, bool, str]:
        name = path.stem
        return _FIRST.index(name) if name in _FIRST else len(_FIRST), name.startswith("lesson"), name

    return {path.stem: path for path in sorted(SCENES.glob("*.toml"), key=order)}
