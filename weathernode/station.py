"""Joins the parts: feed -> product -> archive -> event -> notice -> subscribers.

One thread does the deciding and never waits on a disk, a network or a window. Other threads reach
it only through the intake queue.
"""

import logging
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta

from weathernode import limits
from weathernode.alerts import wording
from weathernode.alerts.coverage import Coverage, uses_fire_zones
from weathernode.alerts.deafness import DEAF
from weathernode.alerts.notices import RAISING, Alert, Notice
from weathernode.alerts.practice import practice_product
from weathernode.alerts.standing import Acknowledgement
from weathernode.alerts.tracker import Record, Tracker
from weathernode.feeds.bank import FeedBank
from weathernode.feeds.intake import MINE, ROUTINE, Intake, Parcel
from weathernode.feeds.source import Surroundings
from weathernode.feeds.url import DRILL, parse_feed
from weathernode.geography.atlas import Atlas
from weathernode.geography.boundaries import load_atlas
from weathernode.geography.targets import build_coverage, retired_areas
from weathernode.outputs import outbox
from weathernode.outputs.dispatch import Dispatch
from weathernode.products.body import zone_names
from weathernode.products.decode import decode_file
from weathernode.products.model import Product, StormReport
from weathernode.runtime.clock import Clock, Timekeeper
from weathernode.runtime.faults import Faults
from weathernode.runtime.recent import Recent
from weathernode.runtime.systemd import notify_systemd
from weathernode.runtime.workers import Shift, Supervisor
from weathernode.store.archive import Archive
from weathernode.store.home import Home
from weathernode.store.journal import Journal, log_line
from weathernode.store.secrets import Secrets
from weathernode.store.settings import Settings
from weathernode.view import StationView

log = logging.getLogger(__name__)
# Called on the station's thread, so it must not block.
Subscriber = Callable[[Sequence[Notice], StationView], None]

_TICK_S = 1.0
_SLEEP_GAP_S = 60.0
_HOUSEKEEPING_S = 3600.0
_WINDOW_PATIENCE_S = 60.0
# An alarm is written down before it is told, unless the disk takes longer than this.
_JOURNAL_WAIT_S = 0.1
_REPORT_LIFE = timedelta(hours=6)
_MOST_REPORTS = 2000


