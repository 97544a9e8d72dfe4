"""Serial ports: listing them, and opening one with a mend for each way that it can fail."""

import errno
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

from armsim.errors import HardwareError

if TYPE_CHECKING:
    from serial import Serial

_LISTED = "`armsim ports` lists the serial ports."
_BUSY = "another program has it open. Close that one, such as the Arduino IDE's serial monitor."
_MISSING = f"there is no such port. Plug the board in. {_LISTED}"
_FORBIDDEN = "you have no permission to use it. Join the group that owns it, and log in again"
_DRIVER = (
    "its driver says that the device is not functioning (error 31). Plug it in again. If that does not help, "
    "and its USB chip is a CH340, roll its driver back to an older one in Device Manager."
)
_SILENT = "the device does not answer. Plug it in again, or choose another port if this one is Bluetooth's."
_WINDOWS_ERRORS = {2: _MISSING, 3: _MISSING, 5: _BUSY, 31: _DRIVER, 32: _BUSY, 121: _SILENT, 433: _MISSING}
_WRITE_PATIENCE = 0.5  # s


class Port(NamedTuple):
    name: str
    about: str
    usb: bool


def list_ports() -> list[Port]:
    """USB ports, which a board is likely to be on, come first."""
    from serial.tools.list_ports import comports

    return [
        Port(port.device, "" if port.description == "n/a" else port.description, port.vid is not None)
        for port in sorted(comports(), key=lambda port: (port.vid is None, port))
    ]


def usb_id(name: str) -> tuple[int, int] | None:
    """The vendor and product of the USB device behind a port, under any of the port's names."""
    from serial.tools.list_ports import comports

    for port in comports():
        if port.vid is not None and port.pid is not None and _device(port.device) == _device(name):
            return port.vid, port.pid
    return None


def _device(name: str) -> str:
    if com := re.fullmatch(r"(?:[\\/]{2}[.?][\\/])?(COM\d+):?", name, re.IGNORECASE):
        return com[1].upper()
    # Linux has links in /dev/serial. macOS lists only the cu. of each port's two devices.
    return os.path.realpath(name).replace("/dev/tty.", "/dev/cu.")


def open_port(name: str, baud: int) -> "Serial":
    """For this program alone. A read never waits."""
    from serial import Serial

    if "://" in name or not name.strip() or not name.isprintable():
        raise HardwareError(f'"{name}" is not the name of a port, as /dev/ttyACM0 and COM3 are. {_LISTED}')
    try:
        return Serial(name, baud, timeout=0, write_timeout=_WRITE_PATIENCE, exclusive=True)
    except Exception as error:  # pyserial lets termios.error through, which is no OSError
        raise HardwareError(f"{name}: {_why_not(name, error)}") from None


@contextmanager
def watching(name: str) -> Iterator[None]:
    """Turns the failure of an open port into a HardwareError."""
    try:
        yield
    except OSError:
        raise HardwareError(f"{name}: the connection is lost. Check the cable, and connect again.") from None


def _why_not(name: str, error: Exception) -> str:
    code = getattr(error, "errno", None)
    # On Windows pyserial gives the cause only as text, such as PermissionError(13, '…', None, 31).
    if (cause := re.search(r", None, (\d+)\)", str(error))) and int(cause[1]) in _WINDOWS_ERRORS:
        return _WINDOWS_ERRORS[int(cause[1])]
    if code in (errno.EBUSY, errno.EAGAIN):
        return _BUSY
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO):
        return _MISSING
    if code in (errno.EACCES, errno.EPERM):
        return f"{_FORBIDDEN}{_joining(name)}."
    return f"this is not a serial port that can be opened. {_LISTED}"


def _joining(name: str) -> str:
    if sys.platform != "linux":
        return ""
    import grp

    try:
        group = grp.getgrgid(os.stat(name).st_gid).gr_name  # noqa: PTH116
    except (OSError, KeyError):
        return ""
    return "" if group == "root" else f": sudo usermod -aG {group} $USER"
