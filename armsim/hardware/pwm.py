"""Hobby servos, which are told their angle by the width of a pulse."""

from armsim.errors import SceneError
from armsim.hardware.wiring import CommandUnit, ServoChannel, Wiring
from armsim.scene.scene import Scene

PULSES = CommandUnit("pulse", "µs", "pin", 100, 5000)  # as many as a scene may name. A board gives fewer.


def pwm_wiring(scene: Scene, unit: CommandUnit = PULSES) -> Wiring:
    """Of the servos that the scene declares."""
    pen, jaws = scene.design.pen, scene.design.jaws
    channels = [
        ServoChannel(
            f"servo {n}", servo.pin, servo.pulses, servo.range, link.max_speed * abs(servo.direction), unit
        )
        for n, (spec, link) in enumerate(zip(scene.specs, scene.body.links, strict=True), 1)
        if (servo := spec.servo)
    ]
    ends = pen and (pen.up, pen.down), jaws and (jaws.open, jaws.closed)
    for name, tool, pair in zip(("the pen's servo", "the jaws' servo"), (pen, jaws), ends, strict=True):
        if tool and pair:
            channels.append(
                ServoChannel(name, tool.pin, tool.pulses, (min(pair), max(pair)), tool.max_speed, unit)
            )
    return Wiring(scene, channels, *ends)


def whole_pwm_wiring(scene: Scene, unit: CommandUnit) -> Wiring:
    """Raises SceneError unless each link has a servo, and each servo a pin of its own."""
    if bare := [str(n) for n, spec in enumerate(scene.specs, 1) if spec.servo is None]:
        raise SceneError(
            scene.source,
            f"it declares no servo for link {', '.join(bare)}. Give each link one, such as "
            "servo = { zero = 90, pin = 9 }, or type its pin in the window's Drive tab. "
            "For bus servos, add --board feetech.",
        )
    wiring = pwm_wiring(scene, unit)
    wiring.addresses()
    return wiring
