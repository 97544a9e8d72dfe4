"""The window's connection to a real arm: connecting, asking, following, stopping and letting go."""

from typing import Literal

from armsim.errors import ArmsimError, InputError, SceneError
from armsim.hardware.boards import board_on
from armsim.hardware.dry_run import drawn_angles, vet
from armsim.hardware.ports import Port, list_ports
from armsim.hardware.real_arm import RealArm
from armsim.scene.scene import Scene
from armsim.window.real_arm.follower import Follower
from armsim.window.state.session import Session

ConnectionState = Literal["off", "connecting", "asking", "following", "stopped"]


class Connection:
    """A state machine over `ConnectionState`, which owns the follower while a port is open."""

    def __init__(self, session: Session) -> None:
        self._session, self.port = session, ""
        self.board: str | None = None  # in place of the scene's own
        self.state: ConnectionState = "off"
        self.follower: Follower | None = None  # unless it is off
        self.problem = ""  # why it last stopped or disconnected by itself
        self._ports: list[Port] | None = None
        self._guess = ""
        self._vetted: Scene | None = None
        self._asks = True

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

    def connect(self, asks: bool = True) -> None:
        """Check the scene and open the port. Unless it `asks`, pulses start once the board answers."""
        if not self.port:
            raise InputError("No port is chosen. Plug the board in and press Look again, or type its port.")
        self.disconnect()
        try:
            self._session.refuse_unchecked_code()
            board = board_on(self.port, self._session.scene, self.board)
            wiring = board.wiring(self._session.scene)
            vet(wiring)
        except ArmsimError as error:
            self._report(str(error))
            return
        self.follower = Follower(RealArm(board, wiring), self._session)
        self.state, self.problem, self._vetted, self._asks = "connecting", "", wiring.scene, asks
        self._session.notice = None

    def start(self) -> None:
        """The first pulse, which is the pose that is drawn."""
        simulation = self._session.simulation
        if self.follower and self.state == "asking":
            self._take_edits(self.follower)
        if self.follower and self.state == "asking":
            if not simulation.motors_on:
                raise InputError("The drawn arm's motors are off, so it has no pose to give. Press M.")
            self._vet(self.follower)
            self.follower.arm.start(drawn_angles(self.follower.arm.wiring, simulation))
            self.state, self._session.notice = "following", None

    def stop(self) -> None:
        """At once. Only `resume` ends it."""
        if self.state in ("connecting", "asking"):
            self.disconnect()
        elif self.follower:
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
            self.follower, self.state = None, "off"
            holding = " The servos still hold." if follower.arm.started else ""
            left = " The servos are limp." if limp else holding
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
                self.state = "asking"
                if not self._asks:
                    self.start()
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
        return self.state != before or follower.arm.backlog > 0

    @property
    def holds_back(self) -> bool:
        """Whether the drawn arm must wait for the real one."""
        if self.follower and self.state == "following":
            return not self.follower.keeps_up
        return self.state in ("connecting", "asking") and self._session.simulation.playing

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
            self.disconnect(why=", because the pins have changed")
            return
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
