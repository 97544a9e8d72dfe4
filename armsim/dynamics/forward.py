"""Forward dynamics, in the joints' own coordinates: how torques and impulses move them."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from armsim.dynamics.body import Body
from armsim.dynamics.gauss_seidel import Row
from armsim.dynamics.model import Model
from armsim.kinematics.vectors import solve_symmetric
from armsim.unroll import Function, Scalar, Unrolled


class Plant(NamedTuple):
    """All of a body that is written into its unrolled code. `load` is its payload, then gravity."""

    model: Model
    dampings: tuple[float, ...]
    rotors: tuple[float, ...]
    firsts: tuple[int, ...]

    @classmethod
    def of(cls, body: Body) -> "Plant":
        return cls(body.model, tuple(body.dampings.tolist()), tuple(body.rotors.tolist()), body.firsts)

    def shaft(self, joint: int) -> range:
        """The joints whose angles add up to that of this joint's motor."""
        return range(self.firsts[joint], joint + 1)

    def masses(self, q: list[Scalar], payload: Scalar) -> list[list[Scalar]]:
        """M, with the rotors' inertia."""
        matrix = self.model.masses_of(q, payload)
        for joint, rotor in enumerate(self.rotors):
            for row in self.shaft(joint):
                for column in self.shaft(joint):
                    matrix[row][column] += rotor
        return matrix

    def accelerations(
        self, q: list[Scalar], speeds: list[Scalar], torques: list[Scalar], *load: Scalar
    ) -> list[Scalar]:
        """q̈ = M⁻¹·(τ − b − damping·q̇)."""
        bias = self.model.torques_of(q, speeds, [0.0] * len(q), *load)
        spare = [
            t - b - d * speed for t, b, d, speed in zip(torques, bias, self.dampings, speeds, strict=True)
        ]
        return solve_symmetric(self.masses(q, load[0]), spare)

    def mobility(self, q: list[Scalar], payload: Scalar) -> list[list[Scalar]]:
        """M⁻¹."""
        matrix, joints = self.masses(q, payload), range(len(q))
        return [solve_symmetric(matrix, [float(i == j) for j in joints]) for i in joints]


@lru_cache(maxsize=8)
def _accelerations(plant: Plant) -> Unrolled:
    return Unrolled(plant.accelerations, [plant.model.count] * 3, settings=2)


@lru_cache(maxsize=8)
def _mobility(plant: Plant) -> Unrolled:
    return Unrolled(
        lambda *at: [entry for row in plant.mobility(*at) for entry in row], [plant.model.count], settings=1
    )


@lru_cache(maxsize=8)
def _rigid_terms(plant: Plant) -> Unrolled:
    def terms(q: list[Scalar], speeds: list[Scalar], *load: Scalar) -> list[Scalar]:
        bias = plant.model.torques_of(q, speeds, [0.0] * len(q), *load)
        return [*bias, *(entry for row in plant.mobility(q, load[0]) for entry in row)]

    return Unrolled(terms, [plant.model.count] * 2, settings=2)


def rigid_terms(body: Body) -> Function:
    """Each joint's value, then speeds -> the bias torques b, and then the rows of M⁻¹."""
    return _rigid_terms(Plant.of(body)).for_floats(body.payload, body.gravity)


def accelerator(body: Body) -> Function:
    """Each joint's value, then speeds, then torques, as floats -> accelerations."""
    return _accelerations(Plant.of(body)).for_floats(body.payload, body.gravity)


@lru_cache(maxsize=8)
def mobility_of(body: Body) -> Callable[[Sequence[float]], list[Row]]:
    """q -> the rows of M⁻¹."""
    inverse, count = _mobility(Plant.of(body)).for_floats(body.payload), len(body.links)

    def rows(q: Sequence[float]) -> list[Row]:
        entries = inverse(*q)
        return [entries[row : row + count] for row in range(0, count * count, count)]

    return rows
