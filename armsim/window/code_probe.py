"""Trying a user's fk and ik between frames, for the views to draw."""

import math
from collections.abc import Iterator
from itertools import product
from time import perf_counter

import numpy as np

from armsim.analysis.marking import ik_is_wrong
from armsim.dynamics.surveys import survey_poses
from armsim.errors import CodeError
from armsim.render.user_marks import FailureMap, TheirTip
from armsim.usercode.functions import UserFunction
from armsim.usercode.kinematics import their_tip
from armsim.usercode.watchdog import Overdue
from armsim.window.state.session import Session
from armsim.window.state.ui import UiState
from armsim.window.state.viewport import Viewport

_CELLS, _CELLS_IN_SPACE, _CELLS_BY_SEARCH = 96, 56, 32  # along the map's side, fewer where each costs more
_STRIDES = (8, 4, 2, 1)  # cells between samples, so that a rough map comes first
_RADIUS = 1.1  # reaches from the base: out of reach, an ik must say so
_QUICK = 0.002  # s. An fk that takes longer is not called in every frame.


class CodeProbe:
    """Keeps `Shown.their_tip` and `Shown.failure_map` up to date."""

    def __init__(self, session: Session, ui: UiState, viewport: Viewport) -> None:
        self._session, self._shown, self._viewport = session, ui.shown, viewport
        self.fk_fault = ""  # at the present pose
        self._fk: UserFunction | None = None
        self._tried: object = None
        self._due = 0.0
        self._mapped: object = None
        self._mapping: Iterator[None] | None = None

    def update(self, seconds: float) -> bool:
        """Give about this long to the map. Returns whether there is anything new to draw."""
        return self._place_tip() | self._map(perf_counter() + seconds)

    def _place_tip(self) -> bool:
        session, start = self._session, perf_counter()
        fk, pose = session.code.functions.fk, session.simulation.joints
        if fk is not self._fk:
            self._fk, self._due = fk, 0.0
        tried = fk and (fk, session.arm, np.round(pose, 7).tolist())
        if tried == self._tried or start < self._due:
            return False
        self._tried, self._shown.their_tip, self.fk_fault = tried, None, ""
        try:
            with np.errstate(all="ignore"):
                self._shown.their_tip = TheirTip(pose, *their_tip(fk, session.arm, pose)) if fk else None
        except CodeError as error:
            self.fk_fault = session.code.report(error)
            if isinstance(error.__cause__, Overdue):
                self._due = math.inf  # until the next save
                return True
        if (spent := perf_counter() - start) > _QUICK:
            self._due = start + 4 * spent
        return True

    def _map(self, end: float) -> bool:
        session, shown = self._session, self._shown
        ik, arm = session.code.functions.ik, session.arm
        plane = round(arm.yaw(session.goal), 2) if arm.dimensions == 3 else 0.0
        wanted = (ik, self._viewport.scene_view, plane) if ik and shown.ik_failures else None
        changed = wanted != self._mapped
        if changed:
            self._mapped, shown.failure_map = wanted, None
            self._mapping = self._sample(ik) if ik and wanted else None
        if self._mapping is None:
            return changed
        try:
            for _ in self._mapping:
                if perf_counter() > end:
                    return True
        except CodeError as error:
            shown.ik_failures = False
            session.tell(session.code.report(error), warning=True)
        self._mapping = None
        return True

    def _sample(self, ik: UserFunction) -> Iterator[None]:
        arm, goal, view = self._session.arm, self._session.goal, self._viewport.scene_view.views[-1]
        count = (
            _CELLS_BY_SEARCH if not arm.closed_form else _CELLS if arm.dimensions == 2 else _CELLS_IN_SPACE
        )
        base = arm.points(goal)[0]
        far = float(np.linalg.norm(arm.tip(survey_poses(arm)) - base, axis=1).max())
        centre, radius = view.flatten(base, goal), _RADIUS * max(far, arm.reach)
        found = self._shown.failure_map = FailureMap(view, centre, radius, count)
        for stride in _STRIDES:
            for i, j in product(range(0, count, stride), repeat=2):
                if stride == _STRIDES[0] or (i | j) & stride:  # or a wider stride has been here
                    offset = ((np.array([i, j]) + 0.5) * 2 / count - 1) * radius
                    spot = view.camera.to_screen(centre + offset)
                    is_wrong = ik_is_wrong(ik, arm, view.point_at(spot, goal))
                    found.wrong[i : i + stride, j : j + stride] = is_wrong
                    found.tried += 1
                    yield
            found.forget_picture()
