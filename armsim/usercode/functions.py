"""Calling a user's function, so that whatever goes wrong is one message about their file and line."""

import dis
import inspect
import io
import math
import os
import pickle
import reprlib
import sys
import sysconfig
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from types import CodeType, ModuleType, TracebackType
from typing import Any

import numpy as np

from armsim.arrays import Shared
from armsim.errors import CodeError, InputError
from armsim.keys import either
from armsim.usercode import watchdog

Function = Callable[..., Any]
_OURS = f"{Path(__file__).parent.parent}{os.sep}"
_LIBRARIES = (_OURS, "<unrolled", "<frozen", *(sysconfig.get_path(name) for name in ("stdlib", "purelib")))


def _code_of(function: Any) -> CodeType | None:
    function = inspect.unwrap(getattr(function, "func", function))  # through a partial, and decorators
    return getattr(function, "__code__", None) or getattr(type(function).__call__, "__code__", None)


def _home_of(function: Function) -> ModuleType | None:
    """The module that defines it, if that is one of the user's own."""
    module = sys.modules.get(getattr(getattr(function, "func", function), "__module__", ""))
    file = getattr(module, "__file__", None)
    return module if file and not file.startswith(_LIBRARIES) else None


def _their_frames(error: BaseException) -> TracebackType | None:
    frames = error.__traceback__
    while frames and frames.tb_frame.f_code.co_filename.startswith(_OURS):
        frames = frames.tb_next
    return frames


def failure(error: BaseException, file: str, doing: str) -> CodeError:
    """Placed at the last line that ran in `file`, or else in any file that is no library's."""
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [f for f in frames if f.filename == file or not f.filename.startswith(_LIBRARIES)]
    if isinstance(error, watchdog.Overdue):
        problem = f"{doing} took too long, and was stopped here. Look for a loop that never ends."
    else:
        problem = f"{doing} raised {traceback.format_exception_only(error)[-1].strip()[:300]}"
    found = CodeError(theirs[-1].filename if theirs else file, theirs[-1].lineno if theirs else None, problem)
    found.__cause__ = error.with_traceback(_their_frames(error))
    return found


class UserFunction:
    """It raises only CodeError. With `seconds`, a call that takes longer is stopped."""

    def __init__(self, function: Function, name: str, seconds: float | None = None) -> None:
        if not callable(function):
            raise InputError(f"{name} must be a function, and {reprlib.repr(function)} is not one.")
        self.function, self.name, self.seconds = function, name, seconds

    def __call__(self, *arguments: object) -> Any:
        try:
            if self.seconds is None:
                return self.function(*arguments)
            try:
                watchdog.arm(self.seconds)
                return self.function(*arguments)
            finally:
                watchdog.disarm()
        except (Exception, SystemExit, watchdog.Overdue) as error:
            watchdog.disarm()
            code = _code_of(self.function)
            if code and isinstance(error, TypeError) and _their_frames(error) is None:
                problem = f"{self.name} is called with {len(arguments)} argument(s), and {error}."
                found = CodeError(code.co_filename, code.co_firstlineno, problem)
            else:
                found = failure(error, code.co_filename if code else self.name, self.name)
        raise found

    def error(self, problem: str) -> CodeError:
        """About what it returned: placed at its `return` if it has just one, and else at its `def`."""
        if (code := _code_of(self.function)) is None:
            return CodeError(self.name, None, f"it {problem}")
        returns = {
            op.positions.lineno
            for op in dis.get_instructions(code)
            if op.positions and op.opname.startswith("RETURN")
        }
        return CodeError(
            code.co_filename,
            returns.pop() if len(returns) == 1 else code.co_firstlineno,
            f"{self.name} {problem}",
        )

    def numbers(self, answer: Any, counts: Sequence[int], wanted: str) -> list[float]:
        """What it returned, as one of those `counts` of finite numbers."""
        try:
            array = np.asarray(answer)
            values: list[float] = array.astype(float).ravel().tolist() if array.dtype.kind in "fiuO" else []
        except (TypeError, ValueError):
            values = []
        if answer is None or len(values) not in counts or max(array.shape, default=1) != len(values):
            count = either([str(count) for count in counts])
            raise self.error(f"returned {_short(answer)}. It must return {count} real number(s): {wanted}.")
        if not math.isfinite(sum(values)):
            raise self.error(
                f"returned {_short(values)}, which is not finite. Check each division, sqrt and acos."
            )
        return values

    def __deepcopy__(self, memo: object) -> "UserFunction":
        """With state of its own, also where it keeps that in a closure or in its file's global variables."""
        import cloudpickle

        shared, data = list[object](), io.BytesIO()

        class Saver(cloudpickle.Pickler):  # type: ignore[misc]
            def persistent_id(self, value: object) -> int | None:
                if not isinstance(value, Shared | CodeType):  # copied code would lose its file's name
                    return None
                shared.append(value)
                return len(shared) - 1

        class Loader(pickle.Unpickler):
            def persistent_load(self, index: int) -> object:
                return shared[index]

            def find_class(self, module: str, name: str) -> Any:
                found = super().find_class(module, name)
                if name not in ("_make_skeleton_class", "_make_skeleton_enum"):
                    return found
                # Given its tracking id, cloudpickle would put the copied methods into the original class.
                return lambda *arguments: found(*arguments[:-2], None, arguments[-1])

        home = _home_of(self.function)  # an imported module's functions would be saved only by name
        try:
            if home:
                cloudpickle.register_pickle_by_value(home)
            Saver(data).dump(self.function)
            return UserFunction(Loader(io.BytesIO(data.getvalue())).load(), self.name, self.seconds)
        except Exception as error:
            raise self.error(f"cannot be copied ({str(error)[:100]}).") from None
        finally:
            if home:
                cloudpickle.unregister_pickle_by_value(home)


def _short(value: object) -> str:
    return reprlib.repr(value.tolist() if isinstance(value, np.ndarray) else value)


def guarded(function: Function | None, name: str, seconds: float | None = None) -> UserFunction | None:
    """As a UserFunction, unless it is None or is one already."""
    return (
        function
        if function is None or isinstance(function, UserFunction)
        else UserFunction(function, name, seconds)
    )