class Station:
    def __init__(
        self,
        home: Home,
        settings: Settings,
        *,
        secrets: Secrets | None = None,
        faults: Faults | None = None,
        clock: Clock | None = None,
        drill: bool = False,
    ) -> None:
        self.home, self.settings, self.drill = home, settings, drill
        self.secrets, self.faults = secrets or Secrets(home), faults or Faults()
        self.time = Timekeeper(clock or Clock())
        self.intake, self.supervisor = Intake(), Supervisor(self.faults)
        self.archive, self.journal = (
            Archive(home.archive, self.faults),
            Journal(home.journal, self.faults),
        )
        self.journal.database.prepare()
        self.archive.database.prepare()
        self.atlas = load_atlas(home.boundaries, self.faults)
        self.atlas.improve_names(self.journal.load("zone name", str))
        self.coverage = build_coverage(self.atlas, settings.areas, settings.sites)
        self._tracker = Tracker(self.coverage, settings.rulebook)
        self._tracker.restore(self.journal.load("event", Record).values())
        self.outputs = Dispatch(
            self.journal,
            self.secrets,
            self.faults,
            self.supervisor,
            self.time,
            self._heard_from_desk,
        )
        surroundings = Surroundings(self.intake, self.time, self.secrets, self._busy)
        self._feeds = FeedBank(surroundings, self.supervisor)
        self._subscribers: list[Subscriber] = []
        self._seen, self._races = Recent(40_000), Recent(5_000)
        self._reports: dict[tuple[object, ...], StormReport] = {}
        self._products_received = 0
        self._ticked_s = self._steady_s()
        self._housekept_s = self._ticked_s - _HOUSEKEEPING_S
        self._shown_revision, self._journal_is_slow = -1, False
        # Set by a window, to show that its thread is alive.
        self.window_beat_s: float | None = None
        self.view = StationView(self.time.now())
        self.faults.on_change = self.intake.wake

    def subscribe(self, subscriber: Subscriber) -> None:
        self._subscribers = [*self._subscribers, subscriber]

    def start(self, own_thread: bool = True) -> None:
        """Without its own thread, the station moves only when `step` is called."""
        for name, database in (
            ("archive", self.archive.database),
            ("journal", self.journal.database),
        ):
            self.supervisor.start(f"{name} writer", database.write, 600, database.wake)
        self._adopt(self.settings, self.atlas, self.coverage)
        if own_thread:
            self.supervisor.start("station", self._run, 20, self.intake.wake)
            self.supervisor.start("watchdog", self._watch, 20)

    def stop(self) -> None:
        self.outputs.sounder.want(())
        self.journal.database.flush(2)
        self.archive.database.flush(3)
        self.supervisor.stop_all()

    def configure(self, settings: Settings, atlas: Atlas | None = None) -> None:
        """Works out the geography on the caller's thread, which with many sites takes a while."""
        atlas, before = atlas or self.atlas, self.settings
        same = atlas is self.atlas and (settings.areas, settings.sites) == (
            before.areas,
            before.sites,
        )
        coverage = self.coverage if same else build_coverage(atlas, settings.areas, settings.sites)
        self.settings, self.atlas, self.coverage = settings, atlas, coverage
        self.intake.command(lambda: self._adopt(settings, atlas, coverage))

    def acknowledge(self, alert: Alert) -> None:
        """Only the alarm that the operator was shown, never one raised since."""
        self.intake.command(lambda: self._acknowledge(alert))

    def mute(self, minutes: float) -> None:
        """Zero ends a mute. A new critical alarm sounds regardless."""
        self.intake.command(lambda: self.outputs.mute(minutes))

    def practise(self, name: str, outputs: tuple[str, ...]) -> None:
        def begin() -> None:
            now = self.time.now()
            self._tracker.apply(practice_product(name, self.coverage, now), now, outputs)

        self.intake.command(begin)

    def end_practice(self) -> None:
        self.intake.command(self._tracker.end_drills)

    def step(self, timeout_s: float = 0.0) -> bool:
        """Do one thing. Returns whether there was anything to do besides keeping time."""
        work = self.intake.take(timeout_s)
        if isinstance(work, Parcel):
            self._receive(work)
        elif work:
            work()
        if not isinstance(work, Parcel) or self._steady_s() - self._ticked_s >= _TICK_S / 2:
            self._tick()
        return work is not None

    def _run(self, shift: Shift) -> None:
        self._tick()
        while shift.active():
            behind = self._tracker.revision != self._shown_revision
            self.step(0.05 if behind else _TICK_S)

    def _watch(self, shift: Shift) -> None:
        """The station's thread checks on this one in turn."""
        while shift.wait(2):
            self.supervisor.check()
            beat_s = self.window_beat_s
            frozen = beat_s is not None and self._steady_s() - beat_s > _WINDOW_PATIENCE_S
            if frozen:
                self.faults.report("window", "The window stopped responding for a time.", True)
            elif self.supervisor.in_control:
                notify_systemd("WATCHDOG=1")

    def _adopt(self, settings: Settings, atlas: Atlas, coverage: Coverage) -> None:
        self.intake.watch_states(coverage.states)
        self.archive.most_bytes = settings.archive.megabytes * limits.MEGABYTE
        self.archive.keep_within_size()
        self.outputs.configure(settings)
        self._tracker.configure(coverage, settings.rulebook)
        urls, unusable = [DRILL] * self.drill, []
        for text in settings.feeds:
            try:
                urls.append(parse_feed(text))
            except ValueError as error:
                unusable.append(str(error))
        self._feeds.configure(urls)
        retired = ", ".join(retired_areas(atlas, settings.areas))
        self._flag("setup:feeds", unusable and f"A feed cannot be used: {'; '.join(unusable)}.")
        self._flag("setup:deaf", not urls and "No feed is chosen, so no warning can arrive.")
        self._flag("setup:places", not coverage.targets and "No county, zone or site is chosen.")
        self._flag(
            "setup:retired", retired and f"The NWS has retired {retired}. Choose your areas again."
        )
        # First, so that messages about events that are over are dropped before any is sent.
        self._announce(self._tracker.settle(self.time.now()))
        self.outputs.start_workers()

    def _receive(self, parcel: Parcel) -> None:
        now, products = self.time.now(), []
        for file in parcel.files:
            try:
                products += [p for p in decode_file(file, now) if self._seen.add(p.fingerprint)]
            except ValueError as error:
                parcel.source.error(f"{file.name}: {error}")
            except Exception as error:  # One product must not take the rest of its parcel along.
                log.exception("%s could not be decoded", file.name)
                self.faults.report("decode", f"{file.name} could not be decoded: {error!r}", True)
        for product in sorted(products, key=lambda product: product.issued or now):
            self._tracker.apply(product, now, () if self.drill else None)
        self._announce(self._tracker.settle(now))
        for product in products:
            self._file_away(product, parcel, now)

    def _file_away(self, product: Product, parcel: Parcel, now: datetime) -> None:
        self._products_received += 1
        self.archive.add(product, now)
        if self.outputs.relay and not product.partial:
            self.outputs.relay.offer(product, hazard=parcel.lane != ROUTINE)
        # The web service sends each segment apart, so the race is by product and minute.
        if parcel.lane != ROUTINE and self._races.add((product.awips_id, product.issued)):
            parcel.source.firsts += 1
        for report in product.reports:
            self._reports[report.time, report.event.upper(), report.point] = report
        for segment in (
            product.segments if parcel.lane == MINE and not product.from_web_alert else ()
        ):
            if not uses_fire_zones("", product.awips_id or ""):
                self.journal.save({"zone name": self.atlas.improve_names(zone_names(segment))})

    def _tick(self) -> None:
        now_s, ahead_s = self._steady_s(), self.time.ahead_s
        if now_s - self._ticked_s > _SLEEP_GAP_S:
            self._feeds.woke_from_sleep()
        self._ticked_s = now_s
        self.supervisor.check()
        self.time.review()
        now = self.time.now()
        if self.time.ahead_s != ahead_s or now < self.view.time - timedelta(seconds=30):
            self._tracker.reconsider()
            self._flag("clock", self.time.ahead_s and _clock_fault(self.time.ahead_s))
        notices = self._tracker.settle(now) + self._feeds.review(now)
        notices += [Notice(now, "fault", message=fault.message) for fault in self.faults.take_new()]
        self._announce(notices, always=True)
        self.outputs.report_health(self.view.feeds, len(self.view.alarms))
        if self.journal.database.lost_writes and not self.journal.database.crowded:
            self.journal.database.lost_writes = False
            self.journal.save(
                {"event": self._tracker.everything(), outbox.KIND: self.outputs.outbox.waiting()}
            )
        # Only while a feed vouches for the date: a wrong clock must not empty the archive.
        if self.view.hearing and now_s - self._housekept_s >= _HOUSEKEEPING_S:
            self._housekept_s = now_s
            self.archive.drop_older_than(now, self.settings.archive.days)
            self.journal.trim_log(now)

    def _announce(self, notices: list[Notice], always: bool = False) -> None:
        if not (notices or always):
            self.journal.save({"event": self._tracker.take_unsaved()})
            return
        self.view = self._look(self.time.now())
        self.outputs.follow(self.view.mine, self.view.time)
        deliveries = {
            k: v for notice in notices for k, v in self.outputs.outbox.plan(notice).items()
        }
        vital = any(notice.change in (*RAISING, "acknowledged") for notice in notices)
        lines = [log_line(n, self.settings.desk_name) for n in notices if n.change != "updated"]
        # A disk that is still behind from last time is not waited for again.
        self._journal_is_slow = self._journal_is_slow and not self.journal.database.flush(0)
        self.journal.save(
            {"event": self._tracker.take_unsaved(), outbox.KIND: deliveries}, lines, vital
        )
        if vital and not self._journal_is_slow:
            self._journal_is_slow = not self.journal.database.flush(_JOURNAL_WAIT_S)
        for subscriber in self._subscribers:
            try:
                subscriber(notices, self.view)
            except Exception:
                log.exception("a subscriber failed")
        if deliveries:
            self.outputs.outbox.wake()
        for notice in notices:
            log.info("%s", wording.summary(notice))
            if self.outputs.desks and not (notice.alert and notice.alert.drill):
                self.outputs.desks.publish_notice(notice.record())

    def _look(self, now: datetime) -> StationView:
        alerts, mine = self.view.alerts, [alert for alert in self.view.mine if alert.key != DEAF]
        if self._tracker.revision != self._shown_revision:
            self._shown_revision, alerts = (
                self._tracker.revision,
                tuple(self._tracker.alerts.values()),
            )
            mine = [alert for alert in alerts if alert.response]
        mine += filter(None, [self._feeds.deaf])
        recent = [
            item
            for item in self._reports.items()
            if now - (item[1].time or now - _REPORT_LIFE) < _REPORT_LIFE
        ]
        self._reports = dict(recent[-_MOST_REPORTS:])
        outputs, muted_s = self.outputs, self.outputs.muted_for_s
        return StationView(
            time=now,
            alerts=alerts,
            mine=tuple(sorted(mine, key=lambda alert: alert.worst_first)),
            reports=tuple(self._reports.values()),
            feeds=self._feeds.statuses,
            faults=self.faults.current(),
            muted_until=now + timedelta(seconds=muted_s) if muted_s else None,
            desks=tuple(sorted(outputs.desks.desks.values())) if outputs.desks else (),
            relay_clients=outputs.relay.client_count if outputs.relay else None,
            waiting_messages=len(outputs.outbox.waiting()),
            products_received=self._products_received,
        )

    def _acknowledge(self, alert: Alert) -> None:
        now, desk = self.time.now(), self.settings.desk_name
        if alert.key == DEAF:
            self._announce(self._feeds.acknowledge(desk, now))
        elif notices := self._tracker.acknowledge(
            alert.key, desk, now, alert.alarm.number if alert.alarm else None
        ):
            self._announce(notices)
            if self.outputs.desks and (shared := self._tracker.share(alert.key, desk)):
                self.outputs.desks.publish_acknowledgement(shared)

    def _heard_from_desk(self, shared: Acknowledgement) -> None:
        self.intake.command(lambda: self._announce(self._tracker.accept(shared, self.time.now())))

    def _flag(self, fault_id: str, message: object) -> None:
        if message:
            self.faults.report(fault_id, str(message))
        else:
            self.faults.clear(fault_id)

    def _busy(self) -> bool:
        disk_works = not any(fault.id == "archive" for fault in self.faults.current())
        return self.intake.crowded or (self.archive.database.crowded and disk_works)

    def _steady_s(self) -> float:
        return self.time.clock.steady_s()


def _clock_fault(ahead_s: float) -> str:
    gap = wording.duration(abs(ahead_s) + 30)
    if ahead_s < 0:
        return (
            f"This computer's clock is {gap} behind the feeds. "
            "Alerts will end late until it is set."
        )
    return (
        f"This computer's clock is {gap} ahead of the feeds. "
        "Alerts follow the feeds' time; set the clock."
    )
