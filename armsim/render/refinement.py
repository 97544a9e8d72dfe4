"""Progressive refinement: a coarse picture of the arm at once, and a fine one when it has kept still."""

from collections.abc import Callable
from time import perf_counter

import numpy as np
from pygame import Rect, Surface

from armsim.arrays import Array
from armsim.planning.incremental import Incremental, Work
from armsim.render.solids import Picture

_STILL = 0.3  # pixels that the arm may move while its fine picture is made
_BLUR = 1.5  # pixels a frame, from which a stepped edge is hard to tell from a smooth one
_PATIENCE = 6  # frames of stillness before the work begins, as every move starts and ends slowly
_LAG = 24  # pixels that the arm may be ahead of its shadow, for one frame
_STALE = 1.2  # pixels before the last fine picture is given up, so that a servo's hunting does not flicker


def _distance(marks: Array, others: Array) -> float:
    return float(np.abs(marks - others).max()) if marks.shape == others.shape else np.inf


class Refinement:
    """The pictures of the arm in one view."""

    def __init__(self) -> None:
        self._key: object = None
        self._picture: Picture = []
        self._tolerance, self._waited = 0.0, 0
        self._shown = self._started = np.zeros(0)  # the marks of the picture, and of the one being made
        self._work: Incremental[Picture] | None = None

    @property
    def unfinished(self) -> bool:
        """Whether a finer picture is still to come."""
        return self._work is not None

    def picture(
        self,
        key: object,
        marks: Array,
        coarse: Callable[[bool], Work[Picture]],
        fine: Callable[[], Work[Picture]],
        until: float,
    ) -> Picture:
        """`marks` are pixels that move with what is drawn, and `key` is all else that the picture hangs on.

        `coarse` is told whether the arm moves fast, and such a picture is not kept.
        It works on the fine one until that time on the performance counter.
        """
        is_new, self._key = key != self._key, key
        has_moved = is_new or _distance(marks, self._started) > (_STILL if until < np.inf else 0.0)
        if has_moved:
            self._work, self._started = Incremental(fine), marks
        self._waited = 0 if has_moved else self._waited + 1
        while self._work and (until == np.inf or self._waited >= _PATIENCE) and perf_counter() < until:
            self._work.advance()
            if self._work.done:
                self._picture, self._shown, self._tolerance = self._work.result(), self._started, _STALE
                self._work, is_new = None, False
        if (moved := _distance(marks, self._shown)) > self._tolerance or is_new:
            is_fast = moved > _BLUR and not is_new
            self._picture, self._shown, self._tolerance = (
                Incremental(coarse, is_fast).result(),
                marks,
                -1.0 if is_fast else _STILL,
            )
        return self._picture


class LaggingShadow:
    """A soft shadow can be a frame behind unnoticed, so it is cast in every other one."""

    def __init__(self) -> None:
        self._key: object = None
        self._marks, self._is_fresh = np.zeros(0), False
        self._patch: tuple[Surface, Rect] | None = None

    def draw(
        self, surface: Surface, key: object, marks: Array, cast: Callable[[], tuple[Surface, Rect] | None]
    ) -> None:
        """`key` and `marks` are as for `Refinement.picture`."""
        moved = _distance(marks, self._marks)
        self._is_fresh = key != self._key or moved > (_LAG if self._is_fresh else _STILL)
        if self._is_fresh:
            self._key, self._marks, self._patch = key, marks, cast()
        if self._patch:
            surface.blit(*self._patch)
