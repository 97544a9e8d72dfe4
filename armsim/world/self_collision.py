"""Which pieces of an arm may hit one another. Planning, contact and `armsim ik` all go by this one list."""

from dataclasses import replace
from functools import lru_cache
from itertools import combinations

import numpy as np

from armsim.kinematics.chain import GROUND
from armsim.world import gjk
from armsim.world.collision_model import CollisionModel, Piece
from armsim.world.environment import Environment
from armsim.world.hulls import Hull
from armsim.world.world import World

_SAMPLES = 100
_ALWAYS = 0.75  # of all poses. Two hulls that touch in more are built so, as at a wrist or round a linkage.


def _is_finger(piece: Piece) -> bool:
    return bool(piece.hull and piece.hull.fingers)


def _can_meet(model: CollisionModel, outer: Piece, inner: Piece) -> bool:
    """Links that are joined, or all but joined, always overlap."""
    chain = model.arm.chain
    if outer.joint == inner.joint:
        return False
    if not (outer.hull or inner.hull):
        gap = outer.span[0] - inner.span[1]
        links = [sum(driven <= piece.joint for driven in chain.driven) for piece in (outer, inner)]
        return links[0] > max(links[1], 1) + 1 and gap > 1.5 * (outer.radius + inner.radius)
    if outer.held and not inner.hull:
        return (
            chain.joints[outer.joint].parent != inner.joint
            and model.length - inner.span[1] > 1.5 * inner.radius
        )
    if outer.held or _is_finger(outer):
        return True
    solid, parent = {piece.joint for piece in model.wholes}, chain.joints[outer.joint].parent
    while parent != GROUND and parent not in solid:
        parent = chain.joints[parent].parent
    return parent != inner.joint


def _candidates(model: CollisionModel, pieces: list[Piece]) -> list[tuple[int, int]]:
    """(outer, inner), as indices of `pieces`."""
    wholes = {piece.source: piece for piece in model.wholes}
    order = sorted(range(len(pieces)), key=lambda index: pieces[index].joint)
    return [
        (outer, inner)
        for inner, outer in combinations(order, 2)
        if _can_meet(model, wholes[pieces[outer].source], wholes[pieces[inner].source])
    ]


@lru_cache(maxsize=8)
def _always_touching(bare: Environment) -> frozenset[tuple[Hull | int, Hull | int]]:
    model, arm = CollisionModel(bare), bare.arm
    pieces = model.pieces
    pairs = [pair for pair in _candidates(model, pieces) if pieces[pair[0]].hull or pieces[pair[1]].hull]
    if not pairs:
        return frozenset()
    lows, highs = np.transpose(arm.spans)
    poses = np.random.default_rng(0).uniform(lows, highs, (_SAMPLES, arm.joint_count))
    frames, vertices = arm.joint_frames(poses)[:, :, :3], gjk.packed([piece.vertices for piece in pieces])
    joints, skins = np.array([piece.joint for piece in pieces]), np.array([piece.skin for piece in pieces])
    sides, middles = np.transpose(pairs), np.mean(model.ends(poses), axis=0)
    outer, inner = (
        gjk.Placed(vertices, np.tile(side, _SAMPLES), frames[:, joints[side]].reshape(-1, 3, 4))
        for side in sides
    )
    guesses = (middles[..., sides[0]] - middles[..., sides[1]]).reshape(3, -1)
    touch = np.tile(skins[sides].sum(axis=0) + bare.touch, _SAMPLES)
    touching = gjk.separation(outer, inner, guesses, bare.touch / 10, touch).distances < touch
    shares = touching.reshape(_SAMPLES, -1).mean(axis=0)
    return frozenset(
        (pieces[a].source, pieces[b].source)
        for (a, b), share in zip(pairs, shares, strict=True)
        if share > _ALWAYS
    )


def self_pairs(model: CollisionModel) -> list[tuple[int, int]]:
    """Indices of the model's pieces, the one further from the base first."""
    environment, pieces = model.environment, model.pieces
    if not environment.world.self_collision:
        return []
    excused: frozenset[tuple[Hull | int, Hull | int]] = frozenset()
    if environment.hulls:
        bare = Environment(environment.arm, environment.radii, World(), False, (), environment.hulls)
        excused = _always_touching(replace(bare, opening=bare.rest_opening))
    return [
        (a, b) for a, b in _candidates(model, pieces) if (pieces[a].source, pieces[b].source) not in excused
    ]
