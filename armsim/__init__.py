"""A robot-arm simulator. Angles are in radians here, and everything else is in SI units."""

from armsim.errors import ArmsimError, SceneError, Unreachable
from armsim.kinematics.dh import DHArm
from armsim.kinematics.planar import PlanarArm

__version__ = "0.1.0"
__all__ = ["ArmsimError", "DHArm", "PlanarArm", "SceneError", "Unreachable"]
