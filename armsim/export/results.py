"""Playing a scene, and writing the files that are asked of it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import NamedTuple

from armsim.errors import OutputError
from armsim.export import figure, tables
from armsim.files import check_output
from armsim.hardware.dry_run import first_mishap, first_problem
from armsim.render.theme import load_theme
from armsim.scene.scene import Scene
from armsim.simulation.film import Film
from armsim.simulation.log import DEFAULT_RATE, Log, Rows
from armsim.simulation.runner import Played, Progress, play
from armsim.simulation.samples import Listener
from armsim.usercode.loading import UserCode


class Outputs(NamedTuple):
    """The files that a run is to write."""

    csv: Path | None = None
    png: Path | None = None
    gif: Path | None = None
    plot: Path | None = None
    servo_csv: Path | None = None

    def check(self, scene: Scene, *inputs: Path) -> None:
        """Raise OutputError before the run if any of them could not be written."""
        taken = set(scene.files)
        for path in filter(None, self):
            check_output(path, [*scene.files, *inputs])
            if path.resolve() in taken:
                raise OutputError(f"{path}: this run already reads or writes that file. Choose another name.")
            taken.add(path.resolve())
        if self.plot:
            figure.check_figure(self.plot)
        if self.servo_csv:
            tables.check_servos(scene, self.servo_csv)


class _Failures(list[str]):
    """So that one file that cannot be written does not cost the others."""

    @contextmanager
    def noted(self) -> Iterator[None]:
        try:
            yield
        except OutputError as error:
            self.append(str(error))

    def check(self) -> None:
        if self:
            raise OutputError(" ".join(self))


def play_and_write(
    scene: Scene,
    outputs: Outputs,
    theme_name: str,
    progress_of: Callable[[str], AbstractContextManager[Progress]],
    warn: Callable[[str], object],
    rate: float = DEFAULT_RATE,
    more: Sequence[Listener] = (),
    code: UserCode | None = None,
) -> Played:
    servo_log = Log(scene.arm, tables.SERVO_RATE)
    listeners: list[Listener] = [*more, servo_log] if outputs.servo_csv else [*more]
    with progress_of("Simulating") as progress:
        played = play(scene, rate, listeners, progress, code)
    failures = _Failures()
    with failures.noted():
        write(scene, played.rows, played.film, outputs, theme_name, progress_of)
    if outputs.servo_csv:
        if fault := first_problem(scene) or first_mishap(played):
            warn(f"{outputs.servo_csv} was not written, because of step {fault[0]}: {fault[1]}")
        else:
            with failures.noted():
                for warning in tables.write_servos(outputs.servo_csv, scene, servo_log.rows()):
                    warn(warning)
    failures.check()
    return played


def write(
    scene: Scene,
    rows: Rows,
    film: Film,
    outputs: Outputs,
    theme_name: str,
    progress_of: Callable[[str], AbstractContextManager[Progress]],
) -> None:
    """All but the servos' file, from a run that has ended."""
    failures = _Failures()
    if outputs.csv:
        with failures.noted():
            tables.write_log(outputs.csv, scene.arm, rows)
    if outputs.plot:
        with failures.noted():
            figure.write_figure(outputs.plot, scene, rows)
    if outputs.png or outputs.gif:
        from armsim.export import pictures  # pygame is loaded only for these

        theme = load_theme(theme_name)
        if outputs.png:
            with failures.noted():
                pictures.write_png(outputs.png, scene, theme, film)
        if outputs.gif:
            with failures.noted(), progress_of("Animating") as progress:
                pictures.write_gif(outputs.gif, scene, theme, film, progress)
    failures.check()
