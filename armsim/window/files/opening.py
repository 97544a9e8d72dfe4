"""Reading a scene on a worker thread, so that the window answers meanwhile."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread

from armsim.window.editing.document import SceneDocument

Reader = Callable[[], SceneDocument]


class Opening:
    """A document that is on its way. To give it up, forget it."""

    def __init__(self, name: str, read: Reader) -> None:
        self.message, self._future = f"Opening {name}…", Future[SceneDocument]()
        # A daemon, unlike an executor's thread, does not hold up quitting.
        Thread(target=self._read, args=(read,), name="opening", daemon=True).start()

    def _read(self, read: Reader) -> None:
        try:
            self._future.set_result(read())
        except BaseException as error:  # `result` raises it
            self._future.set_exception(error)

    def is_done(self, within: float = 0.0) -> bool:
        """Waits for up to that many seconds."""
        return bool(wait([self._future], within).done)

    def result(self) -> SceneDocument:
        """Waits for it, and raises whatever reading it did."""
        return self._future.result()
