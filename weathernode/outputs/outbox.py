"""Messages waiting to be delivered. They are retried, survive a crash, and go when they expire."""

import threading
import uuid
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import partial

from weathernode.alerts.deafness import DEAF
from weathernode.alerts.notices import RAISING, Alert, Notice
from weathernode.alerts.severity import RANK
from weathernode.outputs.message import Message, compose
from weathernode.outputs.senders import DeliveryError
from weathernode.products.times import iso
from weathernode.runtime.faults import Faults
from weathernode.runtime.workers import Shift, Supervisor, Worker
from weathernode.store.journal import Journal, LogLine
from weathernode.store.settings import Output, Settings

KIND = "outbox"
_FIRST_RETRY_S = 2
_LONGEST_RETRY_S = 120
# For a message with no end time of its own.
_LONGEST_LIFE = timedelta(hours=12)
_MOST_PER_OUTPUT = 500
_PATIENCE_S = 180.0


@dataclass(frozen=True, slots=True)
class Delivery:
    id: str
    output: str
    key: str
    rank: int
    message: Message
    due: datetime
    expires: datetime
    # Goes only if nobody acknowledges first.
    escalation: bool = False
    attempts: int = 0


def goes_to(output: Output, alert: Alert) -> bool:
    chosen = alert.response.outputs if alert.response else ()
    if not output.enabled or (alert.key == DEAF and not output.feed_loss):
        return False
    if chosen is not None:
        return output.id in chosen
    return alert.key == DEAF or RANK[alert.level] >= RANK[output.lowest_level]


