"""Planning that can be done a slice at a time, so that a window stays alive meanwhile."""

from collections.abc import Callable, Generator
from functools import cached_property
from typing import Generic, TypeVar

from armsim.arrays import Shared

Product = TypeVar("Product")
Work = Generator[None, None, Product]  # it yields between slices


class Incremental(Shared, Generic[Product]):
    """Its result hangs on the arguments alone, so copies of a simulation share one."""

    def __init__(self, work: Callable[..., Work[Product]], *arguments: object) -> None:
        self._work, self._arguments = work, arguments
        self._results: list[Product] = []

    @cached_property
    def _slices(self) -> Work[Product]:
        return self._work(*self._arguments)

    @property
    def done(self) -> bool:
        return bool(self._results)

    def advance(self) -> None:
        if self.done:
            return
        slices = self._slices
        del self._slices  # an interrupted generator is spent, so the next call must start anew
        try:
            next(slices)
            self._slices = slices
        except StopIteration as end:
            self._results.append(end.value)

    def wait(self) -> Work[Product]:
        """The result, for work that builds on it."""
        self.advance()
        while not self.done:
            yield
            self.advance()
        return self._results[0]

    def result(self) -> Product:
        while not self.done:
            self.advance()
        return self._results[0]


def ready(result: Product) -> Incremental[Product]:
    """Work that is done already."""
    return Incremental(_given, result)


def _given(result: Product) -> Work[Product]:
    yield from ()
    return result
