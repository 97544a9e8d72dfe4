import gc
import os

# The workers already fill every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Without bytecode, each process that a test starts compiles numpy, pygame and armsim afresh.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def pytest_collection_finish():
    """Spare the garbage collector from walking all that the tests import, again and again."""
    gc.freeze()
    gc.set_threshold(20_000)
