"""An arm, its settings and its steps: all that a simulation starts from."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import ClassVar

from armsim.arrays import Pose, Range, Shared
from armsim.control.accuracy import usual_tip_error
from armsim.control.allowances import allowing_for
from armsim.control.gains import model_gains
from armsim.control.pid import Gains
from armsim.control.sampled import Channel
from armsim.control.sensors import Sensor
from armsim.dynamics.body import Body
from armsim.dynamics.integrator import TICKS_PER_SECOND
from armsim.dynamics.public_model import DynamicsModel
from armsim.errors import SceneError
from armsim.kinematics.arm import Arm
from armsim.kinematics.chain import MOST_JOINTS
from armsim.scene.commands import Command, Control, Draw, Feedforward, Follow, Grip, Payload, Profile, Torques
from armsim.scene.defaults import RADIUS, Duty, complete_body, given
from armsim.scene.lesson import Lesson
from armsim.scene.links import Design, LinkSpec
from armsim.scene.pid import JointGains, PidSpec
from armsim.units import STANDARD_GRAVITY
from armsim.world.environment import CLEARANCE, Environment
from armsim.world.free_space import nearest_free
from armsim.world.hulls import Hull
from armsim.world.world import World

MOST_SECONDS = 3600  # of simulated time in one scene
_MOST_ALLOWED_FOR = 0.08  # of the reach


@dataclass(frozen=True)
class Scene(Shared):
    """A scene in SI units. Its arm, body, gains and environment are worked out on first use."""

    design: Design = field(repr=False)
    name: str = ""
    description: str = ""
    source: str = "the scene"  # what messages call it
    path: Path | None = None
    gravity: float = STANDARD_GRAVITY
    loop: bool = False
    given_start: Pose | None = None
    payload: float = 0.0
    feedforward: Feedforward = "gravity"
    profile: Profile = "smooth"
    anti_windup: bool = True
    steps: tuple[Command, ...] = field(default=(), repr=False)
    duty: Duty = field(default=Duty(), repr=False)
    tuned: tuple[Gains, ...] | None = None  # gains on trial, in place of its own
    notes: tuple[str, ...] = ()  # what was assumed in reading it, or looks wrong
    world: World = field(default=World(), repr=False)
    rate: float = TICKS_PER_SECOND  # Hz at which the controllers run
    lesson: Lesson | None = field(default=None, repr=False)
    rearranged: Environment | None = field(default=None, repr=False)  # to start with the parts elsewhere
    _written: object = field(default=None, repr=False, compare=False)  # its tables, for the window to edit
    _repr_png_: ClassVar[Callable[["Scene"], bytes | None]]  # for Jupyter. `api` sets it, as it may draw.

    @property
    def specs(self) -> tuple[LinkSpec, ...]:
        return self.design.specs

    @property
    def unit(self) -> str:
        return self.design.unit

    @property
    def gripper(self) -> float:
        return self.design.gripper

    @cached_property
    def arm(self) -> Arm:
        return self.design.arm

    @cached_property
    def hulls(self) -> tuple[Hull, ...]:
        """Those that it collides as. A link that is given a radius is a rod instead."""
        driven = zip(self.arm.chain.driven, self.specs, strict=True)
        rods = {index for index, spec in driven if spec.radius is not None}
        return tuple(hull for hull in self.design.hulls if hull.joint not in rods)

    @property
    def avoids_itself(self) -> bool:
        """Unless the world says, it does if its links have real shapes."""
        return given(self.world.self_collision, len({hull.joint for hull in self.hulls}) > 1)

    @property
    def is_solid(self) -> bool:
        """Whether there is anything for the arm to hit."""
        return self.world.is_solid or self.avoids_itself

    @property
    def has_gripper(self) -> bool:
        """Whether the scene grips, has parts or describes a gripper. If so, the jaws start open."""
        grips = any(isinstance(step, Grip) for step in self.steps)
        return bool(grips or self.world.parts or self.design.jaws or self.design.gripper)

    @property
    def asked_start(self) -> Pose:
        """The starting pose within the limits, before it is moved clear of obstacles."""
        return self.arm.limits.clamp(given(self.given_start, self.arm.zero_pose))

    @cached_property
    def start(self) -> Pose:
        """The pose that a simulation starts in: the nearest to `asked_start` that touches nothing."""
        solid = self.is_solid and self.can_simulate
        return nearest_free(self.environment, self.asked_start) if solid else self.asked_start

    @cached_property
    def environment(self) -> Environment:
        """By default, routes on real motors keep further off, by about as much as the arm errs."""
        world, reach = self.world._replace(self_collision=self.avoids_itself), self.arm.reach
        if self.rearranged:
            return self.rearranged
        if (
            world.is_solid
            and world.clearance is None
            and any(spec.motor or spec.sensor for spec in self.specs)
        ):
            errs = usual_tip_error(self.extreme_bodies()[0], self.channels) if self.can_simulate else 0.0
            world = world._replace(clearance=CLEARANCE * reach + min(errs, _MOST_ALLOWED_FOR * reach))
        falls = self.gravity > 0 and bool(world.parts)
        environment = Environment.at_first(self.arm, self.radii, world, falls, self.hulls)
        return environment if self.has_gripper else replace(environment, opening=environment.rest_opening)

    @property
    def surroundings(self) -> Environment:
        """The released name of `environment`."""
        return self.environment

    @cached_property
    def radii(self) -> tuple[float, ...]:
        """Half the thickness of the link on each joint of the chain.

        One that only follows is as its parent.
        """
        chain, radii = self.arm.chain, [RADIUS * self.arm.reach]
        own = dict(zip(chain.driven, self.specs, strict=True))
        for index, joint in enumerate(chain.joints):
            radii.append(given(own[index].radius, radii[0]) if index in own else radii[joint.parent + 1])
        return tuple(radii[1:])

    @property
    def files(self) -> list[Path]:
        """Its own file, and those that it names."""
        named = [step.file for step in self.steps if isinstance(step, Follow | Draw)]
        described = self.design.robot.files if self.design.robot else ()
        return list(dict.fromkeys(filter(None, [self.path, *described, *named])))

    @property
    def can_simulate(self) -> bool:
        return self.arm.joint_count <= MOST_JOINTS

    @cached_property
    def body(self) -> Body:
        """The arm with its masses and motors. Raises SceneError if it has too many joints."""
        if not self.can_simulate:
            raise SceneError(
                self.source,
                f"it has {self.arm.joint_count} joints. Up to {MOST_JOINTS} can be simulated, and more get "
                "only forward kinematics (fk). Remove some.",
            )
        design = self.design._replace(
            specs=tuple(spec._replace(pid=None, sensor=None) for spec in self.specs)
        )
        body = _body(design, self.duty._replace(jumps=False))
        return replace(body, payload=self.payload, gravity=self.gravity)

    @cached_property
    def model(self) -> DynamicsModel:
        """The torques that the arm needs, for a controller to use."""
        return DynamicsModel(self.body)

    @cached_property
    def channels(self) -> tuple[Channel, ...]:
        """A sensor with no steps of its own has those of its motor's encoder."""
        return tuple(
            Channel(
                link.drive,
                sensor._replace(steps=sensor.steps or (spec.motor and spec.motor.steps)),
                self.rate,
                slides,
            )
            for spec, link, slides in zip(self.specs, self.body.links, self.arm.sliding, strict=True)
            for sensor in [spec.sensor or Sensor()]
        )

    @cached_property
    def gains(self) -> tuple[Gains, ...]:
        """Those in force: the ones on trial, or else `given_gains`."""
        return self.tuned or self.given_gains

    @property
    def given_gains(self) -> tuple[Gains, ...]:
        """A position servo keeps its own."""
        return tuple(pid.gains for pid in self.pids)

    @cached_property
    def pids(self) -> tuple[JointGains, ...]:
        """`given_gains` in the scene's own units, with each joint's limit on its I term."""
        pids = []
        for spec, channel, default in zip(self.specs, self.channels, self.model_gains, strict=True):
            own = (
                spec.pid
                if spec.pid and not channel.motor.is_servo
                else PidSpec(default.kp, default.ki, default.kd)
            )
            pids.append(JointGains(own, channel.motor.stall, spec.motor.voltage if spec.motor else None))
        return tuple(pids)

    @property
    def integral_limits(self) -> tuple[float, ...]:
        """In SI units, and infinite where there is none."""
        return tuple(pid.integral_limit for pid in self.pids)

    @property
    def model_gains(self) -> tuple[Gains, ...]:
        """The default gains, from the arm's inertia, motors and sensors."""
        bodies = self.extreme_bodies()
        return _allowing_for(self.channels, _gains(*bodies, self.duty.jumps), *bodies)

    def extreme_bodies(self) -> tuple[Body, Body]:
        """The arm under its heaviest load, and under its lightest."""
        body = replace(self.body, gravity=self.duty.gravity)
        return replace(body, payload=self.duty.most_payload), replace(body, payload=self.duty.least_payload)

    def with_link(self, joint: int, length: float, limits: Range | None) -> "Scene":
        """For an arm of DH rows, the first link's length is its height."""
        specs = list(self.specs)
        row = specs[joint].dh
        row = row and (row._replace(a=length) if joint else row._replace(d=length))
        specs[joint] = specs[joint]._replace(length=length, dh=row, limits=limits)
        return replace(self, design=self.design._replace(specs=tuple(specs)))

    def sized_for_its_steps(self) -> "Scene":
        """With a `duty` that covers every payload, profile and torque in its steps."""
        payloads = [self.payload, *(step.mass for step in self.steps if isinstance(step, Payload))]
        profiles = [self.profile, *(step.profile for step in self.steps if isinstance(step, Control))]
        asked = [step.torques for step in self.steps if isinstance(step, Torques)]
        torques = tuple(max(map(abs, joint)) for joint in zip(*asked, strict=True))
        part = max((part.mass for part in self.world.parts), default=0.0)  # any of them may be clicked
        return replace(
            self, duty=Duty(min(payloads), max(payloads) + part, self.gravity, "step" in profiles, torques)
        )


# Cached, so that a scene with one setting changed need not work out its defaults again.
_body = lru_cache(maxsize=8)(complete_body)
_gains = lru_cache(maxsize=8)(model_gains)
_allowing_for = lru_cache(maxsize=8)(allowing_for)
