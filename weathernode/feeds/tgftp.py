"""The NWS file service: zips of the last few minutes or hours of the broadcast."""

import math
import zlib
from dataclasses import dataclass

import httpx

from weathernode.feeds.health import FeedHealth
from weathernode.feeds.source import FeedError, Surroundings
from weathernode.feeds.url import FeedUrl
from weathernode.feeds.web import NotFound, WebSource
from weathernode.runtime.recent import Recent
from weathernode.runtime.workers import Shift
from weathernode.wire.files import File, is_zip, unpack


@dataclass(frozen=True, slots=True)
class _Archive:
    name: str
    # Needed after an outage of this length; zero is always.
    after_gap_s: float
    # What was missed reaches it only when it is next replaced, so it is watched for that long.
    watch_s: float = math.inf
    every_polls: int = 1


# Newest first, so that a cancellation is known before its warning.
_ARCHIVES = (
    _Archive("txtmin02.zip", 0),
    _Archive("txtmin06.zip", 0),
    _Archive("txtmin20.zip", 1e-9, 25 * 60),
    _Archive("txthrs01.zip", 15 * 60, 65 * 60, every_polls=4),
    _Archive("txthrs03.zip", 50 * 60, 65 * 60, every_polls=4),
    _Archive("imgmin15.zip", 0, every_polls=4),
    _Archive("imghrs01.zip", 15 * 60, 0, every_polls=4),
)


class TgftpSource(WebSource):
    def __init__(self, url: FeedUrl, health: FeedHealth, surroundings: Surroundings) -> None:
        super().__init__(url, health, surroundings)
        images = url.options.get("images", "yes").lower() not in ("no", "0", "off", "false")
        self._archives = [a for a in _ARCHIVES if images or a.name.startswith("txt")]
        self._seen = Recent(30_000)
        self._last_good_s = -math.inf
        self._interrupted = False
        self._polls = 0
        # Archives to fetch at the next poll without fail, and until when to keep watching others.
        self._owed: set[str] = set()
        self._watch_until_s = {a.name: math.inf for a in self._archives if not a.after_gap_s}

    def poll(self, client: httpx.Client, shift: Shift) -> float:
        newest, *others = self._archives
        failure = None
        try:
            self._fetch_archive(client, newest.name, shift)
        except FeedError as error:
            self._interrupted, failure = True, error
            # A server that is down, or asks us to wait, is not asked for more.
            if not isinstance(error, NotFound | _Unfinished):
                raise
        self._plan(failure is None)
        for archive in others:
            watched = self.steady_s() < self._watch_until_s.get(archive.name, -math.inf)
            if archive.name in self._owed or (watched and self._polls % archive.every_polls == 0):
                self._fetch_other(client, archive.name, shift)
        self._polls += 1
        if failure:
            raise failure
        return 0

    def _plan(self, succeeded: bool) -> None:
        now_s = self.steady_s()
        gap_s = now_s - self._last_good_s
        if self._interrupted or gap_s > self.poll_s + 90:
            for archive in self._archives:
                if 0 < archive.after_gap_s <= gap_s:
                    self._owed.add(archive.name)
                    self._watch_until_s[archive.name] = now_s + archive.watch_s
        if succeeded:
            self._last_good_s, self._interrupted = now_s, False

    def _fetch_other(self, client: httpx.Client, name: str, shift: Shift) -> None:
        try:
            self._fetch_archive(client, name, shift)
            self._owed.discard(name)
        except NotFound:
            self._owed.discard(name)
        except FeedError as error:
            self._owed.add(name)
            if error.retry_s:
                raise
            self.health.error(str(error))

    def _fetch_archive(self, client: httpx.Client, name: str, shift: Shift) -> None:
        reply = self.fetch(client, f"{self.url.path}/{name}", shift)
        if reply.body is None:
            if name == self._archives[0].name:
                self.health.useless("the server answers, but its archives have stopped changing")
            return
        if not is_zip(reply.body):
            raise _Unfinished(f"the reply for {name} is malformed: it is not a zip")
        contents = unpack(File(name, reply.body))
        if contents.problems and not contents.files:
            raise _Unfinished(contents.problems[0])
        files = [f for f in contents.files if self._seen.add((f.name, zlib.crc32(f.data)))]
        self.deliver(files, live=False)
        for problem in contents.problems:
            self.health.loss(problem)
        if not contents.problems:
            self.accept(reply)


class _Unfinished(FeedError):
    """The archive was probably being replaced as we read it."""
