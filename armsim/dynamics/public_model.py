"""The arm's dynamics, as a user's controller sees them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from armsim.arrays import Array, Shared
from armsim.dynamics.body import Body
from armsim.errors import InputError


@dataclass(frozen=True, repr=False)
class DynamicsModel(Shared):
    """τ = M(q)·q̈ + c(q, q̇) + g(q): what the motors must give, with their rotors, damping and the payload.

    Each takes one pose or an array of them. Dry friction is left out.
    """

    _body: Body

    def _checked(self, values: ArrayLike, name: str) -> Array:
        count = len(self._body.links)
        try:
            array = np.atleast_1d(np.asarray(values, dtype=float))
        except (TypeError, ValueError):
            array = np.empty(0)
        if array.shape[-1] != count:
            raise InputError(f"{name} must have {count} numbers, one for each joint.")
        return array

    def mass_matrix(self, q: ArrayLike) -> Array:
        """(..., n) -> (..., n, n)."""
        body = self._body
        return body.mass_matrix(self._checked(q, "q")) @ body.shafts(np.eye(len(body.links))).T

    def gravity(self, q: ArrayLike) -> Array:
        """The torques that hold the arm still."""
        return self._body.torques(self._checked(q, "q"))

    def inverse_dynamics(self, q: ArrayLike, speeds: ArrayLike, accelerations: ArrayLike) -> Array:
        """The torques that give those accelerations."""
        rates = self._checked(speeds, "speeds"), self._checked(accelerations, "accelerations")
        return self._body.torques(self._checked(q, "q"), *rates)
