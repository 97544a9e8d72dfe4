"""Running a file that the user has named, for its `fk`, `ik` and `control`."""

import ast
import linecache
import sys
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from armsim.errors import CodeError
from armsim.files import read_text
from armsim.usercode import watchdog
from armsim.usercode.functions import UserFunction, failure

CALL_SECONDS, LOAD_SECONDS = 2.0, 15.0  # a large library can take many seconds to import
_MODULE = "armsim_user_code"


class UserCode(NamedTuple):
    """None for each that is not defined, or not yet filled in."""

    fk: UserFunction | None = None
    ik: UserFunction | None = None
    control: UserFunction | None = None


def _unfilled(text: str) -> set[str]:
    """The functions that hold only a docstring, `...`, `pass` or `raise NotImplementedError`."""

    def is_placeholder(line: ast.stmt) -> bool:
        is_constant = isinstance(line, ast.Expr) and isinstance(line.value, ast.Constant)
        return (
            is_constant
            or isinstance(line, ast.Pass)
            or ast.unparse(line).startswith("raise NotImplementedError")
        )

    last = {getattr(node, "name", ""): node for node in ast.parse(text).body}
    return {
        name
        for name, node in last.items()
        if isinstance(node, ast.FunctionDef) and all(map(is_placeholder, node.body))
    }


def load_code(path: Path) -> UserCode:
    """Afresh, from its text. Code under `if __name__ == "__main__"` is not run. Raises ArmsimError."""
    name, text = str(path), read_text(path, 5)
    try:
        compiled = compile(text, name, "exec", dont_inherit=True)
    except (SyntaxError, ValueError) as error:
        problem = f"{type(error).__name__}: {getattr(error, 'msg', error)}"
        raise CodeError(name, getattr(error, "lineno", None), problem) from None
    # As it was read, since linecache cannot read the UTF-16 that PowerShell's > writes.
    linecache.cache[name] = (len(text), None, [f"{line}\n" for line in text.split("\n")], name)
    module, folder = ModuleType(_MODULE), str(path.resolve().parent)
    module.__file__ = name
    if folder not in sys.path:  # so that it can import the files beside it, which must not hide our libraries
        sys.path.append(folder)
    sys.modules[_MODULE] = module  # dataclasses look for it. Once it is gone, its functions are copied whole.
    try:
        try:
            watchdog.arm(LOAD_SECONDS)
            exec(compiled, vars(module))
        finally:
            watchdog.disarm()
    except (Exception, SystemExit, watchdog.Overdue) as error:
        watchdog.disarm()
        found = failure(error, name, "loading it")
        raise found from found.__cause__
    finally:
        sys.modules.pop(_MODULE, None)
    functions = {key: vars(module).get(key) for key in UserCode._fields}
    functions = {key: value for key, value in functions.items() if not isinstance(value, ModuleType)}
    for key, function in functions.items():
        if function is not None and (isinstance(function, type) or not callable(function)):
            mend = (
                f"Make it an object of that class: {key} = {function.__name__}()"
                if isinstance(function, type)
                else f"Write def {key}(…):"
            )
            raise CodeError(name, None, f"{key} is not a function. {mend}")
    code = UserCode(
        **{
            key: UserFunction(value, key, CALL_SECONDS)
            for key, value in functions.items()
            if value is not None
        }
    )
    if not any(code):
        raise CodeError(
            name, None, "it defines no fk, ik or control. `armsim starter ARM` prints a file to fill in."
        )
    unfilled = _unfilled(text)
    return UserCode(
        *(None if each and getattr(each.function, "__name__", None) in unfilled else each for each in code)
    )
