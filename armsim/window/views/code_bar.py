"""The strip that says which of the user's own functions are in use."""

from dataclasses import dataclass
from functools import partial

from pygame import Rect

from armsim.window.code_probe import CodeProbe
from armsim.window.state.session import Session
from armsim.window.state.ui import UiState
from armsim.window.widgets.basic import Widgets


@dataclass(frozen=True)
class CodeBar:
    """Has no height unless the user has named some code."""

    session: Session
    ui: UiState
    probe: CodeProbe

    @property
    def heading(self) -> str:
        """The file, and what is in use."""
        code, dropped = self.session.code, self.session.simulation.loop.controller is None
        names = [name for name, function in code.functions._asdict().items() if function]
        failed = dropped and "control" in names
        used = names[:-1] if failed else names
        listed = " and ".join(filter(None, [", ".join(used[:-1]), *used[-1:]]))
        text = f"using your {listed}" if used else "none in use"
        text += ", as last loaded" if code.broken and used else ""
        text += ". The PIDs hold the arm" if failed else ""
        return f"{code.path.name if code.path else 'Your code'}: {text}"

    @property
    def fault(self) -> str:
        """The most pressing one, with its file and line."""
        session = self.session
        return session.code.broken or session.fault or self.probe.fk_fault or session.lookahead.fault

    def _remark(self) -> str:
        if self.session.slowed:
            return "Your control is slow, so the arm runs behind the clock."
        if found := self.ui.shown.failure_map:
            where = f" in the {found.view.title} view" if found.view.title else ""
            if found.wrong.any():
                return f"Your ik is wrong in the tinted part{where}. Out of reach, it must return None."
            return f"Your ik is right at each point tried{where}: {found.tried:,}."
        return "Each save reloads it." if self.session.code.path else "Your program waits for the window."

    def draw(self, widgets: Widgets, rect: Rect) -> None:
        if not rect:
            return
        canvas, px, theme, fault = widgets.canvas, widgets.canvas.px, widgets.canvas.theme, self.fault
        canvas.fill(rect, theme.panel)
        canvas.fill(Rect(rect.x, rect.bottom - 1, rect.width, 1), theme.border)
        left, button = rect.x + px(10), Rect(rect.right - px(106), rect.y + px(3), px(100), px(22))
        if fault:
            widgets.clickable("code", rect, partial(self.session.tell, fault, True), fault)
        if self.session.code.functions.ik:
            toggle, hint = partial(self.ui.toggle, "ik_failures"), "Shade where your ik is wrong (I)."
            share = found.tried / found.wrong.size if (found := self.ui.shown.failure_map) else 1.0
            widgets.button(
                button,
                f"Trying… {share:.0%}" if share < 1 else "Where ik fails",
                toggle,
                self.ui.shown.ik_failures,
                hint,
            )
        canvas.text(self.heading, (left, button.centery), size=12, bold=True, width=button.x - px(16))
        colour, width = theme.warning if fault else theme.muted, rect.width - px(20)
        canvas.text(fault or self._remark(), (left, rect.bottom - px(11)), colour, 12, width=width)
