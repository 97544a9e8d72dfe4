"""A robot-arm simulator. Angles are in radians here, and everything else is in SI units."""

from armsim.api import load_arm, run
from armsim.errors import ArmsimError, SceneError, Unreachable
from armsim.formats.toml.reader import load_scene
from armsim.kinematics.dh import DHArm
from armsim.kinematics.planar import PlanarArm
from armsim.scene.commands import Grip, LineTo, MoveJoints, MoveTo, Payload, Pick, Place, Push, Torques
from armsim.simulation.simulation import Simulation
from armsim.viewer import show

__version__ = "0.1.0"
__all__ = [
    "ArmsimError",
    "DHArm",
    "Grip",
    "LineTo",
    "MoveJoints",
    "MoveTo",
    "Payload",
    "Pick",
    "Place",
    "PlanarArm",
    "Push",
    "SceneError",
    "Simulation",
    "Torques",
    "Unreachable",
    "load_arm",
    "load_scene",
    "run",
    "show",
]
