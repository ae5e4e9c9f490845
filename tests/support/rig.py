"""A real station for a test to drive."""

import time
from datetime import timedelta

from msgspec.structs import replace

from tests.support.products import T0
from weathernode.feeds.health import FeedHealth
from weathernode.feeds.url import DRILL
from weathernode.runtime.clock import Clock
from weathernode.station import Station
from weathernode.store.home import Home
from weathernode.store.safeguards import SOUND_IS_OFF
from weathernode.store.secrets import Secrets
from weathernode.store.settings import Settings, SoundSettings
from weathernode.wire.files import File

SILENT = SoundSettings(enabled=False)


class FakeClock(Clock):
    def __init__(self, start=T0):
        self.time, self.seconds = start, 1000.0

    def now(self):
        return self.time

    def steady_s(self):
        return self.seconds

    def advance(self, seconds):
        self.time += timedelta(seconds=seconds)
        self.seconds += seconds


def until(condition, what="", seconds=30, pause=time.sleep):
    """Waits on another thread or process. The limit only turns a hang into a failure."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"never happened: {what() if callable(what) else what}"
        pause(0.01)
    return result


class Rig:
    """The test's thread plays the station's, so a test sees each step finished."""

    def __init__(self, folder, clock=None, secrets=None, start=True, **settings):
        folder.mkdir(parents=True, exist_ok=True)
        self.home, self.clock, self.notices = Home(folder), clock, []
        self.settings = Settings(
            **{"areas": ("IAC169",), "sound": SILENT, "desk": "Desk 1", **settings}
        )
        self.station = Station(
            self.home, self.settings, secrets=Secrets(self.home, secrets), clock=clock
        )
        self.station.subscribe(lambda notices, _: self.notices.extend(notices))
        self.source = FeedHealth(DRILL, time.monotonic)
        if start:
            self.station.start(own_thread=False)
            self.settle()

    @property
    def view(self):
        return self.station.view

    @property
    def alarms(self):
        return [
            (n.change, n.alert.key) for n in self.notices if n.alarm and n.change != "feed_lost"
        ]

    @property
    def feed(self):
        return self.view.feeds[0]

    def changes(self, change):
        """Without the fault that every rig has, as its sound is off."""
        return [n for n in self.notices if n.change == change and n.message != SOUND_IS_OFF]

    def fault(self, words):
        return next((f.message for f in self.view.faults if words in f.message), None)

    def settle(self):
        while self.station.step():
            pass

    def archived(self, *texts):
        """The archive, once it holds these."""
        self.receive(*texts)
        assert self.station.archive.database.flush(10)
        return self.station.archive

    def receive(self, *texts):
        files = (
            File("TEST.TXT", text if isinstance(text, bytes) else text.encode()) for text in texts
        )
        self.station.intake.put(files, self.source)
        self.settle()

    def advance(self, seconds):
        """In steps short enough not to look like a sleep."""
        while seconds > 0:
            self.clock.advance(min(seconds, 50))
            seconds -= 50
            self.settle()

    def acknowledge(self):
        self.station.acknowledge(self.view.alarms[0])
        self.settle()

    def configure(self, **changes):
        self.station.configure(replace(self.station.settings, **changes))
        self.settle()

    def until(self, condition):
        return until(
            lambda: self.settle() or condition(),
            lambda: (self.view.feeds, self.view.faults, self.alarms),
        )

    def until_cause(self, words):
        self.until(lambda: self.feed.state != "receiving" and words in self.feed.cause)
