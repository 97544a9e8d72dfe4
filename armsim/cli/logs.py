"""`armsim compare` and `armsim fit`."""

from argparse import Namespace
from typing import Any

import numpy as np

from armsim.analysis import fitting
from armsim.analysis.baseline import baseline
from armsim.analysis.replay import Comparison, mean_errors, replay
from armsim.analysis.unknowns import WHOLE_ARM, settings
from armsim.arrays import Array
from armsim.cli.log_reading import read_logs
from armsim.cli.opening import open_scene
from armsim.cli.output import plain, print_json, progress_bar, table, warn
from armsim.errors import OutputError, one_line
from armsim.export import figure
from armsim.files import check_output, writing
from armsim.formats.toml.edits import changed, moved_to, with_link_key
from armsim.formats.toml.reader import build_scene
from armsim.formats.toml.rewriting import scene_text
from armsim.formats.toml.schema import ArmTable
from armsim.formats.toml.source import Source, read_source
from armsim.formats.toml.writer import tidy, toml_value, written
from armsim.keys import keys_of
from armsim.scene.links import LinkSpec
from armsim.scene.recording import Recording
from armsim.scene.scene import Scene
from armsim.scene.validation import context_of
from armsim.units import figures, number


def _replayed(scene: Scene, logs: list[Recording]) -> list[Comparison]:
    comparisons = []
    with progress_bar("Replaying") as progress:
        for log in logs:
            comparisons.append(replay(scene, log))
            progress(len(comparisons) / len(logs))
    return comparisons


def _weights(scene: Scene) -> Array:
    """For a mean in degrees, over the joints that turn. If all of them slide, it is a length."""
    counts = ~np.array(scene.arm.sliding) | all(scene.arm.sliding)
    return np.asarray(counts / scene.arm.scales / counts.sum())


def _mean_error(scene: Scene, comparisons: list[Comparison]) -> float:
    return float(mean_errors(comparisons) @ _weights(scene))


def _text(scene: Scene, error: float) -> str:
    return figures(error) + (f" {scene.unit}" if all(scene.arm.sliding) else "°")


def _error_text(scene: Scene, comparisons: list[Comparison]) -> str:
    return _text(scene, _mean_error(scene, comparisons))


def _baseline_text(scene: Scene, logs: list[Recording]) -> str:
    if not (found := baseline(logs, _weights(scene))):
        return ""
    error = _text(scene, float(found.errors @ _weights(scene)))
    return (
        f"\nWith no physics, the command itself, {number(1000 * found.lag, 0)} ms late, is {error} from it."
    )


def _errors_json(scene: Scene, comparisons: list[Comparison]) -> dict[str, Any]:
    worst = np.max([each.errors.max(axis=0) for each in comparisons], axis=0)
    return {
        "mean_error": plain(_mean_error(scene, comparisons)),
        "joint_mean_errors": plain(mean_errors(comparisons) / scene.arm.scales),
        "joint_worst_errors": plain(worst / scene.arm.scales),
    }


def compare(options: Namespace) -> int:
    """`armsim compare`: how far the scene's replays are from real logs."""
    scene = open_scene(options)
    if options.plot:
        check_output(options.plot, [*scene.files, *options.logs])
        figure.check_figure(options.plot)
    comparisons, arm = _replayed(scene, read_logs(scene, options)), scene.arm
    if options.plot:
        figure.write_comparison(options.plot, scene, comparisons)
    if options.json:
        each = [{"file": one.log.source, **_errors_json(scene, [one])} for one in comparisons]
        found = baseline([one.log for one in comparisons], _weights(scene))
        plainest = {"baseline_error": found and plain(float(found.errors @ _weights(scene)))}
        print_json(
            {**_errors_json(scene, comparisons), "joint_names": arm.joint_names, "logs": each, **plainest}
        )
        return 0
    rows = [["log", "commands", "joint", "mean error", "worst error"]]
    for one in comparisons:
        lead = [one_line(one.log.source), "torques" if one.log.setpoints is None else "setpoints"]
        for joint, errors in enumerate(one.errors.T):
            sizes = [arm.joint_text(joint, float(size), 2) for size in (errors.mean(), errors.max())]
            rows.append([*(["", ""] if joint else lead), str(joint + 1), *sizes])
    print(table(rows, left=(0, 1)))
    print(f"\nThe simulated arm is {_error_text(scene, comparisons)} from the real one, on average.", end="")
    print(_baseline_text(scene, [one.log for one in comparisons]))
    return 0


