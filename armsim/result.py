"""What `armsim.run` returns."""

import os
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path

from armsim.arrays import Array
from armsim.errors import InputError, OutputError
from armsim.scene.scene import Scene
from armsim.simulation.activities import StepReport
from armsim.simulation.film import Film
from armsim.simulation.log import Rows

_KINDS = {".csv": "csv", ".gif": "gif", ".png": "plot", ".svg": "plot", ".pdf": "plot"}


@dataclass(frozen=True)
class Result:
    """The arrays have one row for each sample."""

    ok: bool
    duration: float
    steps: tuple[StepReport, ...]
    time: Array = field(repr=False)
    joints: Array = field(repr=False)
    setpoints: Array = field(repr=False)
    torques: Array = field(repr=False)
    tip: Array = field(repr=False)
    _scene: Scene = field(repr=False)
    _rows: Rows = field(repr=False)
    _film: Film = field(repr=False)

    def save(self, path: str | os.PathLike[str], *, picture: bool = False, theme: str = "dark") -> None:
        """Write the log (.csv), an animation (.gif) or the plot (.png, .svg or .pdf). It needs no display.

        With `picture`, a .png shows the arm at the end instead. `theme` colours that, and the animation.
        """
        from armsim.export.results import Outputs, write

        if not isinstance(path, str | os.PathLike):
            raise InputError(f'{path!r} is not a file\'s name. Give one such as "run.csv".')
        if theme not in ("dark", "light"):
            raise InputError(f'there is no theme {theme!r}. Choose "dark" or "light".')
        file = Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser raises on an unknown user)
        suffix = file.suffix.lower()
        if picture and suffix != ".png":
            raise OutputError(f"{file}: a picture is a PNG. End its name in .png.")
        if suffix not in _KINDS:
            raise OutputError(
                f"{file}: its ending does not say what to save. Use .csv for the log, .gif for an animation, "
                "or .png, .svg or .pdf for the plot."
            )
        outputs = Outputs(**{"png" if picture else _KINDS[suffix]: file})
        outputs.check(self._scene)
        write(self._scene, self._rows, self._film, outputs, theme, lambda _: nullcontext(lambda share: None))
