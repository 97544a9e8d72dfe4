"""A joint's PID as it runs on real hardware: at its own rate, on a sensor's readings, through a motor."""

from typing import NamedTuple

from armsim.control.pid import Gains, JointPID
from armsim.control.sensors import DelayLine, Reader, Sensor
from armsim.dynamics.integrator import DT, TICKS_PER_SECOND
from armsim.dynamics.motors import Motor


class Channel(NamedTuple):
    """All that stands between one joint's controller and the ideal."""

    motor: Motor
    sensor: Sensor = Sensor()
    rate: float = TICKS_PER_SECOND
    slides: bool = False

    @property
    def is_ideal(self) -> bool:
        motor = self.motor
        quick = self.rate == TICKS_PER_SECOND and not motor.delay
        return quick and self.sensor == Sensor() and not (motor.is_servo or motor.dead_band)

    @property
    def lag(self) -> float:
        """Seconds behind an ideal loop. Holding an output and taking D each cost half a period."""
        return self.sensor.delay + self.motor.delay + 1 / self.rate - DT

    @property
    def step(self) -> float:
        return self.sensor.step(self.slides)

    @property
    def blur(self) -> float:
        """How far from its setpoint the shaft can be with its controller none the wiser."""
        return self.motor.dead_band + self.step + 3 * self.sensor.noise + abs(self.sensor.offset)


class SampledPID(JointPID):
    """A position servo runs its own loop every tick, and only its command is sampled and delayed."""

    def __init__(self, gains: Gains, channel: Channel, anti_windup: bool, seed: int) -> None:
        motor, sensor = channel.motor, channel.sensor
        super().__init__(gains, motor.stall, anti_windup)
        self.is_servo, self._dead_band = motor.is_servo, motor.dead_band
        self._read = Reader(sensor, channel.slides, seed)
        self._sensor_delay = DelayLine(sensor.delay) if sensor.delay else None
        self._command_delay = DelayLine(motor.delay) if motor.delay else None
        self._period = TICKS_PER_SECOND / channel.rate  # ticks, and not always whole ones
        self._waited: int  # ticks since the last sample
        self._due: float  # and until the next
        self.reset()

    def update(self, angle: float, setpoint: float, feedforward: float) -> tuple[float, float, float, float]:
        angle = self._sensor_delay(angle) if self._sensor_delay else angle
        self._waited, self._due = self._waited + 1, self._due - 1
        if self._due < 0.5:
            if self.is_servo:
                if self._command_delay and self._command_delay.is_empty:
                    self._command_delay(
                        self._read(angle)
                    )  # it stays where it is until its first command arrives
                self._command = setpoint
            else:
                self.period = self._waited * DT
                self._terms = self._compare(angle, setpoint, feedforward)
            self._waited, self._due = 0, self._due + self._period
        if self.is_servo:
            return self._compare(
                angle, self._command_delay(self._command) if self._command_delay else self._command, 0.0
            )
        return (self._command_delay(self._terms[0]), *self._terms[1:]) if self._command_delay else self._terms

    def _compare(
        self, angle: float, setpoint: float, feedforward: float
    ) -> tuple[float, float, float, float]:
        reading = self._read(angle)
        if band := self._dead_band:
            setpoint -= min(max(setpoint - reading, -band), band)
        return super().update(reading, setpoint, feedforward)

    def follow(self, moving: bool) -> None:
        super().follow(moving and not self.is_servo)

    def reset(self) -> None:
        super().reset()
        self._waited, self._due = round(self._period) - 1, 1.0
        self._command, self._terms = 0.0, (0.0, 0.0, 0.0, 0.0)
        for line in filter(None, (self._sensor_delay, self._command_delay)):
            line.clear()
