"""Any DH table, against the textbook's matrices."""

import numpy as np
import pytest

from tests.kinematics.tables import FIVE, PANDA, SCARA, SKEW, SNAKE, UR5

any_table = pytest.mark.parametrize("table", [FIVE, UR5, PANDA, SCARA, SKEW, SNAKE], ids=repr)


@any_table
def test_the_tip_and_each_links_frame(table):
    arm, poses = table.arm(), table.poses(5)
    assert arm.fk(poses) == pytest.approx(np.array([table.fk(q) for q in poses]), abs=1e-12)
    for count, frame in enumerate(arm.frames(poses[0])):
        shorter = table._replace(rows=table.rows[:count])
        assert frame == pytest.approx(shorter.fk(poses[0][:count]), abs=1e-12)


@any_table
def test_the_jacobian_is_the_slope_of_the_tips_frame(table):
    (q,), h = table.poses(1), 1e-6
    for column, step in zip(table.arm().jacobian(q).T, h * np.eye(len(q)), strict=True):
        slope = (table.fk(q + step) - table.fk(q - step)) / (2 * h)
        spin = slope[:3, :3] @ table.fk(q)[:3, :3].T
        assert column == pytest.approx([*slope[:3, 3], spin[2, 1], spin[0, 2], spin[1, 0]], abs=1e-8)
