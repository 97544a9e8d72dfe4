"""Unrolled code gives what the same arithmetic gives on plain floats."""

import math
import operator
import random

import numpy as np
import pytest

from armsim import unroll
from armsim.unroll import Unrolled

CONSTANTS = [0.0, 1.0, -1.0, 2.5, -0.125, np.float64(3.0), 2]


def formula(seed, maths):
    """A random calculation, rich in the zeros, ones, signs and repeats that are folded away."""
    operations = [
        operator.add,
        operator.sub,
        operator.mul,
        lambda a, b: -a,
        lambda a, b: a / (b * b + 1),
        lambda a, b: a / -(b * b + 1),
        lambda a, b: maths.sin(a) - maths.cos(b),
        lambda a, b: maths.sqrt(a * a + 1),
        lambda a, b: maths.atan2(a, -(b * b) + 50),
    ]

    def work(first, second, setting):
        chance, values = random.Random(seed), [*first, *second, setting, *CONSTANTS]
        for _ in range(30):
            values.append(chance.choice(operations)(chance.choice(values), chance.choice(values)))
        return values

    return work


def test_random_formulas_on_floats_and_arrays():
    first, second = (np.random.default_rng(size).uniform(-1, 1, (4, size)) for size in (2, 3))
    for seed in range(60):
        code = Unrolled(formula(seed, unroll), [2, 3], settings=1)
        expected = np.array([formula(seed, math)(a, b, 0.7) for a, b in zip(first, second, strict=True)])
        assert code.for_floats(0.7)(*first[0], *second[0]) == pytest.approx(expected[0], rel=1e-12)
        assert code.for_arrays(0.7)(first, second) == pytest.approx(expected, rel=1e-12)


def test_zeros_ones_repeats_and_unused_work_leave_no_code():
    def work(x):
        a, b = x
        unroll.cos(a)
        return [unroll.sin(a * b) * 1 + 0 * a + (b - b), -unroll.sin(b * a)]

    source = Unrolled(work, [2]).source
    assert [source.count(text) for text in ("sin", "cos", "*", "+")] == [1, 0, 1, 0]


def test_what_follows_from_the_settings_is_worked_out_on_binding():
    code = Unrolled(lambda x, setting: [x[0] * unroll.sqrt(setting)], [1], settings=1)
    assert "sqrt" not in code.source.partition("def run")[2]
    assert [code.for_floats(setting)(2.0) for setting in (9.0, 16.0)] == [(6.0,), (8.0,)]


def test_a_setting_may_be_a_function():
    code = Unrolled(lambda x, function: unroll.call(function, [-x[0], 4.0], 2)[::-1], [1], settings=1)
    assert code.for_floats(divmod)(7.0) == (1.0, -2.0)


def test_a_long_sum_is_not_too_deep_for_the_parser():
    assert Unrolled(lambda x: [sum(x, 0.0)], [500]).for_floats()(*range(500)) == (499 * 250,)


def test_text_never_gets_into_the_code():
    with pytest.raises(ValueError, match="float"):
        Unrolled(lambda x: [x[0] + "print(1)"], [1])
