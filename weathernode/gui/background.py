"""Slow work off the window's thread."""

import contextlib
import logging
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal
from shiboken6 import isValid

log = logging.getLogger(__name__)
Result = TypeVar("Result")
_THREAD_NAME = "window job"


class _Postbox(QObject):
    """Outlives every window, so that a thread always has somewhere to deliver."""

    arrived = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.arrived.connect(self._open, Qt.ConnectionType.QueuedConnection)

    def _open(self, action: Callable[[], None]) -> None:
        action()


_postbox = _Postbox()


def post(owner: QObject, action: Callable[[], object]) -> None:
    """From any thread: do this on the window's, if `owner` still exists by then."""

    def act() -> None:
        if isValid(owner):
            action()

    with contextlib.suppress(RuntimeError):  # The program is ending.
        _postbox.arrived.emit(act)


def finish_jobs(timeout_s: float = 3.0) -> None:
    """Before exit: ending a thread in the middle of a Qt call aborts the program."""
    deadline = time.monotonic() + timeout_s
    for thread in threading.enumerate():
        if thread.name == _THREAD_NAME:
            thread.join(max(deadline - time.monotonic(), 0))


class Job:
    """One thing at a time. Of those asked for meanwhile, only the latest is done."""

    def __init__(self, owner: QObject, failed: Callable[[str], object] = log.error) -> None:
        self._owner = owner
        self._failed = failed
        self._next: tuple[Callable[[], Any], Callable[[Any], object]] | None = None
        self.busy = False

    def run(self, work: Callable[[], Result], done: Callable[[Result], object]) -> None:
        self._next = (work, done)
        if not self.busy:
            self._start()

    def _start(self) -> None:
        job = self._next
        self._next = None
        self.busy = job is not None
        if job:
            threading.Thread(target=self._work, args=job, name=_THREAD_NAME, daemon=True).start()

    def _work(self, work: Callable[[], Any], done: Callable[[Any], object]) -> None:
        try:
            result = work()
        except Exception as error:
            log.info("a background job failed", exc_info=True)
            result = str(error)
            done = self._failed
        post(self._owner, lambda: self._finish(done, result))

    def _finish(self, done: Callable[[Any], object], result: Any) -> None:
        self._start()
        done(result)
