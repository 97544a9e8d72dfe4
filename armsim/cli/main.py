"""Arguments in, exit status out."""

import argparse
import math
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from armsim import __version__
from armsim.cli.output import warn
from armsim.cli.process import ReaderLeft, safe_streams
from armsim.errors import ArmsimError, InputError, SceneError, suggestion
from armsim.kinematics.ik.targets import AUTO
from armsim.resources import bundled_scenes
from armsim.scene.links import BOARD_NAMES
from armsim.scene.pid import ANGLES, LENGTHS, OUTPUTS
from armsim.signals import stopping_tidily
from armsim.simulation.log import DEFAULT_RATE

BAD_INPUT, INTERRUPTED = 2, 130
_ARM = "a scene file, a URDF, a bundled scene's name, or link lengths such as 2,1,0.5"
_COMMANDS = {  # the module and its summary. Each module has a function named after the command.
    "run": ("running", "play a scene with no window, and report on it"),
    "fk": ("kinematics", "where the tip is, for given angles"),
    "ik": ("kinematics", "every pose that reaches a point, or why there is none"),
    "check": ("checking", "check a scene, and that each step can be reached; or check your own code"),
    "starter": ("starter", "print a Python file to fill in with your own fk, ik and control"),
    "tune": ("tuning", "search for PID gains, and print them as TOML"),
    "scenes": ("checking", "list the bundled scenes, or print one to start from"),
    "urdf": ("checking", "print the arm as a URDF"),
    "motors": ("motors", "list the catalogue's motors, or which of them would do for an arm"),
    "compare": ("logs", "replay a real arm's logs, and say how far off the simulation is"),
    "fit": ("logs", "write the scene with the values that explain a real arm's logs best"),
    "drive": ("driving", "play a scene on a real arm"),
    "sketch": ("sketching", "print an Arduino sketch that plays a scene, or that armsim drives live"),
    "ports": ("driving", "list the serial ports"),
}
_RUN_ONLY = ("--json", "--rate", "--png", "--gif", "--plot", "--servo-csv")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        stray = re.match(r"unrecognized arguments: (--[\w-]+)", message)
        options = [option for action in self._actions for option in action.option_strings if len(option) > 2]
        mend = suggestion(stray[1], options) if stray else f"See `{self.prog} --help`."
        if stray and self.prog == "armsim" and stray[1] in _RUN_ONLY:
            mend = f"The window has no such option. Use `armsim run ARM {stray[1]}`."
        raise InputError(f"{message.rstrip('.')}. {mend}")


def _number(text: str) -> float:
    try:
        value = float(text.replace("−", "-").rstrip(",°"))
    except ValueError:
        value = math.nan
    if not abs(value) <= 1e9:
        raise argparse.ArgumentTypeError(f'"{text.strip()}" is not a usable number. Write one such as -1.5')
    return value


def _phi(text: str) -> float | str:
    return AUTO if text.strip().lower() == AUTO else _number(text)


def _path(text: str) -> Path:
    return Path(os.path.expanduser(text.strip()))  # noqa: PTH111 (Path.expanduser raises on an unknown user)


