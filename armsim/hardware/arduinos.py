"""What Arduino's Servo library does with a width from Firmata, on each board that a USB id tells."""

from typing import NamedTuple

LONGEST = 2600  # µs


class Arduino(NamedTuple):
    """One kind of board."""

    name: str
    clamps: bool = False  # whether Servo::write takes every width as 180°
    longest: int = LONGEST


_AVR = Arduino("AVR Arduino")
_MBED = Arduino("Mbed Arduino", longest=2528)  # it keeps 2400 − longest in a signed byte
_PRODUCTS = {  # from each core's boards.txt
    Arduino("Uno R4", clamps=True): (0x0069, 0x0369, 0x1002, 0x006D),
    Arduino("Nano R4", clamps=True): (0x0074, 0x0374),
    Arduino("Portenta C33", clamps=True): (0x0068, 0x0368),
    _AVR: (0x0001, 0x0043, 0x0243, 0x0010, 0x0042, 0x0210, 0x0242, 0x8036, 0x8037),
    _MBED: (0x005A, 0x805A, 0x005E, 0x805E, 0x025B, 0x0266),
}
BY_USB_ID = {
    (vendor, product): kind
    for vendor in (0x2341, 0x2A03)
    for kind, products in _PRODUCTS.items()
    for product in products
} | {(0x2E8A, 0x00C0): _MBED}  # a Raspberry Pi Pico
