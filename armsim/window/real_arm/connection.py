"""The window's connection to a real arm: connecting, asking, following, stopping and letting go."""

import math
import time
from typing import Literal

from armsim.errors import ArmsimError, InputError, SceneError
from armsim.hardware.board import Board
from armsim.hardware.boards import board_on
from armsim.hardware.dry_run import drawn_angles, vet
from armsim.hardware.ports import Port, list_ports
from armsim.hardware.real_arm import RealArm
from armsim.scene.scene import Scene
from armsim.window.editing.document import SceneDocument
from armsim.window.real_arm.follower import Follower
from armsim.window.real_arm.monitor import Monitor
from armsim.window.state.session import Session

ConnectionState = Literal["off", "connecting", "asking", "following", "stopped", "limp"]
_READING_TIME = 8.0  # s for which a caution is shown, where nobody is to be asked


class Connection:
    """A state machine over `ConnectionState`, which owns the follower while a port is open."""

    def __init__(self, document: SceneDocument, session: Session) -> None:
        self._document, self._session, self.port = document, session, ""
        self.board: str | None = None  # in place of the scene's own
        self.state: ConnectionState = "off"
        self.follower: Follower | None = None  # unless it is off
        self.problem = ""  # why it last stopped or disconnected by itself
        self._ports: list[Port] | None = None
        self._guess = ""
        self._vetted: Scene | None = None
        self._monitor: Monitor | None = None  # once the board has answered
        self._asks = True
        self._starts_at: float | None = None  # by itself, on the monotonic clock

    def attach(self, document: SceneDocument, same_arm: bool) -> None:
        """The `same_arm`, read afresh, stays adapted to the board."""
        self._document = document
        if same_arm and self._monitor:
            document.adapt(self._adapted)

    @property
    def board_name(self) -> str:
        return self.board or self._session.scene.design.board

    def choose_board(self, name: str) -> None:
        """It becomes the scene's own."""
        self._document.edit({("arm", "board"): None if name == "firmata" else name})
        self.board, self.problem = None, ""

    @property
    def is_crossing(self) -> bool:
        """Whether the real arm is making its own way to the drawn one."""
        return self.state == "following" and self.follower is not None and self.follower.is_crossing

    @property
    def ports(self) -> list[Port]:
        """Looked for when they are first wanted."""
        if self._ports is None:
            self._ports = list_ports()
            if self.port in ("", self._guess):  # the user's own choice stays
                self.port = self._guess = next((port.name for port in self._ports if port.usb), "")
        return self._ports

    def look_again(self) -> None:
        """List the ports afresh when they are next wanted."""
        self._ports = None

    def _new_board(self) -> Board:
        if not self.port:
            raise InputError("No port is chosen. Plug the board in and press Look again, or type its port.")
        return board_on(self.port, self._session.scene, self.board)

    def connect(self, asks: bool = True) -> None:
        """Check the scene and open the port. Unless it `asks`, it starts once the board answers."""
        self.disconnect()
        try:
            self._session.refuse_unchecked_code()
            board = self._new_board()
            wiring, self._vetted = board.wiring(self._session.scene), None
            if not board.measures:  # opening its port resets it, and that lets the arm fall
                vet(wiring)
                self._vetted = wiring.scene
        except ArmsimError as error:
            self._report(str(error))
            return
        self.follower = Follower(RealArm(board, wiring), self._session)
        self.state, self.problem, self._asks = "connecting", "", asks
        self._session.notice = None

    def _adapted(self, scene: Scene) -> Scene:
        """One that the board cannot drive is left as it is, for `_take_edits` to find."""
        try:
            return self.follower.arm.board.adapted(scene) if self.follower else scene
        except ArmsimError:
            return scene

    def _take_answer(self, arm: RealArm) -> None:
        """The board has told of itself, so the scene and the wiring take that in."""
        session, before = self._session, arm.wiring
        was_playing = session.simulation.playing
        self._document.adapt(self._adapted)
        if was_playing and not session.simulation.playing:
            session.restart()
        arm.board.adapted(session.scene)  # to raise what `_adapted` passed over
        arm.rewire(arm.board.wiring(session.scene))
        if self._vetted is not session.scene or arm.wiring.channels != before.channels:
            vet(arm.wiring)
        self.state, self._vetted, self._monitor = "asking", session.scene, Monitor(arm, session)
        if not self._asks:
            self._starts_at = time.monotonic() + (_READING_TIME if arm.board.caution else 0.0)

    def _count_down(self, starts_at: float, caution: str) -> None:
        if (left := starts_at - time.monotonic()) > 0:
            self._session.tell(
                f"Starting in {math.ceil(left)} s, unless you press Esc. {caution}", warning=True
            )
        else:
            self.start()

    def start(self) -> None:
        """From the measured pose. Where there is none, the first command is the pose that is drawn."""
        self._starts_at = None
        if self.follower and self.state in ("asking", "limp"):
            self._take_edits(self.follower)
        if self.follower and self.state in ("asking", "limp"):
            simulation = self._session.simulation
            if not simulation.motors_on:
                raise InputError("The drawn arm's motors are off, so it has no pose to give. Press M.")
            self._vet(self.follower)
            self.follower.arm.start(drawn_angles(self.follower.arm.wiring, simulation))
            self.state, self._session.notice = "following", None

    def go_limp(self) -> None:
        """An arm that measures stays connected, to be posed by hand. A faulty one need not be connected."""
        follower = self.follower
        if follower is None:
            board = self._new_board()
            arm = RealArm(board, board.wiring(self._session.scene), to_drive=False)
            arm.close(limp=True)
            arm.check()
            self._session.tell("The servos are limp.")
        elif follower.arm.board.measures:
            follower.let_go()
            follower.arm.relax()
            self.state, self.problem, self._starts_at = "limp", "", None
            self._session.leave_script()  # or taking hold would play on
            self._session.paused, self._session.notice = False, None
        else:
            self.disconnect(limp=True)

    def stop(self) -> None:
        """At once. Only `resume` ends it."""
        if self.state in ("connecting", "asking"):
            self.disconnect()
        elif self.follower and self.state != "limp":
            self.follower.let_go()
            self.state, self._session.paused = "stopped", True
            self._session.tell(
                "The real arm is stopped, and holds. Resume is in the Drive tab.", warning=True
            )

    def resume(self) -> None:
        if self.state == "stopped":
            self.state, self.problem = "following", ""
            self._session.paused, self._session.notice = False, None

    def disconnect(self, limp: bool = False, why: str = "") -> None:
        """Close the port. The servos hold, unless they are to go `limp`."""
        if follower := self.follower:
            follower.let_go()
            follower.arm.close(limp)
            was_limp = self.state == "limp"
            self.follower, self.state, self._monitor, self._starts_at = None, "off", None, None
            self._session.real_pose = None
            self._document.adapt(None)
            holding = " The servos still hold." if follower.arm.started else ""
            left = " The servos are limp." if limp or was_limp else holding
            self._session.tell(f"Disconnected{why}.{left}", warning=bool(why))
            if limp:
                follower.arm.check()

    def update(self, scrubbing: bool) -> bool:
        """Once a frame, before the simulation moves on. Returns whether there is anything new to show."""
        follower, before = self.follower, self.state
        if follower is None:
            return False
        try:
            follower.arm.check()
            self._take_edits(follower)
            if self.state == "connecting" and follower.arm.answered:
                self._take_answer(follower.arm)
            if self._starts_at is not None:
                self._count_down(self._starts_at, follower.arm.board.caution)
        except ArmsimError as error:
            self.disconnect()
            self._report(str(error))
        if self.state == "following":
            try:
                self._vet(follower)
                follower.update(scrubbing)
            except ArmsimError as error:
                self.stop()
                self._report(f"The real arm is stopped: {error}")
        has_news = self._monitor is not None and self._monitor.update()
        return has_news or self.state != before or follower.arm.backlog > 0 or self._starts_at is not None

    @property
    def holds_back(self) -> bool:
        """Whether the drawn arm must wait for the real one."""
        if self.follower and self.state == "following":
            return not self.follower.keeps_up
        return self.state in ("connecting", "asking", "limp") and self._session.simulation.playing

    def _report(self, problem: str) -> None:
        self.problem = problem
        self._session.tell(problem, warning=True)

    def _take_edits(self, follower: Follower) -> None:
        arm, scene = follower.arm, self._session.scene
        if scene is arm.wiring.scene:
            return
        try:
            wiring = arm.board.wiring(scene)
            same = list(wiring.addresses().items()) == list(arm.addresses.items())
        except SceneError:
            same = False
        if not same:
            self.disconnect(why=f", because the {arm.wiring.channels[0].unit.address}s have changed")
            return
        if self.board is None and scene.design.board != arm.wiring.scene.design.board:
            self.disconnect(why=", because the board has changed")
            return
        arm.board.adapted(scene)  # to raise what `_adapted` passed over
        if wiring.channels != arm.wiring.channels:
            follower.let_go()
        arm.rewire(wiring)

    def _vet(self, follower: Follower) -> None:
        """Steps reach the real arm only as they were checked: not after an edit, and not nudged."""
        self._session.refuse_unchecked_code()
        if not self._session.simulation.playing:
            return
        if self._vetted is not follower.arm.wiring.scene:
            vet(follower.arm.wiring)
            self._vetted = follower.arm.wiring.scene
        if follower.trims.any():
            follower.trims[:] = 0
            follower.let_go()
