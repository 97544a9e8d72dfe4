"""`armsim run`."""

import sys
from argparse import Namespace
from contextlib import redirect_stdout

from armsim.analysis.goals import GoalMeter
from armsim.cli.opening import open_scene
from armsim.cli.output import print_json, progress_bar, warn
from armsim.cli.report import report_json, report_text
from armsim.export.results import Outputs, play_and_write
from armsim.usercode.loading import load_code


def run(options: Namespace) -> int:
    """`armsim run`: play a scene with no window, write its files, and report."""
    scene, outputs = open_scene(options), Outputs(*(getattr(options, name) for name in Outputs._fields))
    outputs.check(scene, *filter(None, [options.code]))
    meter = GoalMeter(scene)
    listeners = [meter] if scene.lesson else []
    with redirect_stdout(sys.stderr if options.json else sys.stdout):  # their prints must not spoil the JSON
        code = options.code and load_code(options.code)
        played = play_and_write(
            scene, outputs, options.theme, progress_bar, warn, options.rate, listeners, code
        )
    checks = meter.checks(played.simulation.reports)
    if options.json:
        print_json(report_json(played) | ({"goals": [check._asdict() for check in checks]} if checks else {}))
    else:
        goals = "".join(f"\nGoal {'met' if check.met else 'not met'}: {check}." for check in checks)
        print(report_text(played) + goals)
    return 0 if played.ok else 1
