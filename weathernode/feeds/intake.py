"""The queue between the feeds and the station, in which the user's warnings go first."""

import re
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from weathernode import limits
from weathernode.feeds.health import FeedHealth
from weathernode.products.hazards import KNOWN
from weathernode.products.text import wide_encoding
from weathernode.runtime.right_of_way import FOR_ALARMS
from weathernode.wire.files import File

MINE, HAZARD, ROUTINE = range(3)
_QUEUE_BYTES = 64 * limits.MEGABYTE
_FILE_OVERHEAD = 500
_FULL_WAIT_S = 5.0
_HURRY_S = 0.02

_VTEC = re.compile(rb"/[OTEX]\.[A-Z]{3}\.")
_CATEGORIES = [code for code in KNOWN if "." not in code] + ["TOR", "SVR", "FFW", "SMW", "EWW"]
_HAZARD_HEADING = re.compile(rf"[\r\n](?:{'|'.join(_CATEGORIES)})\w{{0,3}} *[\r\n]".encode())


@dataclass(frozen=True, slots=True)
class Parcel:
    """Files that are applied together, so that one can cancel another before it alarms."""

    files: tuple[File, ...]
    lane: int
    source: FeedHealth

    @property
    def size(self) -> int:
        return sum(len(file.data) + _FILE_OVERHEAD for file in self.files)


Command = Callable[[], None]


def looks_hazardous(data: bytes) -> bool:
    return bool(
        _HAZARD_HEADING.search(data, 0, 200)
        or _VTEC.search(data)
        or data.startswith(b"{")
        or wide_encoding(data)
    )


class Intake:
    """Sorting here is only a glance at the bytes. It decides what is read first, never whether."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._commands: deque[Command] = deque()
        self._lanes: tuple[deque[Parcel], ...] = (deque(), deque(), deque())
        self._bytes = 0
        self._woken = False
        self._hurry_until_s = 0.0
        self.watch_states(())

    @property
    def crowded(self) -> bool:
        return self._bytes > _QUEUE_BYTES // 16

    def watch_states(self, states: Iterable[str]) -> None:
        self.states = tuple(states)
        self._mine = re.compile(rf"(?:{'|'.join(self.states) or '(?!)'})[CZ][-\dA]".encode())

    def put(self, files: Iterable[File], source: FeedHealth) -> None:
        lanes = [(self._lane(file.data), file) for file in files]
        if mine := tuple(file for lane, file in lanes if lane == MINE):
            FOR_ALARMS.claim()
            self._put(Parcel(mine, MINE, source))
        for lane, file in lanes:
            if lane != MINE:
                self._put(Parcel((file,), lane, source))

    def command(self, command: Command) -> None:
        with self._changed:
            self._commands.append(command)
            self._changed.notify_all()

    def wake(self) -> None:
        with self._changed:
            self._woken = True
            self._changed.notify_all()

    def hurry(self) -> None:
        """A feed has a backlog, which may hide a warning. Leave it the processor for a moment."""
        self._hurry_until_s = time.monotonic() + _HURRY_S

    def take(self, timeout_s: float) -> Command | Parcel | None:
        deadline = time.monotonic() + timeout_s
        with self._changed:
            while True:
                now_s = time.monotonic()
                hurrying = now_s < self._hurry_until_s and self._bytes < _QUEUE_BYTES * 3 // 4
                if self._commands:
                    return self._commands.popleft()
                if lane := next(filter(None, self._lanes[: 1 if hurrying else 3]), None):
                    self._bytes -= lane[0].size
                    self._changed.notify_all()
                    return lane.popleft()
                if self._woken or now_s >= deadline:
                    self._woken = False
                    return None
                self._changed.wait(min(deadline - now_s, _HURRY_S if hurrying else timeout_s))

    def _lane(self, data: bytes) -> int:
        if not looks_hazardous(data):
            return ROUTINE
        # Civil alerts from the web service may name their counties only by number.
        placeless = data.startswith(b"{") and b'"UGC"' not in data
        return MINE if placeless or wide_encoding(data) or self._mine.search(data) else HAZARD

    def _put(self, parcel: Parcel) -> None:
        room = _QUEUE_BYTES * (2 if parcel.lane == MINE else 1)
        with self._changed:
            if self._bytes < room or self._changed.wait_for(
                lambda: self._bytes < room, _FULL_WAIT_S
            ):
                self._lanes[parcel.lane].append(parcel)
                self._bytes += parcel.size
                if len(self._lanes[parcel.lane]) == 1:
                    self._changed.notify_all()
                return
        parcel.source.loss(f"{parcel.files[0].name} was dropped: the queue is past its limit")
