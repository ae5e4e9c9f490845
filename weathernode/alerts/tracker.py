"""Follows every event in the country to its end, and says what the user must be told.

`apply` only changes state. `settle` then compares that state with what the user already knows,
so a batch that holds a warning and its cancellation raises nothing.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, tzinfo

from weathernode.alerts.assessment import PRODUCT_KEY_PREFIX, describe, find_hits
from weathernode.alerts.coverage import Coverage
from weathernode.alerts.events import Event, Statement, advance
from weathernode.alerts.identity import event_key, series_of
from weathernode.alerts.notices import RAISING, Alert, Notice
from weathernode.alerts.rules import Rulebook
from weathernode.alerts.standing import Acknowledgement, Standing, Verdict, judge, relevant
from weathernode.alerts.statements import product_statements, statements_in
from weathernode.products.model import Product

# A finished event is remembered, so that a late copy of an old product cannot reopen it.
_REMEMBER = timedelta(hours=36)
MOST_EVENTS = 30_000
_MOST_EARLY_ACKNOWLEDGEMENTS = 500


@dataclass(frozen=True, slots=True)
class Record:
    """All that must survive a restart about one event."""

    event: Event
    standing: Standing | None = None
    series: str = ""


class Tracker:
    def __init__(self, coverage: Coverage, rulebook: Rulebook, zone: tzinfo | None = None) -> None:
        """`zone` is for quiet hours; None is the computer's."""
        self.coverage, self._rulebook, self._zone = coverage, rulebook, zone
        self.alerts: dict[str, Alert] = {}
        self._records: dict[str, Record] = {}
        self._series: dict[str, dict[str, Event]] = defaultdict(dict)
        self._unsettled: dict[str, None] = {}
        self._unsaved: set[str] = set()
        self._resuming: set[str] = set()
        self._deadlines: list[tuple[datetime, str]] = []
        self._deadline_of: dict[str, datetime] = {}
        # From desks whose feed was quicker than ours.
        self._early: dict[str, Acknowledgement] = {}
        # Rises whenever `alerts` changes.
        self.revision = 0

    def restore(self, records: Iterable[Record]) -> None:
        for record in records:
            self._keep(record)
            self._resuming.add(record.event.key)
        self._unsaved.clear()

    def configure(self, coverage: Coverage, rulebook: Rulebook) -> None:
        self.coverage, self._rulebook = coverage, rulebook
        self.reconsider()

    def reconsider(self) -> None:
        """Look at every event afresh, as after the clock has been put back."""
        self._unsettled.update(dict.fromkeys(self._records))

    def apply(self, product: Product, now: datetime, drill: tuple[str, ...] | None = None) -> None:
        """`drill` marks the product as practice, and names the outputs that it may reach."""
        said = statements_in(product, now)
        for statement, codes in said:
            if product.withdraws and statement.etn is None:
                self._withdraw(statement, product.withdraws, now)
            else:
                series = series_of(statement) + "/drill" * (drill is not None)
                key = event_key(statement, codes, self._series.get(series, {}))
                self._advance(key, series, statement, codes, now, drill)
        if not said and product.kind == "text":
            self._apply_for_rules(product, now)

    def settle(self, now: datetime) -> list[Notice]:
        while self._deadlines and self._deadlines[0][0] <= now:
            deadline, key = heapq.heappop(self._deadlines)
            if self._deadline_of.get(key) == deadline:
                self._unsettled[key] = None
        keys, self._unsettled = self._unsettled, {}
        notices = [
            notice for key in keys if key in self._records for notice in self._settle(key, now)
        ]
        self._resuming.clear()
        if len(self._records) > MOST_EVENTS:
            self._shed()
        return notices

    def acknowledge(
        self, key: str, desk: str, now: datetime, number: int | None = None
    ) -> list[Notice]:
        """`number` is the alarm that the operator saw; a later one is left sounding."""
        alert, record = self.alerts.get(key), self._records.get(key)
        if not (alert and alert.alarm and alert.unacknowledged and record and record.standing):
            return []
        if number not in (None, alert.alarm.number):
            return []
        alarm = replace(alert.alarm, acknowledged_by=desk)
        self._store(replace(record, standing=replace(record.standing, alarm=alarm)))
        self.alerts[key] = replace(alert, alarm=alarm)
        self.revision += 1
        return [Notice(now, "acknowledged", self.alerts[key], desk=desk)]

    def share(self, key: str, desk: str) -> Acknowledgement | None:
        """What to tell other desks about an acknowledgement made here."""
        alert, record = self.alerts.get(key), self._records.get(key)
        if not (alert and record and record.standing):
            return None
        codes = (*alert.codes, *record.standing.codes)
        return Acknowledgement(key, desk, record.standing.issued, alert.statement.severity, codes)

    def accept(self, shared: Acknowledgement, now: datetime) -> list[Notice]:
        self._early.pop(shared.key, None)
        self._early[shared.key] = shared
        if len(self._early) > _MOST_EARLY_ACKNOWLEDGEMENTS:
            del self._early[next(iter(self._early))]
        return self._answer_from_elsewhere(shared.key, now)

    def end_drills(self) -> None:
        for record in list(self._records.values()):
            if record.event.drill:
                places = {c: replace(p, ending="cancelled") for c, p in record.event.places.items()}
                self._keep(replace(record, event=replace(record.event, places=places)))

    def take_unsaved(self) -> dict[str, Record | None]:
        """Records changed since the last call. None is one to forget."""
        keys, self._unsaved = self._unsaved, set()
        return {key: self._records.get(key) for key in keys}

    def everything(self) -> dict[str, Record | None]:
        return dict(self._records)

    @property
    def next_deadline(self) -> datetime | None:
        return self._deadlines[0][0] if self._deadlines else None

    def _apply_for_rules(self, product: Product, now: datetime) -> None:
        rules = [
            rule
            for rule in self._rulebook.rules
            if rule.raises_products and rule.could_fit(product.awips_id or "", product.text)
        ]
        key = f"{PRODUCT_KEY_PREFIX}{product.awips_id or 'TEXT'}.{product.fingerprint[:8]}"
        for statement, codes in product_statements(product, now) if rules else ():
            if any(rule.fits(statement) for rule in rules):
                self._advance(key, key, statement, codes, now)

    def _withdraw(self, statement: Statement, sent: tuple[datetime, ...], now: datetime) -> None:
        series = series_of(statement)
        for event in list(self._series.get(series, {}).values()):
            if any(
                abs(step.issued - time).total_seconds() < 60
                for step in event.history
                for time in sent
            ):
                self._advance(event.key, series, statement, tuple(event.places), now)

    def _advance(
        self,
        key: str,
        series: str,
        statement: Statement,
        codes: tuple[str, ...],
        now: datetime,
        drill: tuple[str, ...] | None = None,
    ) -> None:
        if (record := self._records.get(key)) is None:
            opened = Event(
                key, statement.hazard, now, drill is not None, statement.gauge, drill or ()
            )
            record = Record(opened, None, series)
        event = advance(record.event, statement, codes, now)
        if event is not record.event:
            self._keep(replace(record, event=event))

    def _keep(self, record: Record) -> None:
        self._store(record)
        self._series[record.series][record.event.key] = record.event
        self._unsettled[record.event.key] = None

    def _store(self, record: Record) -> None:
        self._records[record.event.key] = record
        self._unsaved.add(record.event.key)

    def _settle(self, key: str, now: datetime) -> list[Notice]:
        record, shown = self._records[key], self.alerts.get(key)
        event, before = record.event, record.standing
        local_time = now.astimezone(self._zone).time()
        hits = relevant(find_hits(event, self.coverage, self._rulebook, now, local_time), before)
        verdict = judge(event, before, hits, now)
        if verdict.standing != before:
            self._store(replace(record, standing=verdict.standing))
        ends = [place.until for place in event.places.values() if place.in_force(now)]
        if ends and (hits or not key.startswith(PRODUCT_KEY_PREFIX)):
            alarm = verdict.standing.alarm if verdict.standing else None
            self.alerts[key] = describe(event, hits, alarm, now)
        else:
            self.alerts.pop(key, None)
        self.revision += shown is not None or key in self.alerts
        if verdict.change == "ended" and not (shown and shown.mine):
            shown = self._as_last_told(record)
        deadline = min(ends, default=max(event.last_end, event.heard + _REMEMBER))
        if deadline <= now:
            self._forget(key)
        elif self._deadline_of.get(key) != deadline:
            self._schedule(key, deadline)
        return self._notices(key, verdict, shown, bool(hits), now)

    def _notices(
        self, key: str, verdict: Verdict, shown: Alert | None, covers: bool, now: datetime
    ) -> list[Notice]:
        if verdict.standing and verdict.change == "ended":
            return [Notice(now, "ended", shown, reason=verdict.standing.ended)]
        resumed = covers and key in self._resuming and verdict.change not in RAISING
        change = "resumed" if resumed else verdict.change
        if change is None:
            return []
        alert = self.alerts[key]
        notice = Notice(now, change, alert, alarm=(verdict.raised or resumed) and alert.sounding)
        return [notice, *self._answer_from_elsewhere(key, now)]

    def _as_last_told(self, record: Record) -> Alert:
        """For an event that ended while the station was not running."""
        assert record.standing is not None
        event, covered = record.event, record.standing.covered
        moment = min(place.until for place in event.places.values()) - timedelta(seconds=1)
        places = {code: replace(place, ending=None) for code, place in event.places.items()}
        return replace(
            describe(replace(event, places=places), {}, None, moment),
            areas=tuple(key for key in covered if key.isalnum()),
            sites=tuple(key.removeprefix("site:") for key in covered if key.startswith("site:")),
        )

    def _answer_from_elsewhere(self, key: str, now: datetime) -> list[Notice]:
        shared, record = self._early.get(key), self._records.get(key)
        if shared and record and record.standing and shared.answers(record.standing):
            return self.acknowledge(key, shared.desk, now)
        return []

    def _schedule(self, key: str, deadline: datetime) -> None:
        self._deadline_of[key] = deadline
        heapq.heappush(self._deadlines, (deadline, key))
        if len(self._deadlines) > 2 * len(self._deadline_of) + 1000:
            self._deadlines = sorted((time, name) for name, time in self._deadline_of.items())

    def _shed(self) -> None:
        """Forget the stalest tenth: finished events first, and the user's own never."""
        spare = [key for key in self._records if not (key in self.alerts and self.alerts[key].mine)]
        spare.sort(key=lambda key: (key in self.alerts, self._records[key].event.heard))
        for key in spare[: MOST_EVENTS // 10]:
            self._forget(key)
        self.revision += 1

    def _forget(self, key: str) -> None:
        series = self._records.pop(key).series
        del self._series[series][key]
        if not self._series[series]:
            del self._series[series]
        self.alerts.pop(key, None)
        self._deadline_of.pop(key, None)
        self._unsaved.add(key)
