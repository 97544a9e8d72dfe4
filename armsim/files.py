"""Reading text however it was saved, and writing files whole or not at all."""

import codecs
import errno
import os
import re
import shutil
import stat
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from armsim.errors import OutputError, SceneError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_DESCRIPTIONS = (".toml", ".urdf", ".xacro")
# Not parsed, since a scene with a slip in it is as much worth keeping.
_ARM = re.compile(r"""^[ \t\xa0\ufeff\[]*["']?arm["']?[ \t\xa0]*[].=]|<robot[\s>]""", re.I | re.M)
_WINDOWS_SIGNS = re.compile(r'[<>:"|?*]')
_WINDOWS_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|COM[1-9]|LPT[1-9]) *(\.|$)", re.I)
_SHARING_VIOLATION = 32  # Windows' error for a file that is open elsewhere
_HELD = "another program, such as Excel, has it open"


def read_text(path: Path, most_megabytes: int, noisy: bool = False) -> str:
    """The file's text with plain newlines. Raises SceneError if it is missing, empty, binary or too big.

    A `noisy` one may hold a few stray bytes, as a serial line leaves.
    """
    most = most_megabytes * 1_000_000
    try:
        if path.is_dir():
            raise SceneError(str(path), "this is a folder. Name a file inside it.")
        with path.open("rb") as file:
            data = file.read(most + 1)
    except FileNotFoundError:
        raise SceneError(str(path), "there is no such file. Check its name and folder.") from None
    except (OSError, ValueError) as error:
        raise SceneError(str(path), f"cannot be read ({_why(error)}). Check its name and rights.") from None
    if len(data) > most:
        raise SceneError(str(path), f"is larger than the limit of {most_megabytes} MB. Split or simplify it.")
    text = _decode(data)
    if noisy and text:
        text = re.sub(r"\x1b\[[\d;]*m", "", text)  # a terminal's colours
        text = _CONTROL.sub("?", text) if len(_CONTROL.findall(text)) < len(text) / 50 else None
    if text is None or _CONTROL.search(text):
        raise SceneError(str(path), "this is a binary file, not text. Save it as plain text (UTF-8).")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise SceneError(str(path), "the file is empty. Save its content and try again.")
    return text


def _decode(data: bytes) -> str | None:
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    head = data[:200]
    if not encodings and head.count(0) > len(head) // 3:  # UTF-16 with no mark
        encodings = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    try:
        return data.decode(encodings[0] if encodings else "utf-8")
    except UnicodeDecodeError:
        # Byte by byte, as a UTF-8 file may have had one line added by an older editor.
        return None if encodings else data.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252)


def _why(error: Exception) -> str:
    if getattr(error, "errno", None) == errno.ELOOP:
        return "its symbolic links form a loop"
    return (getattr(error, "strerror", None) or str(error)).lower()


def _temporary(path: Path, process: int | None = None) -> Path:
    return path.with_name(f".{path.stem[:40]}.{process or os.getpid()}.part{path.suffix}")


def _patiently(action: Callable[[], object]) -> None:
    """On Windows a virus scanner or OneDrive holds a fresh file for a moment, and it cannot be moved."""
    for pause in (0.01, 0.04, 0.15, 0.3) if sys.platform == "win32" else ():
        with suppress(PermissionError):
            action()
            return
        time.sleep(pause)
    action()


def _is_held(path: Path) -> bool:
    """Whether another program has it open, so that Windows will not let it be replaced."""
    if sys.platform == "win32":
        try:
            _patiently(lambda: path.rename(path))
        except OSError as error:
            return error.winerror == _SHARING_VIOLATION
    return False


def _check_windows_name(path: Path) -> None:
    if sign := _WINDOWS_SIGNS.search(path.name):
        raise _unwritable(path, f"Windows allows no {sign[0]} in a name")
    if device := _WINDOWS_DEVICE.match(path.name):
        raise _unwritable(path, f"Windows keeps the name {device[1]} for a device")


def _try_creating(path: Path) -> None:
    """Windows reports a path that is too long as a missing file, so only trying tells them apart."""
    try:
        path.touch(exist_ok=False)
    except FileNotFoundError:
        raise _unwritable(path, "the name is too long, with its folders") from None
    _patiently(path.unlink)


def _unwritable(path: Path, why: str) -> OutputError:
    return OutputError(f"{path}: cannot be written ({why}). Choose another name or folder.")


def _is_same(path: Path, other: Path | int) -> bool:
    """Whether both are one file, under whatever names. `other` may be an open stream's number."""
    try:
        return os.path.samestat(path.stat(), os.fstat(other) if isinstance(other, int) else other.stat())
    except (OSError, ValueError):
        return False


