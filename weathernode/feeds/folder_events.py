"""The system's file events for a folder and all below it."""

import logging
import os
import threading
from dataclasses import dataclass, field

from watchdog import events
from watchdog.observers import Observer

log = logging.getLogger(__name__)
_MOST_PATHS = 10_000
_START_WAIT_S = 1.0
# Not opening and reading, of which we cause much ourselves.
_KINDS: list[type[events.FileSystemEvent]] = [
    events.FileCreatedEvent,
    events.FileModifiedEvent,
    events.FileClosedEvent,
    events.FileMovedEvent,
    events.FileDeletedEvent,
    events.DirCreatedEvent,
    events.DirMovedEvent,
    events.DirDeletedEvent,
    events.EventsLostEvent,
]


@dataclass(slots=True)
class Changes:
    # Files that changed, came or went, and whether the writer has since closed each.
    files: dict[str, bool] = field(default_factory=dict)
    # Subfolders came or went, or some events were lost.
    needs_sweep: bool = False


class FolderEvents(events.FileSystemEventHandler):
    """Only a hint of where to look. On a network share, or past a system limit, none may come."""

    def __init__(self, root: str) -> None:
        self._root = root
        # The folder itself was removed, and its watches with it.
        self.ended = False
        self._lock = threading.Lock()
        self._changes = Changes()
        self._arrived = threading.Event()
        self._closed = threading.Event()
        self._started = threading.Event()
        threading.Thread(target=self._run, name="file events", daemon=True).start()
        # Setting the watches walks the whole tree, which after months can take long.
        self._started.wait(_START_WAIT_S)

    def close(self) -> None:
        self._closed.set()

    def wait(self, seconds: float) -> None:
        self._arrived.wait(seconds)

    def take(self) -> Changes:
        with self._lock:
            self._arrived.clear()
            changes = self._changes
            self._changes = Changes()
        return changes

    def dispatch(self, event: events.FileSystemEvent) -> None:
        with self._lock:
            changes = self._changes
            lost = isinstance(event, events.EventsLostEvent) or len(changes.files) >= _MOST_PATHS
            if lost or event.is_directory:
                changes.needs_sweep = True
            else:
                changes.files[os.fsdecode(event.src_path)] = isinstance(
                    event, events.FileClosedEvent
                )
                if event.dest_path:
                    changes.files[os.fsdecode(event.dest_path)] = False
            if isinstance(event, events.DirDeletedEvent) and event.src_path == self._root:
                self.ended = True
            self._arrived.set()

    def _run(self) -> None:
        root = self._root
        observer = Observer()
        try:
            observer.schedule(self, root, recursive=True, event_filter=_KINDS)
            observer.start()
            self.dispatch(events.EventsLostEvent(root))
            self._started.set()
            self._closed.wait()
        except OSError as error:
            log.warning("%s gives no file events, so it is scanned instead: %s", root, error)
        finally:
            self._started.set()
            observer.stop()
