"""The boards that a scene may name."""

from collections.abc import Callable
from typing import NamedTuple

from armsim.hardware.board import Board
from armsim.hardware.feetech import Feetech
from armsim.hardware.firmata import Firmata
from armsim.hardware.pca9685 import Pca9685
from armsim.scene.scene import Scene

BOARDS: dict[str, Callable[[str, Scene], Board]] = {
    "firmata": Firmata,
    "pca9685": Pca9685,
    "feetech": Feetech,
}


def board_on(port: str, scene: Scene, name: str | None = None) -> Board:
    """That `name`, or else the scene's own. Raises SceneError unless the arm is fully wired for it."""
    return BOARDS[name or scene.design.board](port, scene)


class BoardWords(NamedTuple):
    """How a board is put to the user, before there is one to ask."""

    label: str
    through: str  # what the servos are reached through
    address: str


WORDS = {
    "firmata": BoardWords("Arduino", "an Arduino that runs StandardFirmata or the follow sketch", "pin"),
    "pca9685": BoardWords("PCA9685", "a PCA9685, on an Arduino that runs StandardFirmata", "channel"),
    "feetech": BoardWords(
        "Bus servos", "Feetech STS servos that LeRobot has calibrated, as in an SO-101", "id"
    ),
}
