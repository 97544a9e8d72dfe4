"""An arm of Feetech's STS bus servos, such as the SO-101, as LeRobot has calibrated it."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from armsim.errors import HardwareError, SceneError
from armsim.formats.toml.catalogue import catalogue
from armsim.hardware.board import Cancelled, Reading
from armsim.hardware.stall import StallDetector
from armsim.hardware.sts_bus import Answer, StsBus
from armsim.hardware.wiring import CommandUnit, ServoChannel, Wiring
from armsim.kinematics.servos import ANY_ANGLE, Servo
from armsim.scene.links import LinkSpec
from armsim.scene.motors import MotorSpec
from armsim.scene.scene import Scene
from armsim.scene.tools import JawsServo
from armsim.units import angle_text, number

STEP = math.tau / 4096
STEPS = CommandUnit("position", "steps", "id", 0, 4095)
_MODEL, _LEAST, _MOST, _P_GAIN, _OFFSET, _MODE, _TORQUE, _GOAL, _POSITION = 3, 9, 11, 21, 31, 33, 40, 42, 56
_STS3215 = 777
_FAULTS = {
    0x01: "its supply is at {volts} V, which is not what it is made for. Check the power supply",
    0x02: "its angle sensor has failed",
    0x04: "it is too hot, at {celsius} °C. Let it cool",
    0x08: "it draws too much current. Free it, or lighten its load",
    0x20: "it is overloaded. Free it, or lighten its load",
}
_LASTING = 3  # readings in a row, for a fault to count
_PAST_ITS_END = 30  # steps by which an arm may lean on a stop, beyond the range that was swept
_SEAM = 20  # steps that are kept from where a reading wraps round
_JUMP = round(math.radians(5) / STEP)  # the most that the first goal may be from where it is
_SQUEEZE = round(math.radians(6) / STEP)  # how far past a part the jaws are told to close
_STALLING = 0.7  # of full drive
_GRIPPING = 5  # periods for the jaws to find that they have met something
_CALIBRATE = "lerobot-calibrate --robot.type=so101_follower --robot.port={} --robot.id=my_arm"


class Stored(NamedTuple):
    """What a servo has in its EEPROM. The defaults stand in until it is read."""

    least: int = 0
    most: int = 4095
    p_gain: int | None = None
    model: int = _STS3215
    volts: float = 0.0  # of its supply
    offset: int = 0  # of its zero, which any calibration sets

    @property
    def is_whole_turn(self) -> bool:
        return self.most - self.least >= STEPS.most


def _word(data: bytes, at: int, sign_bit: int = 16) -> int:
    """Sign and magnitude, low byte first."""
    word = int.from_bytes(data[at : at + 2], "little")
    return -(word & ((1 << sign_bit) - 1)) if word >> sign_bit & 1 else word


def _reading(data: bytes) -> Reading:
    return Reading(_word(data, 0, 15), _word(data, 4, 10) / 1000, data[6] / 10, data[7])


def bus_ids(scene: Scene) -> list[int]:
    """The joints', which by default run from 1, and then the jaws', if the arm has any."""
    ids = [(spec.servo and spec.servo.id) or n for n, spec in enumerate(scene.specs, 1)]
    jaws = scene.design.jaws
    if jaws or any(hull.fingers for hull in scene.design.hulls):
        ids.append((jaws and jaws.id) or max(ids) + 1)
    return ids


class Feetech:
    """The `Board` for STS servos. Each joint's zero is the middle of the range that its servo has stored."""

    measures = True
    caution = ""
    _bus: StsBus

    def __init__(self, port: str, scene: Scene) -> None:
        self.port, self._stored = port, dict[int, Stored]()
        self._names = self.wiring(scene).addresses()
        self._ids = list(self._names)
        self._joints = scene.arm.joint_count
        # LeRobot does not sweep a joint that rolls, and stores a whole turn for it.
        rolls = [high - low > math.radians(300) for low, high in scene.arm.limits.ranges]
        self._unswept = {
            id for id, may in zip(self._ids, [*rolls[:-1], self._joints > 1], strict=False) if may
        }
        self._goals: list[int] = []  # empty while it is limp, or not yet ours
        self._positions: list[int] = []
        self._troubles = dict.fromkeys(self._ids, 0)
        self._stalls: list[StallDetector] = []
        self._gripped: int | None = None  # the jaws' goal, since they met a part

    @staticmethod
    def _servos(scene: Scene) -> list[tuple[int, Servo]]:
        bare = Servo(range=ANY_ANGLE)
        return [(id, spec.servo or bare) for id, spec in zip(bus_ids(scene), scene.specs, strict=False)]

    def _channel(self, name: str, id: int, servo: Servo, speed: float) -> ServoChannel:
        least, most, *_ = self._stored.get(id, Stored())
        middle = (least + most) / 2 + (servo.trim or 0.0) / STEP
        ends = max(least, _SEAM), min(most, STEPS.most - _SEAM)
        table = tuple((servo.zero + (end - middle) * STEP, float(end)) for end in ends)
        span = max(table[0][0], servo.range[0]), min(table[1][0], servo.range[1])
        return ServoChannel(name, id, table, span, speed, STEPS)

    def wiring(self, scene: Scene) -> Wiring:
        if scene.design.pen:
            raise SceneError(
                scene.source, "a pen's servo cannot be driven on a bus. Remove pen, and lift it with the arm."
            )
        joints = zip(self._servos(scene), scene.body.links, scene.arm.joint_names, strict=True)
        channels = [
            self._channel(
                f"joint {n}{'' if name == f'joint{n}' else f' ({name})'}",
                id,
                servo,
                link.max_speed * abs(servo.direction),
            )
            for n, ((id, servo), link, name) in enumerate(joints, 1)
        ]
        if len(ids := bus_ids(scene)) == len(channels):
            return Wiring(scene, channels)
        speed = (scene.design.jaws or JawsServo()).max_speed
        hand = self._channel("the jaws", ids[-1], Servo(range=ANY_ANGLE), speed)
        return Wiring(scene, [*channels, hand], None, (hand.range[1], hand.range[0]))

    def adapted(self, scene: Scene) -> Scene:
        """A link with no motor gets the catalogue's STS3215, and each its servo's P gain and stored range."""
        channels, specs = self.wiring(scene).channels, list[LinkSpec]()
        for spec, channel, (id, servo), limits in zip(
            scene.specs, channels, self._servos(scene), scene.arm.limits.ranges, strict=False
        ):
            stored = self._stored.get(id, Stored())
            motor = spec.motor
            if motor is None and stored.model == _STS3215 and not spec.slides:
                listed = catalogue()["sts3215-12v" if stored.volts > 9 else "sts3215"].spec
                has_masses = scene.design.robot and any(scene.design.robot.bodies)
                motor = MotorSpec(gear=abs(servo.direction)).over(
                    listed._replace(mass=None) if has_masses else listed
                )
                # At its free speed it has no torque left, and falls far behind the way that was checked.
                brisk = min(channel.speed, (listed.free_speed or math.inf) / 2) / abs(servo.direction)
                spec = spec._replace(max_speed=spec.max_speed or brisk)
            low, high = sorted((end - servo.zero) / servo.direction for end in channel.range)
            narrowed = limits if servo.linked else (max(low, limits[0]), min(high, limits[1]))
            if narrowed[0] >= narrowed[1]:
                raise HardwareError(
                    f"{self.port}: {channel.name}'s servo can reach none of its limits. Check its trim."
                )
            limited = narrowed if math.isfinite(narrowed[1] - narrowed[0]) else None
            specs.append(spec._replace(motor=motor and motor.with_p_gain(stored.p_gain), limits=limited))
        return replace(scene, design=scene.design._replace(specs=tuple(specs)))

    def open(self, cancelled: Cancelled, to_drive: bool = True) -> None:
        self._bus = StsBus(self.port)
        if not to_drive:
            return
        answers = {id: None if cancelled() else self._bus.read(id, 0, 64) for id in self._ids}
        if not any(answers.values()):
            raise HardwareError(
                f"{self.port}: no servo answers there. Switch the servos' own power on, and see that it is "
                "the arm's port and that the adapter's jumpers are set for USB."
            )
        stored = {id: self._checked(id, answer) for id, answer in answers.items()}
        if all(each.is_whole_turn and not each.offset for each in stored.values()):
            raise self._uncalibrated(self._ids[0])
        self._stored = stored
        if others := [self._names[id] for id, each in stored.items() if each.model != _STS3215]:
            self.caution = (
                f"The servo of {', '.join(others)} is no STS3215, and armsim takes it to work as one does, "
                "with 4,096 steps to a turn. Keep a hand on the power switch."
            )
        joints, jaws = self._ids[: self._joints], self._ids[self._joints :]
        self._stalls = [StallDetector(self._stall_error(stored[id])) for id in joints]
        self._stalls += [StallDetector(1.1 * _SQUEEZE * STEP, _GRIPPING) for _ in jaws]

    @staticmethod
    def _stall_error(stored: Stored) -> float:
        """Full drive is at 1 / (0.166·P). An SO-101 needs nearly half of it to hold itself out."""
        return min(max(_STALLING / (0.166 * (stored.p_gain or 32)), math.radians(6)), math.radians(16))

    def _fault(self, id: int, problem: str) -> HardwareError:
        return HardwareError(f"{self.port}: {self._names[id]}, id {id}: {problem}.")

    def _silent(self, id: int) -> HardwareError:
        return self._fault(id, "it does not answer. Check its cable and its id")

    def _uncalibrated(self, id: int) -> HardwareError:
        return self._fault(
            id, f"it is not calibrated, so its zero is not known. Run {_CALIBRATE.format(self.port)}"
        )

    def _complaint(self, id: int, errors: int, reading: Reading) -> HardwareError:
        words = [text for bit, text in _FAULTS.items() if errors & bit] or [
            f"it reports the error {errors:#04x}"
        ]
        return self._fault(
            id, "; and ".join(words).format(volts=number(reading.volts, 1), celsius=number(reading.celsius))
        )

    def _checked(self, id: int, answer: Answer | None) -> Stored:
        if answer is None:
            raise self._silent(id)
        data, now = answer.data, _reading(answer.data[_POSITION:])
        least, most, model, offset = (_word(data, at) for at in (_LEAST, _MOST, _MODEL, _OFFSET))
        stored = Stored(least, most, data[_P_GAIN] or None, model, now.volts, offset)
        if answer.errors:
            raise self._complaint(id, answer.errors, now)
        if data[_MODE] != 0:
            raise self._fault(
                id,
                f"it is in mode {data[_MODE]}, where a goal is no angle. Run {_CALIBRATE.format(self.port)}",
            )
        is_swept = not stored.is_whole_turn or id in self._unswept
        if not (is_swept and least + 2 * _SEAM < most <= STEPS.most):
            raise self._uncalibrated(id)
        return stored

    def send(self, commands: Sequence[int]) -> None:
        goals, is_first = list(commands), not self._goals
        if is_first:
            for id, goal, reading in zip(self._ids, goals, self.listen(), strict=True):
                if abs(goal - reading.position) > _JUMP:
                    raise self._fault(
                        id, "it was moved as the arm was starting. Keep it still, and start again"
                    )
        if self._gripped is not None:
            self._gripped = self._gripped if goals[-1] < self._gripped else None
            goals[-1] = self._gripped or goals[-1]
        self._write(goals)
        if is_first and (silent := self._switch(b"\x01")):  # after the goal, or it would jump to an old one
            raise self._silent(silent[0])

    def _switch(self, torque: bytes) -> list[int]:
        """Returns the servos that were not seen to obey."""

        def obeys(id: int) -> bool:
            answer = self._bus.read(id, _TORQUE, 1)
            return answer is not None and answer.data == torque

        self._bus.write_all(_TORQUE, dict.fromkeys(self._ids, torque))
        doubtful = [id for id in self._ids if not obeys(id)]
        for id in doubtful:
            self._bus.write(id, _TORQUE, torque)
        return [id for id in doubtful if not obeys(id)]

    def _write(self, goals: list[int]) -> None:
        self._goals = goals
        self._bus.write_all(
            _GOAL, {id: goal.to_bytes(2, "little") for id, goal in zip(self._ids, goals, strict=True)}
        )

    def listen(self) -> list[Reading]:
        try:
            readings = self._read()
            self._positions = [reading.position for reading in readings]
            self._watch_for_stalls()
        except HardwareError as error:
            if not self._goals:
                raise
            self._hold()
            raise HardwareError(f"{error} The arm is stopped, and holds.") from None
        return readings

    def _read(self) -> list[Reading]:
        readings: list[Reading] = []
        for id, answer in zip(self._ids, self._bus.read_all(self._ids, _POSITION, 8), strict=True):
            if answer is None:
                raise self._silent(id)
            reading, (least, most, *_) = _reading(answer.data), self._stored[id]
            self._troubles[id] = self._troubles[id] + 1 if answer.errors else 0
            if self._troubles[id] >= _LASTING:
                raise self._complaint(id, answer.errors, reading)
            has_wrapped = (
                self._goals and abs(reading.position - self._positions[len(readings)]) > STEPS.most / 2
            )
            if has_wrapped or not max(least - _PAST_ITS_END, 0) <= reading.position <= min(
                most + _PAST_ITS_END, STEPS.most
            ):
                how = "having wrapped round" if has_wrapped else "outside"
                problem = f"it reads {reading.position}, {how} its range of {least} to {most}"
                raise self._fault(id, f"{problem}. Turn it back by hand, or calibrate it again")
            readings.append(reading)
        return readings

    def _watch_for_stalls(self) -> None:
        for index, (goal, position) in enumerate(zip(self._goals, self._positions, strict=False)):
            if not self._stalls[index].update(goal * STEP, position * STEP):
                continue
            if index >= self._joints and goal < position:  # closing on a part, which it must not crush
                self._gripped = position - _SQUEEZE
            elif index < self._joints or abs(goal - position) > 2 * _SQUEEZE:
                off = angle_text(abs(goal - position) * STEP, 0)
                raise self._fault(
                    self._ids[index],
                    f"it has stalled, {off} from its goal. Clear its way, or lighten its load",
                )

    def _hold(self) -> None:
        """A servo that is held back stops pushing. The others keep their goals, or they would sag."""
        goals = list(self._goals)
        for index, (id, position) in enumerate(zip(self._ids, self._positions, strict=True)):
            least, most, *_ = self._stored[id]
            if self._troubles[id] or abs(goals[index] - position) * STEP > self._stalls[index].error:
                grips = index >= self._joints and goals[index] < position and not self._troubles[id]
                goals[index] = min(max(position - _SQUEEZE if grips else position, least), most)
        if goals != self._goals:
            with suppress(HardwareError):  # the port itself may be what is lost
                self._write(goals)

    def go_limp(self) -> None:
        """It reaches every servo, whatever one says. No goal follows, as that may turn the torque on."""
        self._goals, self._gripped = [], None
        if silent := self._switch(b"\x00"):
            names = ", ".join(f"{self._names[id]}, id {id}" for id in silent)
            raise HardwareError(
                f"{self.port}: {names} did not go limp, or does not answer. Switch the servos' power off."
            )

    def close(self) -> None:
        if self._goals:  # nothing will watch for a stall after this
            self._hold()
        with suppress(OSError, AttributeError):  # it may be gone, or never have opened
            self._bus.close()
