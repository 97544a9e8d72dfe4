"""Reading text however it was saved, and writing files whole or not at all."""

import codecs
import os
import re
from collections.abc import Iterator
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


def read_text(path: Path, most_megabytes: int) -> str:
    """The file's text with plain newlines. Raises SceneError if it is missing, empty, binary or too big."""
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
    if text is None or re.search(r"[\x00-\x08\x0e-\x19\x1b-\x1f]", text):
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
    return (getattr(error, "strerror", None) or str(error)).lower()


def _temporary(path: Path) -> Path:
    return path.with_name(f".{path.stem[:40]}.{os.getpid()}.part{path.suffix}")


def _unwritable(path: Path, why: str) -> OutputError:
    return OutputError(f"{path}: cannot be written ({why}). Choose another name or folder.")


def _is_redirected_to(path: Path) -> bool:
    with suppress(OSError):  # a program with no console has no such streams
        return any(os.path.samestat(os.fstat(stream), path.stat()) for stream in (1, 2))
    return False


def check_writable(path: Path) -> None:
    """Raise OutputError now if `writing(path)` would fail later."""
    try:
        if path.is_dir():
            raise _unwritable(path, "it is a folder")
        if not path.parent.is_dir():
            raise _unwritable(path, f"the folder {path.parent} does not exist")
        if path.exists() and not path.is_file():
            raise _unwritable(path, "it is not an ordinary file")
        if path.exists() and not os.access(path, os.W_OK):
            raise _unwritable(path, "it is read-only")
        if path.exists() and _is_redirected_to(path):
            raise _unwritable(path, "the program's own output already goes there")
        probe = _temporary(path.resolve())
        probe.touch()
        probe.unlink()
    except (OSError, ValueError) as error:
        raise _unwritable(path, _why(error)) from None


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Yield a temporary name to write to. It becomes `path` only if the block finishes."""
    check_writable(path)
    target = path.resolve()  # write through a link, not over it
    temporary = _temporary(target)
    try:
        yield temporary
        temporary.replace(target)
    except OSError as error:
        raise _unwritable(path, _why(error)) from None
    finally:
        temporary.unlink(missing_ok=True)


def unused_name(path: Path) -> Path:
    """`path`, or the first of name-2, name-3… that no file has."""
    candidate, count = path, 1
    while candidate.exists():
        count += 1
        candidate = path.with_stem(f"{path.stem}-{count}")
    return candidate
