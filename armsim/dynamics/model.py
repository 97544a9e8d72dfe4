"""One arm's rigid bodies, with their equations unrolled. Payload and gravity are settings of that code."""

from collections.abc import Sequence
from functools import cached_property, lru_cache

from armsim.dynamics.inertia import Inertia
from armsim.dynamics.newton_euler import mass_matrix, newton_euler
from armsim.kinematics import vectors as v
from armsim.kinematics.chain import Chain
from armsim.unroll import Scalar, Unrolled


class Model:
    """A chain, and an inertia on each joint. `torques`, `weights` and `masses` are τ, g and M, unrolled."""

    def __init__(self, chain: Chain, bodies: tuple[Inertia, ...], up: v.Vector) -> None:
        self.chain, self.bodies, self.up, self.count = chain, bodies, up, len(chain.driven)

    def loaded(self, payload: Scalar) -> list[Inertia]:
        """The inertias, with a point mass at the tip."""
        bodies, last = list(self.bodies), self.chain.last
        bodies[last] = bodies[last].plus(Inertia.of(payload, self.chain.tip.translation))
        return bodies

    def torques_of(
        self,
        q: Sequence[Scalar],
        speeds: Sequence[Scalar],
        accelerations: Sequence[Scalar],
        payload: Scalar,
        gravity: Scalar,
    ) -> list[Scalar]:
        """Inverse dynamics."""
        return newton_euler(
            self.chain, self.loaded(payload), q, speeds, accelerations, v.scale(self.up, gravity)
        )

    def masses_of(self, q: Sequence[Scalar], payload: Scalar) -> list[list[Scalar]]:
        """The mass matrix."""
        return mass_matrix(self.chain, self.loaded(payload), q)

    @cached_property
    def torques(self) -> Unrolled:
        return Unrolled(self.torques_of, [self.count] * 3, settings=2)

    @cached_property
    def weights(self) -> Unrolled:
        rest = [0.0] * self.count
        return Unrolled(lambda q, *load: self.torques_of(q, rest, rest, *load), [self.count], settings=2)

    @cached_property
    def masses(self) -> Unrolled:
        return Unrolled(
            lambda *at: [entry for row in self.masses_of(*at) for entry in row], [self.count], settings=1
        )


model_of = lru_cache(maxsize=8)(Model)