def _as_written(
    scene: Scene, found: fitting.Fit, values: list[float]
) -> dict[tuple[int, tuple[str, ...]], Any]:
    shown = {}
    for (joint, keys), value in settings(found.unknowns, values).items():
        key = keys_of(ArmTable if joint == WHOLE_ARM else LinkSpec)[keys[0]].key
        key = keys_of(key.kind)[keys[1]].key if keys[1:] else key
        exact = written(value, key, context_of(scene.arm)._replace(sliding=(scene.arm.sliding[joint],)))
        rounded = [tidy(float(part), 4) for part in np.ravel(exact)]
        shown[joint, keys] = rounded if isinstance(exact, list) else rounded[0]
    return shown


def _check_destination(options: Namespace, scene: Scene) -> None:
    if options.output.suffix.lower() != ".toml":
        raise OutputError(f"{options.output}: the fitted values are a scene. End its name in .toml.")
    inputs = [*scene.files, *options.logs, *filter(None, [getattr(options, "calibration", None)])]
    check_output(options.output, inputs, options.force)


def _fitted_source(source: Source, scene: Scene, changes: dict[tuple[int, tuple[str, ...]], Any]) -> Source:
    fitted = source.table
    for (joint, keys), value in changes.items():
        if joint == WHOLE_ARM:
            fitted = changed(fitted, {("arm", *keys): value})
        else:
            fitted = with_link_key(fitted, joint, scene.specs[joint].joint, keys, value)
    return source._replace(table=fitted)


def fit(options: Namespace) -> int:
    """`armsim fit`: fit the scene's values to real logs."""
    scene, source = open_scene(options), read_source(options.arm, options.tip, options.xacro)
    _check_destination(options, scene)
    logs = read_logs(scene, options)
    before = _replayed(scene, logs)
    with progress_bar("Fitting") as progress:
        found = fitting.fit(scene, logs, progress)
    keys = {
        unknown[:2]
        for unknown, value in zip(found.unknowns, found.values, strict=True)
        if value != unknown.start
    }
    old = _as_written(scene, found, [unknown.start for unknown in found.unknowns])
    new = {key: value for key, value in _as_written(scene, found, found.values).items() if key in keys}
    fitted = _fitted_source(source, scene, new)
    after = _replayed(build_scene(fitted), logs) if new else before
    if _mean_error(scene, after) >= _mean_error(scene, before):
        warn("no values explain these logs better than the scene's own, so it is written as it was.")
        fitted, new, after = source, {}, before
    with writing(options.output) as temporary:
        moved = moved_to(fitted.table, source.folder, options.output.resolve().parent)
        temporary.write_text(scene_text(moved, source.text), encoding="utf-8")
    loose = {unknown[:2] for unknown, pinned in zip(found.unknowns, found.pinned, strict=True) if not pinned}
    alike: dict[tuple[str, ...], list[str]] = {}
    for key, value in new.items():
        row = (
            ".".join(key[1]),
            toml_value(old[key]),
            toml_value(value),
            "not pinned down" if key in loose else "",
        )
        alike.setdefault(row, []).append("arm" if key[0] == WHOLE_ARM else str(key[0] + 1))
    rows = [
        ["joint", "value", "before", "after", ""],
        *([",".join(joints), *row] for row, joints in alike.items()),
    ]
    rows.append(["", "mean error", _error_text(scene, before), _error_text(scene, after), ""])
    print(table(rows, left=(0, 1, 4)) + _baseline_text(scene, logs))
    if unchanged := [
        name for name in dict.fromkeys(key[1] for key in old) if all(key[1] != name for key in new)
    ]:
        print(f"\nThe logs show no need to change these: {', '.join(map('.'.join, unchanged))}.")
    if loose & new.keys():
        print("Others can make up for the marked values. Log other loads, and a fall with the motors off.")
    print(
        f"\nWrote {one_line(str(options.output))}. Try it with `armsim compare` on a log that was not fitted."
    )
    return 0
