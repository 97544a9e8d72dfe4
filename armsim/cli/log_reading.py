"""The logs that `compare` and `fit` are given, read as their options say."""

from argparse import Namespace

from armsim.formats.csv.logs import read_log
from armsim.scene.recording import Recording
from armsim.scene.scene import Scene


def read_logs(scene: Scene, options: Namespace) -> list[Recording]:
    """One for each file, or for each episode of a file that has several."""
    scene.body  # noqa: B018 (an arm that cannot be simulated is refused before its logs are)
    return [read_log(path, scene.arm.unit, scene.arm.sliding) for path in options.logs]