class Outbox:
    """Each output has its own thread, so a stuck one delays no other."""

    def __init__(
        self,
        journal: Journal,
        faults: Faults,
        now: Callable[[], datetime],
        send: Callable[[Output, Message], None],
    ) -> None:
        self._journal, self._faults, self._now, self._send = journal, faults, now, send
        self._changed = threading.Condition()
        self._waiting = journal.load(KIND, Delivery)
        self._settings = Settings()
        self._outputs: dict[str, Output] = {}
        self._couriers: dict[str, Worker] = {}

    def waiting(self) -> dict[str, Delivery]:
        with self._changed:
            return dict(self._waiting)

    def configure(self, settings: Settings) -> None:
        with self._changed:
            self._settings = settings
            self._outputs = {o.id: o for o in settings.outputs if o.enabled and o.kind != "relay"}

    def start_couriers(self, supervisor: Supervisor) -> None:
        for output_id in self._couriers.keys() - self._outputs.keys():
            self._couriers.pop(output_id).stop()
            self._faults.clear(f"output:{output_id}")
        for output_id in self._outputs.keys() - self._couriers.keys():
            name, work = f"output {self._outputs[output_id].name}", partial(self._carry, output_id)
            self._couriers[output_id] = supervisor.start(name, work, _PATIENCE_S, self.wake)
        for delivery in self.waiting().values():
            if delivery.output not in self._outputs and delivery.expires <= self._now():
                self._close(delivery, "dropped", "its output is no longer in use")

    def plan(self, notice: Notice) -> dict[str, Delivery | None]:
        """Takes in a notice. Returns the changes, for the caller to save with the event."""
        alert = notice.alert
        if alert is None or not (self._outputs or self._waiting):
            return {}
        with self._changed:
            own = [delivery for delivery in self._waiting.values() if delivery.key == alert.key]
            changes = self._revise(notice, alert, own)
            for output in self._outputs.values():
                if goes_to(output, alert):
                    changes |= self._new_delivery(notice, alert, output, own)
            for name, delivery in changes.items():
                self._waiting.pop(name, None)
                self._waiting.update({name: delivery} if delivery else {})
        return changes

    def wake(self) -> None:
        with self._changed:
            self._changed.notify_all()

    def deliver_next(self, output_id: str) -> float:
        """Attempts the most urgent message that is due. Returns how long until there is another."""
        now = self._now()
        with self._changed:
            output = self._outputs.get(output_id)
            own = [d for d in self._waiting.values() if d.output == output_id]
        own.sort(key=lambda delivery: (delivery.due > now, -delivery.rank, delivery.due))
        for delivery in [d for n, d in enumerate(own) if d.expires <= now or n >= _MOST_PER_OUTPUT]:
            own.remove(delivery)
            self._close(delivery, "dropped", "it expired before it could be delivered")
        if not own or output is None:
            return _LONGEST_RETRY_S
        if own[0].due > now:
            return (min(delivery.due for delivery in own) - now).total_seconds()
        try:
            self._send(output, own[0].message)
        except DeliveryError as error:
            self._postpone(own[0], output, str(error))
        else:
            self._close(own[0], "delivered", "")
            self._faults.clear(f"output:{output_id}")
        return 0

    def _revise(
        self, notice: Notice, alert: Alert, own: list[Delivery]
    ) -> dict[str, Delivery | None]:
        if notice.change == "acknowledged":
            return {delivery.id: None for delivery in own if delivery.escalation}
        if notice.change in ("ended", "feed_restored"):
            # The courier drops these, and so logs them.
            return {d.id: None if d.escalation else replace(d, expires=notice.time) for d in own}
        expires = alert.ends or notice.time + _LONGEST_LIFE
        return {
            d.id: replace(d, expires=expires) for d in own if notice.time < d.expires != expires
        }

    def _new_delivery(
        self, notice: Notice, alert: Alert, output: Output, own: list[Delivery]
    ) -> dict[str, Delivery]:
        name, due, wait = (
            uuid.uuid4().hex,
            notice.time,
            timedelta(minutes=output.escalate_after_min),
        )
        raising = notice.change in (*RAISING, "feed_lost")
        ending = notice.change == "feed_restored" or (notice.change == "ended" and output.endings)
        if not ((raising and alert.unacknowledged) if wait else (raising or ending)):
            return {}
        due += wait
        # A second alarm brings newer words, but does not restart the wait for an answer.
        for earlier in own:
            if earlier.escalation and earlier.output == output.id:
                name, due = earlier.id, earlier.due
        settings, prefix = self._settings, "NOT ACKNOWLEDGED: " * bool(wait)
        message = compose(notice, settings.templates, settings.desk_name, prefix)
        expires = (raising and alert.ends) or notice.time + _LONGEST_LIFE
        rank = RANK[alert.level] if raising else -1
        return {name: Delivery(name, output.id, alert.key, rank, message, due, expires, bool(wait))}

    def _carry(self, output_id: str, shift: Shift) -> None:
        while shift.active():
            before = self.waiting()
            wait_s = self.deliver_next(output_id)
            with self._changed:
                if self._waiting == before and shift.active():
                    self._changed.wait(min(wait_s, 5))

    def _postpone(self, delivery: Delivery, output: Output, cause: str) -> None:
        wait = timedelta(
            seconds=min(_FIRST_RETRY_S * 2 ** min(delivery.attempts, 9), _LONGEST_RETRY_S)
        )
        message = (
            f"{output.name} could not be reached: {cause.rstrip('.')}. It will be tried again."
        )
        self._faults.report(f"output:{output.id}", message, dismissible=True)
        with self._changed:
            if current := self._waiting.get(delivery.id):
                later = replace(current, attempts=delivery.attempts + 1, due=self._now() + wait)
                self._waiting[later.id] = later
                lines = [] if delivery.attempts else [self._line(delivery, "failed", cause)]
                self._journal.save({KIND: {later.id: later}}, lines)

    def _close(self, delivery: Delivery, outcome: str, why: str) -> None:
        line = self._line(delivery, outcome, why)
        with self._changed:
            self._waiting.pop(delivery.id, None)
            self._journal.save({KIND: {delivery.id: None}}, [line], durable=True)
        if outcome == "dropped" and delivery.attempts:
            message = f"{line.output} never got “{line.event}”: {why}."
            self._faults.report(f"output:{delivery.output}", message, dismissible=True)

    def _line(self, delivery: Delivery, outcome: str, detail: str) -> LogLine:
        output = self._outputs.get(delivery.output)
        return LogLine(
            iso(self._now()) or "",
            outcome,
            delivery.message.subject,
            desk=self._settings.desk_name,
            detail=detail,
            key=delivery.key,
            output=output.name if output else delivery.output,
        )
