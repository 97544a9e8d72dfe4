import numpy as np
import pytest

from armsim.kinematics.ik.seed_table import SeedTable
from tests.kinematics.tables import FIVE, PANDA, SKEW, UR5


@pytest.mark.parametrize("table", [FIVE, UR5, PANDA, SKEW], ids=repr)
def test_a_seed_is_far_nearer_than_the_best_of_as_many_random_poses(table):
    seeds, frames = SeedTable(table.arm()), np.array([table.fk(q) for q in table.poses(2000, seed=7)])
    gaps = []
    for target in map(table.fk, table.poses(30, seed=8)):
        seed = next(seeds.seeds([*target[:3, 3], *target[:3, :3].ravel()]), table.poses(1)[0])
        assert table.allows(seed)
        weights = [0.3, 0.3, 0.3, 1 / table.arm().reach]
        apart = np.linalg.norm((np.array([table.fk(seed), *frames]) - target) * weights, axis=(1, 2))
        gaps.append((apart[0], apart[1:].min()))
    ours, random = np.median(gaps, axis=0)
    assert ours < 0.8 * random
