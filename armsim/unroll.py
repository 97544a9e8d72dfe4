"""Turns plain arithmetic into straight-line code for one arm.

The kinematics and dynamics are written once, as the textbook's loops over 3-vectors. Run on `Symbol`s
instead of floats, those loops leave a record of each operation, with zeros and ones folded away and
nothing worked out twice. For a planar arm, that leaves about what one would derive by hand.

The same source serves floats, for the 1 ms tick, and numpy arrays, for batches. Only numbers and names
made here go into it, never text from a file.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

Scalar = Any  # a float, an array or a Number
Function = Callable[..., tuple[Any, ...]]

_FOR_FLOATS: dict[str, Any] = {"sin": math.sin, "cos": math.cos, "sqrt": math.sqrt, "atan2": math.atan2}
_FOR_FLOATS |= {"abs": abs, "clip": lambda x, low, high: low if x < low else high if x > high else x}
_FOR_ARRAYS: dict[str, Any] = {"sin": np.sin, "cos": np.cos, "sqrt": np.sqrt, "atan2": np.arctan2}
_FOR_ARRAYS |= {"abs": np.abs, "clip": np.clip}
_DEEPEST = 60  # brackets in one expression, well inside what Python's parser takes


class _Record:
    """Operations in order. Each is a pattern, and the indices of those whose results fill it."""

    def __init__(self) -> None:
        self.operations: list[tuple[str, tuple[int, ...]]] = []
        self.varies: list[bool] = []  # False for what follows from the settings alone
        self._known: dict[tuple[str, tuple[int, ...]], int] = {}

    def add(self, pattern: str, *operands: int, varies: bool = False) -> int:
        key = pattern, operands
        index = self._known.get(key)
        if index is None:
            index = self._known[key] = len(self.operations)
            self.operations.append(key)
            self.varies.append(varies or any([self.varies[operand] for operand in operands]))  # noqa: C419
        return index


class Symbol:
    """Stands for sign × the result of one recorded operation. Keeping the sign apart makes −x free."""

    __slots__ = ("index", "record", "sign")
    __array_ufunc__ = None  # so that a numpy float leaves the operation to this class

    def __init__(self, record: _Record, index: int, sign: float = 1.0) -> None:
        self.record, self.index, self.sign = record, index, sign

    def _operand(self, other: Scalar) -> tuple[int, float]:
        if type(other) is Symbol:
            return other.index, other.sign
        return self.record.add(repr(abs(float(other)))), math.copysign(1.0, other)

    def __neg__(self) -> "Symbol":
        return Symbol(self.record, self.index, -self.sign)

    def __add__(self, other: Scalar) -> Scalar:
        if other == 0:
            return self
        (first, sign), (second, other_sign) = sorted([(self.index, self.sign), self._operand(other)])
        if sign == other_sign:
            return Symbol(self.record, self.record.add("({} + {})", first, second), sign)
        return (
            0.0 if first == second else Symbol(self.record, self.record.add("({} - {})", first, second), sign)
        )

    def __mul__(self, other: Scalar) -> Scalar:
        if type(other) is not Symbol and other in (0, 1, -1):
            return Symbol(self.record, self.index, self.sign * other) if other else 0.0
        index, sign = self._operand(other)
        return Symbol(
            self.record, self.record.add("({} * {})", *sorted((self.index, index))), self.sign * sign
        )

    def __truediv__(self, other: Scalar) -> Scalar:
        if type(other) is not Symbol:
            return self * (1 / other)
        return Symbol(
            self.record, self.record.add("({} / {})", self.index, other.index), self.sign * other.sign
        )

    def __rtruediv__(self, other: float) -> Scalar:
        if other == 0:
            return 0.0
        index, sign = self._operand(other)
        return Symbol(self.record, self.record.add("({} / {})", index, self.index), self.sign * sign)

    def __sub__(self, other: Scalar) -> Scalar:
        return self + -other

    def __rsub__(self, other: Scalar) -> Scalar:
        return -self + other

    __radd__, __rmul__ = __add__, __mul__


def _apply(name: str, *arguments: Scalar) -> Scalar:
    number = next((argument for argument in arguments if type(argument) is Symbol), None)
    if number is None:
        return _FOR_FLOATS[name](*arguments)
    indices, signs = zip(*map(number._operand, arguments), strict=True)
    pattern = f"{name}({', '.join('{}' if sign > 0 else '-{}' for sign in signs)})"
    return Symbol(number.record, number.record.add(pattern, *indices))


def sin(angle: Scalar) -> Scalar:
    return _apply("sin", angle)


def cos(angle: Scalar) -> Scalar:
    return _apply("cos", angle)


def sqrt(value: Scalar) -> Scalar:
    return _apply("sqrt", value)


def atan2(y: Scalar, x: Scalar) -> Scalar:
    return _apply("atan2", y, x)


def magnitude(value: Scalar) -> Scalar:
    """The absolute value."""
    return _apply("abs", value)


def clip(value: Scalar, low: Scalar, high: Scalar) -> Scalar:
    return _apply("clip", value, low, high)


def call(function: Symbol, arguments: Sequence[Scalar], results: int) -> list[Symbol]:
    """Record a call of a function that is one of the settings, and that returns `results` numbers."""
    record = function.record
    indices, signs = zip(*map(function._operand, arguments), strict=True)
    pattern = f"{{}}({', '.join('{}' if sign > 0 else '-{}' for sign in signs)})"
    made = record.add(f"{results}={pattern}", function.index, *indices, varies=True)
    return [Symbol(record, record.add(f"#{place}", made)) for place in range(results)]


class Unrolled:
    """`work` takes one list of numbers for each of `sizes`, then `settings` more, and returns a flat list.

    Settings change seldom, as a payload does. What follows from them alone is worked out once, on binding.
    """

    def __init__(
        self, work: Callable[..., Sequence[Scalar]], sizes: Sequence[int], settings: int = 0
    ) -> None:
        record = _Record()
        names = [[f"x{group}_{place}" for place in range(size)] for group, size in enumerate(sizes)]
        fixed = [f"s{place}" for place in range(settings)]
        groups = [[Symbol(record, record.add(name, varies=True)) for name in group] for group in names]
        results = work(*groups, *(Symbol(record, record.add(name)) for name in fixed))
        once, each_time, returned = _statements(record, results)
        self.source = "\n".join(
            [
                f"def bind({', '.join(fixed)}):",
                *(f"    {line}" for line in once),
                f"    def run({', '.join(name for group in names for name in group)}):",
                *(f"        {line}" for line in each_time),
                f"        return ({''.join(f'{value}, ' for value in returned)})",
                "    return run",
            ]
        )
        code = compile(self.source, "<unrolled>", "exec")
        self._floats, self._arrays = (
            {"inf": math.inf, "nan": math.nan, **names} for names in (_FOR_FLOATS, _FOR_ARRAYS)
        )
        exec(code, self._floats)
        exec(code, self._arrays)

    def for_floats(self, *settings: Any) -> Function:
        """It takes all the numbers one after another, and returns a tuple."""
        function: Function = self._floats["bind"](*settings)
        return function

    def for_arrays(self, *settings: Any) -> Callable[..., np.ndarray]:
        """It takes a (..., size) array for each group, and returns a (..., results) array."""
        on_arrays, on_floats = self._arrays["bind"](*settings), self.for_floats(*settings)

        def run(*groups: np.ndarray) -> np.ndarray:
            shapes = {group.shape[:-1] for group in groups}
            shape = shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
            if not shape:
                with suppress(ValueError):  # the sine of infinity, which numpy takes as NaN
                    return np.array(on_floats(*[value for group in groups for value in group.tolist()]))
            results = on_arrays(*(group[..., place] for group in groups for place in range(group.shape[-1])))
            table = np.empty((*shape, len(results)))
            for place, result in enumerate(results):
                table[..., place] = result
            return table

        return run


def _statements(record: _Record, results: Sequence[Scalar]) -> tuple[list[str], list[str], list[str]]:
    """Those that the results need: for binding, for each call, and the results' own expressions."""
    uses = Counter(result.index for result in results if type(result) is Symbol)
    for index in reversed(range(len(record.operations))):
        if index in uses:
            for operand in record.operations[index][1]:
                uses[operand] += 1
    texts: dict[int, str] = {}
    lines: tuple[list[str], list[str]] = [], []
    for index in sorted(uses):
        pattern, operands = record.operations[index]
        if pattern[0] == "#":
            texts[index] = f"v{operands[0]}_{pattern[1:]}"
            continue
        count, _, pattern = pattern.rpartition("=")
        text = pattern.format(*(texts[operand] for operand in operands))
        if count:
            lines[1].append(f"{''.join(f'v{index}_{place}, ' for place in range(int(count)))}= {text}")
        elif operands and (uses[index] > 1 or not record.varies[index] or text.count("(") > _DEEPEST):
            lines[record.varies[index]].append(f"v{index} = {text}")
            text = f"v{index}"
        texts[index] = text
    returned = [
        f"{'-' if result.sign < 0 else ''}{texts[result.index]}"
        if type(result) is Symbol
        else repr(float(result))
        for result in results
    ]
    return *lines, returned
