import gc
import os
import tempfile

import pytest

# The workers already fill every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Without bytecode, each process that a test starts compiles numpy, pygame and armsim afresh.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# The cache of hulls goes there, and not into the user's own folder.
_STATE = tempfile.TemporaryDirectory()
os.environ["XDG_STATE_HOME"] = _STATE.name


def pytest_runtest_setup(item):
    if item.get_closest_marker("slow") and not os.environ.get("ARMSIM_SLOW"):
        pytest.skip("slow: set ARMSIM_SLOW=1")


def pytest_collection_finish():
    """Spare the garbage collector from walking all that the tests import, again and again."""
    gc.freeze()
    gc.set_threshold(20_000)
