"""The folder that goestools or SatDump fills from a GOES dish. Neither writes atomically."""

import os
import time
from dataclasses import dataclass, replace
from pathlib import Path

from weathernode import limits
from weathernode.feeds.health import FeedHealth
from weathernode.feeds.source import FeedError, Source, Surroundings
from weathernode.feeds.url import FeedUrl
from weathernode.products.images import is_image, is_whole_image
from weathernode.products.text import read_text
from weathernode.runtime.workers import Shift
from weathernode.wire.files import File, is_zip, too_large

# Long events are restated at least daily, so nothing older is needed to catch up.
_CATCH_UP_S = 26 * 3600
_CATCH_UP_BATCH = 300
# A file that does not look finished is taken once it has stopped growing for this long.
_UNFINISHED_WAIT_S = 5.0
_IGNORED = (".json", ".tmp", ".part")
# Listing and checking get about 1/300 of a processor, however large the folder grows.
_REST_FACTOR = 300
_MOST_RESTED_S = 60.0

# Size and time of change.
_Version = tuple[int, int]


@dataclass(slots=True)
class _Folder:
    changed_ns: int
    subfolders: list[str]
    # Each file's version, as a hash. Empty in a folder that has long been still.
    files: dict[str, int]


class FolderSource(Source):
    longest_retry_s = 2.0

    def __init__(self, url: FeedUrl, health: FeedHealth, surroundings: Surroundings) -> None:
        super().__init__(url, health, surroundings)
        self._folders: dict[str, _Folder] = {}
        # Files that may still be growing, with the time since which they have not.
        self._settling: dict[str, tuple[_Version, float]] = {}
        # Found at the start, oldest first.
        self._backlog: list[tuple[int, str]] = []
        self._next_sweep_s = 0.0

    def receive(self, shift: Shift) -> None:
        while True:
            self.poll(shift)
            catching_up = self._backlog and not self.surroundings.busy()
            if not shift.wait(0.01 if catching_up else min(self.url.poll_s, 60)):
                return

    def poll(self, shift: Shift) -> None:
        first, sweep = not self._folders, self.steady_s() >= self._next_sweep_s
        started_s, found = time.thread_time(), dict[str, _Version]()
        try:
            self._scan(str(Path(self.url.path).expanduser()), sweep, found, shift)
        except FileNotFoundError:
            raise FeedError(f"the folder {self.url.path} is missing (not found)") from None
        except OSError as error:
            raise FeedError(
                f"the folder {self.url.path} cannot be read: {error.strerror}"
            ) from None
        self.health.link_up()
        if sweep:
            rest_s = (time.thread_time() - started_s) * _REST_FACTOR
            self._next_sweep_s = self.steady_s() + min(max(rest_s, 1.0), _MOST_RESTED_S)
        self._queue_backlog(found, first)
        settled = self._take_settled()
        self._settling |= {path: (version, self.steady_s()) for path, version in found.items()}
        self.deliver(settled)
        # Newest first, so that a cancellation is known before its warning.
        if self._backlog and not (first or self.surroundings.busy()):
            batch, self._backlog = (
                self._backlog[-_CATCH_UP_BATCH:],
                self._backlog[:-_CATCH_UP_BATCH],
            )
            self.deliver(
                (f for _, path in batch for f in self._opened(self._read(path))), live=False
            )

    def _scan(
        self, path: str, sweep: bool, found: dict[str, _Version], shift: Shift, depth: int = 0
    ) -> None:
        """Lists folders that changed. A sweep also finds files rewritten in place."""
        changed_ns, known = Path(path).stat().st_mtime_ns, self._folders.get(path)
        changed = known is None or known.changed_ns != changed_ns
        # Dated folders pile up for months. Only the chosen one and those in use are kept in mind.
        in_use = depth == 0 or _is_recent(changed_ns) or (changed and path in self._folders)
        if known is None or changed or (sweep and in_use):
            shift.active()
            previous = known.files if known else {}
            listing = _Folder(changed_ns, [], {})
            with os.scandir(path) as entries:
                for entry in entries:
                    if entry.name in previous and not sweep:
                        listing.files[entry.name] = previous[entry.name]
                    elif entry.is_dir(follow_symlinks=False):
                        listing.subfolders.append(entry.path)
                    elif in_use and (version := _version(entry)):
                        listing.files[entry.name] = hash(version)
                        if hash(version) != previous.get(entry.name):
                            found[entry.path] = version
            for gone in set(known.subfolders if known else ()) - set(listing.subfolders):
                self._folders = {p: f for p, f in self._folders.items() if not _is_under(p, gone)}
            known = self._folders[path] = listing
        if not in_use:
            known.files.clear()
        for subfolder in known.subfolders:
            seen = self._folders.get(subfolder)
            if sweep or seen is None or seen.subfolders or _is_recent(seen.changed_ns):
                try:
                    self._scan(subfolder, sweep, found, shift, depth + 1)
                except OSError as error:
                    self.health.error(f"{subfolder} cannot be read: {error.strerror}")

    def _queue_backlog(self, found: dict[str, _Version], first: bool) -> None:
        """Takes from `found` the files that were finished long before we looked."""
        if not first and len(found) <= _CATCH_UP_BATCH:
            return
        now_ns = time.time_ns()
        newest_ns = min(max((changed for _, changed in found.values()), default=0), now_ns)
        for path, (_, changed_ns) in list(found.items()):
            if now_ns - changed_ns > _UNFINISHED_WAIT_S * 1e9:
                del found[path]
                if newest_ns - changed_ns < _CATCH_UP_S * 1e9:
                    self._backlog.append((changed_ns, path))
        self._backlog.sort()

    def _take_settled(self) -> list[File]:
        files = []
        for path, (version, since_s) in list(self._settling.items()):
            current = _version(Path(path))
            if current is None:
                del self._settling[path]
            elif current != version:
                self._settling[path] = (current, self.steady_s())
            else:
                overdue = self.steady_s() - since_s >= _UNFINISHED_WAIT_S
                file = self._read(path)
                if overdue or (file and _looks_finished(file.data)):
                    self._settling.pop(path, None)
                    files += self._opened(file and replace(file, may_grow=True))
        return files

    def _read(self, path: str) -> File | None:
        try:
            with Path(path).open("rb") as stream:
                if os.fstat(stream.fileno()).st_size > limits.FILE_BYTES:
                    self.health.loss(too_large(path))
                    self._settling.pop(path, None)
                    return None
                return File(Path(path).name, stream.read(limits.FILE_BYTES))
        except OSError as error:
            self.health.error(f"{path} cannot be read: {error.strerror}")
            return None

    def _opened(self, file: File | None) -> list[File]:
        if file is None or not file.data:
            return []
        self.health.traffic(len(file.data))
        return self.unpacked(file)


def _version(entry: "os.DirEntry[str] | Path") -> _Version | None:
    if entry.name.startswith(".") or entry.name.lower().endswith(_IGNORED):
        return None
    try:
        status = entry.stat()
        return (status.st_size, status.st_mtime_ns) if entry.is_file() else None
    except OSError:
        return None


def _is_recent(changed_ns: int) -> bool:
    return time.time_ns() - changed_ns < 2 * _CATCH_UP_S * 1e9


def _is_under(path: str, folder: str) -> bool:
    return path == folder or path.startswith(folder + os.sep)


def _looks_finished(data: bytes) -> bool:
    if is_zip(data):
        return b"PK\x05\x06" in data[-66_000:-18]
    if is_image(data):
        return is_whole_image(data)
    text = read_text(data).rstrip()
    # Products end in $$ and perhaps a signature; observations in =; wire copies in ETX or NNNN.
    signature = text.rpartition("\n$$")[2]
    return text.endswith(("=", "\x03", "NNNN")) or (
        "\n$$" in text
        and len(signature) < 200
        and not any(mark in signature for mark in ("-\n", "/O."))
    )