def check_writable(path: Path) -> None:
    """Raise OutputError now if `writing(path)` would fail later."""
    if sys.platform == "win32":
        _check_windows_name(path)
    try:
        with suppress(FileNotFoundError, NotADirectoryError):
            path.stat()  # the tests below take a loop of links for a missing file
        if path.is_dir():
            raise _unwritable(path, "it is a folder")
        if not path.parent.is_dir():
            raise _unwritable(path, f"the folder {path.parent} does not exist")
        if path.exists() and not path.is_file():
            raise _unwritable(path, "it is not an ordinary file")
        if path.exists() and not os.access(path, os.W_OK):
            raise _unwritable(path, "it is read-only")
        if _is_same(path, 1) or _is_same(path, 2):
            raise _unwritable(path, "the program's own output already goes there")
        if sys.platform == "win32" and not os.path.lexists(path):
            _try_creating(path)
        probe = _temporary(path.resolve())
        probe.touch()
        _patiently(probe.unlink)
    except (OSError, ValueError, RuntimeError) as error:
        raise _unwritable(path, _why(error)) from None


def _describes_an_arm(path: Path) -> bool:
    if any(name.suffix.lower() in _DESCRIPTIONS for name in (path, path.resolve())):
        return True
    with suppress(OSError), path.open("rb") as file:
        text = _decode(file.read(1_000_000)) or ""
        return "\0" not in text and bool(_ARM.search(text.replace("\r", "\n")))
    return False


def check_output(path: Path, inputs: Iterable[Path], forced: bool | None = None) -> None:
    """As `check_writable`, for a result: it may replace no input, no scene and no arm description.

    For a command that has --force, `forced` says whether it was given. That lets it replace a scene.
    """
    check_writable(path)
    if any(_is_same(path, source) for source in inputs):
        raise OutputError(f"{path}: this run reads that file, and would replace it. Choose another name.")
    if not forced and path.exists() and _describes_an_arm(path):
        mend = "Choose another name" + ("" if forced is None else ", or add --force")
        raise OutputError(f"{path}: this would replace a scene or an arm description. {mend}.")
    if _is_held(path.resolve()):
        raise OutputError(f"{path}: {_HELD}. Close it there, or choose another name.")


def _make_ready(temporary: Path, target: Path) -> None:
    """Put its bytes on the disk, and give it the owner and mode of the file that it replaces."""
    with temporary.open("rb+") as file:
        try:
            os.fsync(file.fileno())
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some file systems cannot
                raise
    with suppress(OSError):  # there may be no old file, and a FAT disk has no modes
        old = target.stat()
        with suppress(OSError, AttributeError):
            os.chown(temporary, old.st_uid, old.st_gid)
        temporary.chmod(stat.S_IMODE(old.st_mode))


def _keep(temporary: Path, target: Path) -> Path:
    """Move finished work to a visible name, beside its target if possible. Returns where it now is."""
    for folder in (target.parent, None):
        with suppress(OSError):
            place = folder or Path(tempfile.mkdtemp(prefix="armsim-"))
            kept = unused_name(place / f"{target.stem[:40]}-kept{target.suffix}")
            try:
                temporary.rename(kept)
            except OSError:
                shutil.copy(temporary, kept)
                with suppress(OSError):
                    temporary.unlink()
            return kept
    return temporary


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Yield a temporary name to write to. It becomes `path` only if the block finishes."""
    check_writable(path)
    target = path.resolve()  # write through a link, not over it
    temporary, finished = _temporary(target), False
    try:
        if target.exists():
            temporary.touch(0o600)  # the old file may be private
        yield temporary
        finished = temporary.exists()
        _make_ready(temporary, target)
        _patiently(lambda: temporary.replace(target))
    except OSError as error:
        if not finished:
            raise _unwritable(path, _why(error)) from None
        why, kept = _HELD if _is_held(target) else _why(error), _keep(temporary, target)
        raise OutputError(f"{path}: cannot be written ({why}). The data is kept in {kept}.") from None
    finally:
        if not finished:
            with suppress(OSError):
                temporary.unlink()


def remove_unfinished(path: Path, process: int) -> None:
    """Remove what the process with that id left behind, if it was killed while `writing(path)`."""
    with suppress(OSError):
        _patiently(_temporary(path.resolve(), process).unlink)


def state_folder() -> Path:
    """Where armsim keeps what outlasts a run."""
    home = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(home or os.path.expanduser("~/.local/state")) / "armsim"  # noqa: PTH111


def unused_name(path: Path) -> Path:
    """`path`, or the first of name-2, name-3… that no file has."""
    candidate, count = path, 1
    while candidate.exists():
        count += 1
        candidate = path.with_stem(f"{path.stem}-{count}")
    return candidate
