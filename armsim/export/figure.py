"""Figures for a lab report: a run's angles, errors and torques, or real logs against their replays."""

import importlib.util
from pathlib import Path
from typing import TYPE_CHECKING

from armsim.analysis.replay import Comparison
from armsim.errors import OutputError, install_hint
from armsim.files import writing
from armsim.render.theme import load_theme
from armsim.scene.scene import Scene
from armsim.simulation.log import Rows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# With no date in them, two runs give the same bytes.
_METADATA: dict[str, dict[str, None]] = {".png": {}, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
_LEAST_ERROR = 0.01  # degrees. On a finer scale, rounding would look like ringing.


def check_figure(path: Path) -> None:
    """Raise OutputError now if this kind of file cannot be drawn, or matplotlib is missing."""
    if path.suffix.lower() not in _METADATA:
        raise OutputError(f"{path}: a figure is PNG, SVG or PDF. End its name in .png, .svg or .pdf.")
    if importlib.util.find_spec("matplotlib") is None:
        raise OutputError(f"{path}: a plot needs matplotlib. {install_hint('matplotlib')}")


def _colour(joint: int) -> str:
    return "#{:02x}{:02x}{:02x}".format(*load_theme("light").joints[joint])


def _save(path: Path, figure: "Figure", scene: Scene) -> None:
    import matplotlib

    figure.suptitle(scene.name[:90], parse_math=False)
    if note := scene.arm.sliding_note:
        figure.supxlabel(note, fontsize="small")
    figure.align_ylabels()
    with writing(path) as temporary, matplotlib.rc_context({"svg.hashsalt": "armsim"}):
        figure.savefig(temporary, dpi=200, metadata=_METADATA[path.suffix.lower()])


def write_comparison(path: Path, scene: Scene, comparisons: list[Comparison]) -> None:
    """A row for each log: real against simulated, and the difference."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 1 + 2.6 * min(len(comparisons), 40)), layout="constrained")
    rows = figure.subplots(len(comparisons), 2, squeeze=False, width_ratios=(3, 2))
    for (angle, error), (log, simulated) in zip(rows, comparisons, strict=True):
        times, real, ours = log.times - log.times[0], scene.arm.shown(log.angles), scene.arm.shown(simulated)
        for joint in range(scene.arm.joint_count):
            angle.plot(times, real[:, joint], color=_colour(joint), label=f"joint {joint + 1}, real")
            error.plot(times, ours[:, joint] - real[:, joint], color=_colour(joint), linewidth=1)
        angle.plot(times, ours, color="black", linestyle="--", linewidth=0.9)[0].set_label("simulated")
        angle.set_title(Path(log.source).name[-60:], loc="left", fontsize="medium", parse_math=False)
        for axes, label in ((angle, "Angle (°)"), (error, "Simulated − real (°)")):
            axes.set(xlabel="Time (s)", ylabel=label, xmargin=0)
            axes.grid(alpha=0.3)
    rows[0, 1].legend(
        *rows[0, 0].get_legend_handles_labels(),
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=3,
        frameon=False,
    )
    _save(path, figure, scene)


def write_figure(path: Path, scene: Scene, rows: Rows) -> None:
    """Each joint's angle, error and torque against time."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 7.5), layout="constrained")
    angle, error, torque = figure.subplots(3, sharex=True)
    angles, setpoints = scene.arm.shown(rows.joints), scene.arm.shown(rows.setpoints)
    for joint, limit in enumerate(scene.body.max_torques.tolist()):
        colour = _colour(joint)
        angle.plot(rows.time, angles[:, joint], color=colour, label=f"joint {joint + 1}")
        error.plot(rows.time, setpoints[:, joint] - angles[:, joint], color=colour)
        torque.plot(rows.time, rows.torques[:, joint], color=colour)
        for level in (-limit, limit):
            if (rows.torques[:, joint] / level).max() > 0.8:
                torque.axhline(level, color=colour, linestyle=":", linewidth=1)
                torque.set_title("dotted: max_torque", loc="right", fontsize="small")
    angle.plot(rows.time, setpoints, color="black", linestyle="--", linewidth=0.7)[0].set_label("setpoint")
    for axes, label in ((angle, "Angle (°)"), (error, "Setpoint − angle (°)"), (torque, "Torque (N·m)")):
        axes.set_ylabel(label)
        axes.grid(alpha=0.3)
        axes.margins(x=0)
    low, high = error.get_ylim()
    error.set_ylim(min(low, -_LEAST_ERROR), max(high, _LEAST_ERROR))
    torque.set_xlabel("Time (s)")
    angle.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=5, frameon=False)
    _save(path, figure, scene)
