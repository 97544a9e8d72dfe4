"""An arm, its settings and its steps: all that a simulation starts from."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path

from armsim.arrays import Pose, Range, Shared
from armsim.control.gains import model_gains
from armsim.control.pid import Gains
from armsim.dynamics.body import Body
from armsim.errors import SceneError
from armsim.kinematics.arm import Arm
from armsim.kinematics.dh import ONLY_FK, DHArm
from armsim.kinematics.planar import PlanarArm
from armsim.scene.commands import Command, Control, Draw, Feedforward, Follow, Payload, Profile, Torques
from armsim.scene.defaults import Duty, LinkSpec, complete_links, given
from armsim.units import STANDARD_GRAVITY

MOST_SECONDS = 3600  # of simulated time in one scene


@dataclass(frozen=True)
class Scene(Shared):
    specs: tuple[LinkSpec, ...]
    name: str = ""
    description: str = ""
    source: str = "the scene"  # what messages call it
    path: Path | None = None
    unit: str = "m"
    gravity: float = STANDARD_GRAVITY
    loop: bool = False
    gripper: float = 0.0
    given_start: Pose | None = None
    payload: float = 0.0
    feedforward: Feedforward = "gravity"
    profile: Profile = "smooth"
    anti_windup: bool = True
    steps: tuple[Command, ...] = field(default=(), repr=False)
    duty: Duty = field(default=Duty(), repr=False)
    tuned: tuple[Gains, ...] | None = None  # gains set since loading

    @cached_property
    def arm(self) -> Arm:
        return _arm(self.specs, self.gripper, self.unit)

    @cached_property
    def start(self) -> Pose:
        return self.arm.limits.clamp(given(self.given_start, self.arm.zero_pose))

    @property
    def files(self) -> list[Path]:
        """Its own file, and those that its steps name."""
        named = [step.file for step in self.steps if isinstance(step, Follow | Draw)]
        return list(dict.fromkeys([self.path, *named] if self.path else named))

    @property
    def can_simulate(self) -> bool:
        return not isinstance(self.arm, DHArm) or self.arm.shape is not None

    @cached_property
    def body(self) -> Body:
        if not self.can_simulate:
            raise SceneError(self.source, ONLY_FK)
        return Body(self.arm, _links(self.arm, self.specs, self.duty), self.payload, self.gravity)

    @cached_property
    def gains(self) -> tuple[Gains, ...]:
        return self.tuned or self.given_gains

    @property
    def given_gains(self) -> tuple[Gains, ...]:
        return tuple(given(spec.pid, gains) for spec, gains in zip(self.specs, self.model_gains, strict=True))

    @property
    def model_gains(self) -> tuple[Gains, ...]:
        return _gains(*self.extreme_bodies(), self.duty.jumps)

    def extreme_bodies(self) -> tuple[Body, Body]:
        """The arm under its heaviest load, and under its lightest."""
        body = replace(self.body, gravity=self.duty.gravity)
        return replace(body, payload=self.duty.most_payload), replace(body, payload=self.duty.least_payload)

    def with_link(self, joint: int, length: float, limits: Range | None) -> "Scene":
        """For the meArm's shape, the first link's length is its height."""
        spec = self.specs[joint]
        row = spec.dh and (spec.dh._replace(a=length) if joint else spec.dh._replace(d=length))
        spec = spec._replace(length=length, dh=row, limits=limits)
        return replace(self, specs=(*self.specs[:joint], spec, *self.specs[joint + 1 :]))

    def sized_for_its_steps(self) -> "Scene":
        payloads = [self.payload, *(step.mass for step in self.steps if isinstance(step, Payload))]
        profiles = [self.profile, *(step.profile for step in self.steps if isinstance(step, Control))]
        asked = [step.torques for step in self.steps if isinstance(step, Torques)]
        torques = tuple(max(map(abs, joint)) for joint in zip(*asked, strict=True))
        return replace(
            self, duty=Duty(min(payloads), max(payloads), self.gravity, "step" in profiles, torques)
        )


# Cached, so that a scene with one setting changed keeps its arm and need not work out its defaults again.
_links = lru_cache(maxsize=8)(complete_links)
_gains = lru_cache(maxsize=8)(model_gains)


@lru_cache(maxsize=8)
def _arm(specs: tuple[LinkSpec, ...], gripper: float, unit: str) -> Arm:
    limits, servos = [spec.limits for spec in specs], [spec.servo for spec in specs]
    if rows := [spec.dh for spec in specs if spec.dh]:
        return DHArm(rows, limits, gripper=gripper, servos=servos, unit=unit)
    return PlanarArm([spec.length for spec in specs], limits, servos=servos, unit=unit)
