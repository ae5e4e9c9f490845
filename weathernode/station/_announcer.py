"""Tells of each change: the sound at once, the journal next, and then everyone else."""

import logging
from collections.abc import Callable, Sequence

from weathernode.alerts import wording
from weathernode.alerts.notices import RAISING, Notice
from weathernode.alerts.tracker import Tracker
from weathernode.outputs import outbox
from weathernode.outputs.dispatch import Dispatch
from weathernode.station._viewer import Viewer
from weathernode.store.journal import Journal, log_line
from weathernode.view import StationView

log = logging.getLogger(__name__)
# Called on the station's thread, so it must not block.
Subscriber = Callable[[Sequence[Notice], StationView], None]

# An alarm is written down before it is told, unless the disk takes longer than this.
_JOURNAL_WAIT_S = 0.1


class Announcer:
    def __init__(
        self, tracker: Tracker, viewer: Viewer, journal: Journal, outputs: Dispatch
    ) -> None:
        self._tracker, self._viewer = tracker, viewer
        self._journal, self._outputs = journal, outputs
        self._subscribers: list[Subscriber] = []
        self._journal_is_slow = False
        self.desk = ""

    def subscribe(self, subscriber: Subscriber) -> None:
        self._subscribers = [*self._subscribers, subscriber]

    def announce(self, notices: list[Notice], always: bool = False) -> None:
        if not (notices or always):
            self._journal.save({"event": self._tracker.take_unsaved()})
            return
        view = self._viewer.look()
        self._outputs.follow(view.mine, view.time)
        deliveries: dict[str, outbox.Delivery | None] = {}
        for notice in notices:
            deliveries |= self._outputs.outbox.plan(notice)
        self._write_down(notices, deliveries)
        for subscriber in self._subscribers:
            try:
                subscriber(notices, view)
            except Exception:
                log.exception("a subscriber failed")
        if deliveries:
            self._outputs.outbox.wake()
        for notice in notices:
            log.info("%s", wording.summary(notice))
            if self._outputs.desks and not (notice.alert and notice.alert.drill):
                self._outputs.desks.publish_notice(notice.record())

    def mend_journal(self) -> None:
        """After the journal has lost writes, as to a full disk, everything is written again."""
        database = self._journal.database
        if database.lost_writes and not database.crowded:
            database.lost_writes = False
            waiting = self._outputs.outbox.waiting()
            self._journal.save({"event": self._tracker.everything(), outbox.KIND: waiting})

    def _write_down(
        self, notices: list[Notice], deliveries: dict[str, outbox.Delivery | None]
    ) -> None:
        database = self._journal.database
        vital = any(notice.change in (*RAISING, "acknowledged") for notice in notices)
        lines = [log_line(notice, self.desk) for notice in notices if notice.change != "updated"]
        # A disk that is still behind from last time is not waited for again.
        self._journal_is_slow = self._journal_is_slow and not database.flush(0)
        events = self._tracker.take_unsaved()
        self._journal.save({"event": events, outbox.KIND: deliveries}, lines, vital)
        if vital and not self._journal_is_slow:
            self._journal_is_slow = not database.flush(_JOURNAL_WAIT_S)
