"""`armsim run`."""

from argparse import Namespace
from pathlib import Path

from armsim.cli.opening import open_scene
from armsim.cli.output import print_json, progress_bar, warn
from armsim.cli.report import report_json, report_text
from armsim.errors import OutputError
from armsim.export import figure, tables
from armsim.files import check_output
from armsim.hardware.rehearsal import first_problem
from armsim.scene.scene import Scene
from armsim.simulation.log import Log
from armsim.simulation.runner import play
from armsim.simulation.simulation import Listener


def _check_outputs(options: Namespace, scene: Scene) -> None:
    paths: list[Path] = [getattr(options, name) for name in ("csv", "png", "gif", "plot", "servo_csv")]
    taken = set(scene.files)
    for path in filter(None, paths):
        check_output(path, scene.files)
        if path.resolve() in taken:
            raise OutputError(f"{path}: this run already reads or writes that file. Choose another name.")
        taken.add(path.resolve())
    if options.plot:
        figure.check_figure(options.plot)
    if options.servo_csv:
        tables.check_servos(scene, options.servo_csv)


def run(options: Namespace) -> int:
    scene = open_scene(options)
    _check_outputs(options, scene)
    servo_log = Log(scene.arm, tables.SERVO_RATE)
    listeners: list[Listener] = [servo_log] if options.servo_csv else []
    if options.png or options.gif:  # pygame is loaded only for these
        from armsim.export import pictures
        from armsim.render.poster import Poster
        from armsim.render.theme import load_theme

        theme = load_theme(options.theme)
        poster = Poster(scene, theme, pictures.PNG_SIZE, still=True)
        listeners += [poster] if options.png else []
    with progress_bar("Simulating") as progress:
        played = play(scene, options.rate, listeners, progress)
    if options.csv:
        tables.write_log(options.csv, scene.arm, played.rows)
    if options.servo_csv:
        if fault := first_problem(scene):
            warn(f"{options.servo_csv} was not written, because of step {fault[0]}: {fault[1]}")
        else:
            for warning in tables.write_servos(options.servo_csv, scene, servo_log.rows()):
                warn(warning)
    if options.png:
        pictures.write_png(options.png, poster, played.simulation)
    if options.plot:
        figure.write_figure(options.plot, scene, played.rows)
    if options.gif:
        with progress_bar("Animating") as progress:
            pictures.write_gif(options.gif, scene, theme, played.simulation.time, progress)
    if options.json:
        print_json(report_json(played))
    else:
        print(report_text(played))
    return 0 if played.ok else 1
