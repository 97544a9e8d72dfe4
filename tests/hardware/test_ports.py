import pytest
from serial import SerialException

from armsim.errors import HardwareError
from armsim.hardware.ports import open_port

OPENING, SETTING_UP = (
    "could not open port 'COM3': ",
    "Cannot configure port, something went wrong. Original message: ",
)


@pytest.mark.parametrize(
    ("said", "mend"),
    [
        (OPENING + "PermissionError(13, 'Zugriff verweigert', None, 5)", "another program has it open"),
        (
            OPENING + "FileNotFoundError(2, 'File not found.', None, 2)",
            "no such port",
        ),
        (OPENING + "OSError(22, 'The semaphore timeout period has expired.', None, 121)", "Bluetooth"),
        (SETTING_UP + "PermissionError(13, 'A device is not functioning.', None, 31)", "CH340"),
        (SETTING_UP + "OSError(22, 'The parameter is incorrect.', None, 87)", "not a serial port"),
    ],
)
def test_each_of_windows_errors_gets_its_own_mend(monkeypatch, said, mend):
    def fail(*_, **__):
        raise SerialException(said)

    monkeypatch.setattr("serial.Serial", fail)
    with pytest.raises(HardwareError, match=mend):
        open_port("COM3", 57600)