def build_parser(command: str | None) -> argparse.ArgumentParser:
    """`command` is None for the window."""
    if command is None:
        listing = "\n".join(f"  armsim {name:8}{summary}" for name, (_, summary) in _COMMANDS.items())
        parser = _Parser(
            prog="armsim",
            description="Open the simulator's window, and play the scene's steps if it has any.",
            epilog=f"other commands, each with its own --help:\n{listing}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        parser.add_argument("arm", nargs="?", metavar="ARM", type=str.strip, help=_ARM)
        parser.add_argument("--version", action="version", version=f"armsim {__version__}")
    else:
        parser = _Parser(prog=f"armsim {command}", description=_COMMANDS[command][1], allow_abbrev=False)
    add = parser.add_argument
    if command == "ports":
        return parser
    if command == "scenes":
        add("name", nargs="?", metavar="NAME", help="the scene to print")
    elif command:
        add(
            "arm",
            nargs="?" if command in ("motors", "sketch") else None,
            metavar="ARM",
            type=str.strip,
            help=_ARM,
        )
    if command != "scenes":
        add("--tip", metavar="LINK", help="the link of a URDF that the arm ends at")
        add("--xacro", action="store_true", help="expand a xacro file, which runs the code in it")
    if command == "fk":
        add("angles", nargs="+", type=_number, metavar="ANGLE", help="one for each joint, in degrees")
        add("--servo", action="store_true", help="the angles are servo angles")
    if command == "ik":
        add("point", nargs="+", type=_number, metavar="X Y [Z]", help="the target, in the scene's unit")
        add("--phi", type=_phi, metavar="DEG", help="the tool's direction, or auto for a comfortable one")
        add("--rpy", nargs=3, type=_number, metavar=("R", "P", "Y"), help="the tip's whole orientation")
        add("--explain", action="store_true", help="show the working, line by line")
    if command in ("compare", "fit"):
        add("logs", nargs="+", type=_path, metavar="LOG", help="a CSV or Parquet file of angles and commands")
        units = ("deg", "rad", "ticks")
        add("--angles", choices=units, type=str.lower, help="the unit that a log leaves out")
        add(
            "--columns",
            action="append",
            default=[],
            metavar="KIND=PATTERN",
            help='which columns are the time, angle, setpoint or torque, as in "angle=actual_q_*"',
        )
        add("--calibration", type=_path, metavar="FILE", help="LeRobot's, for a log in units of -100 to 100")
    if command == "tune":
        add("--output", choices=OUTPUTS, help="what the gains give (default: as in the scene)")
        add("--per", choices=[*ANGLES, *LENGTHS], help="the unit of their error (default: as in the scene)")
        add("--integral-limit", type=_number, metavar="SIZE", help="bound the I term, in the output's unit")
    if command == "compare":
        add("--plot", type=_path, metavar="FILE", help="real against simulated: .png, .svg or .pdf")
    if command == "fit":
        add("--output", type=_path, required=True, metavar="FILE", help="the scene to write")
        add("--force", action="store_true", help="replace that scene if it is there, unless it is an input")
    if command in ("fk", "ik", "run", "motors", "compare"):
        add("--json", action="store_true", help="print the result as JSON")
    if command in (None, "run"):
        add("--csv", type=_path, metavar="FILE", help="log angles, setpoints, torques and the tip")
        add(
            "--theme",
            choices=("dark", "light"),
            type=str.lower,
            default="dark" if command else None,
            help=f"colours (default: {'dark' if command else 'the last chosen, at first dark'})",
        )
    if command in (None, "run", "check"):
        add("--code", type=_path, metavar="FILE", help="a Python file with your own fk, ik or control")
    if command in (None, "drive"):
        add(
            "--port", required=bool(command), help="the serial port of a real arm's board; see `armsim ports`"
        )
    if command in (None, "drive", "sketch"):
        add(
            "--board",
            choices=BOARD_NAMES,
            type=str.lower,
            help="what drives the servos, in place of the scene's",
        )
    if command == "sketch":
        add("--follow", action="store_true", help="a sketch that armsim drives live, for any arm")
        add("--output", type=_path, metavar="FILE", help="write this .ino file, and print nothing")
    if command in (None, "drive"):
        add("--yes", action="store_true", help="do not ask before the real arm's first pulse")
    if command == "drive":
        add("--log", type=_path, metavar="FILE", help="on a bus, write what was sent and measured")
        add("--limp", action="store_true", help="play nothing, and switch the servos off")
    if command == "run":
        add(
            "--rate",
            type=_number,
            default=DEFAULT_RATE,
            metavar="HZ",
            help="rows a second in the log (default: 100)",
        )
        add("--png", type=_path, metavar="FILE", help="a picture of the end, with the traces")
        add("--gif", type=_path, metavar="FILE", help="an animation")
        add("--plot", type=_path, metavar="FILE", help="a figure for a report: .png, .svg or .pdf")
        add("--servo-csv", type=_path, metavar="FILE", help="the planned servo angles and pulses at 50 Hz")
    return parser


def _dispatch(arguments: list[str]) -> int:
    # argparse takes -1e-3 and -2,1 for options. With a space in front they are plainly values.
    arguments = [
        f" {word}" if re.match(r"-(\.?\d|inf|nan)", word, re.IGNORECASE) else word for word in arguments
    ]
    if arguments[:1] == ["help"]:
        arguments = [*arguments[1:], "--help"]
    command = arguments[0].lower() if arguments and arguments[0].lower() in _COMMANDS else None
    if command:
        options = build_parser(command).parse_intermixed_args(arguments[1:])
        status: int = getattr(import_module(f"armsim.cli.{_COMMANDS[command][0]}"), command)(options)
        return status
    first = arguments[0] if arguments else ""
    if re.fullmatch(r"[A-Za-z][\w-]*", first) and not any(Path().glob(f"{first}*")):
        known = [*_COMMANDS, *bundled_scenes()]
        if first.lower().replace("_", "-") not in known:
            raise SceneError(
                f'"{first}"', f"no command, file or bundled scene has this name. {suggestion(first, known)}"
            )
    options = build_parser(None).parse_args(arguments)
    from armsim.window.editing.document import SceneDocument
    from armsim.window.launch import open_window

    def read() -> SceneDocument:
        document = (
            SceneDocument.open(options.arm, options.tip, options.xacro)
            if options.arm
            else SceneDocument.bare("three-link")
        )
        for note in document.scene.notes:
            warn(note)
        return document

    name = options.arm or "three-link"
    open_window(
        name, read, options.csv, options.theme, options.port, options.yes, options.code, options.board
    )
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    with safe_streams(), stopping_tidily():
        try:
            try:
                return _dispatch(list(sys.argv[1:] if arguments is None else arguments))
            finally:
                sys.stdout.flush()  # also after --help, which leaves by SystemExit
        except ArmsimError as error:
            print(f"armsim: {error}", file=sys.stderr)
            return BAD_INPUT
        except KeyboardInterrupt:
            print("armsim: stopped.", file=sys.stderr)
            return INTERRUPTED
        except ReaderLeft:
            return 0
