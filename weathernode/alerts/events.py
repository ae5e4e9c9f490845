"""An event's state in each county and zone, and how one statement changes it.

Of all statements about a place, the one with the greatest `order` holds. The result therefore
does not depend on the order of arrival, and a repeat changes nothing.
"""

from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Literal

from weathernode.alerts.severity import Severity
from weathernode.products.model import Motion, Point

Ending = Literal["cancelled", "expired", "upgraded"]
# The place of a statement that names no county or zone.
NOWHERE = ""
OPENING_ACTIONS = ("NEW", "EXA", "EXB")
ENDINGS: dict[str, Ending] = {"CAN": "cancelled", "UPG": "upgraded"}

# An event "until further notice" is dropped once its text has been stale for this long.
_OPEN_END_GRACE = timedelta(days=3)
# Such an event was never really ended, so a follow-up can still be its own long afterwards.
_OPEN_END_MEMORY = timedelta(days=30)
_MOST_HISTORY = 60
_MOST_PLACES = 5_000


@dataclass(frozen=True, slots=True)
class Statement:
    """What one segment says about one event."""

    id: str
    hazard: str
    # A name for a hazard that is in no table.
    name: str
    action: str
    office: str
    awips_id: str
    issued: datetime
    begin: datetime | None
    # None is "until further notice".
    end: datetime | None
    purge: datetime
    severity: Severity
    order: tuple[int, ...]
    text: str
    # The fingerprint under which the archive holds the whole product.
    product: str
    tags: dict[str, str] = field(default_factory=dict)
    polygon: tuple[Point, ...] | None = None
    motion: Motion | None = None
    etn: int | None = None
    gauge: str = ""
    test: bool = False
    possible_test: bool = False
    corrected: bool = False
    from_web_alert: bool = False
    partial: bool = False


@dataclass(frozen=True, slots=True)
class Presence:
    """An event in one county or zone."""

    statement: str
    order: tuple[int, ...]
    begin: datetime | None
    # When it stops by the clock.
    until: datetime
    open_ended: bool = False
    ending: Ending | None = None
    # The office has said that it will let the event run out.
    expiring: bool = False

    def in_force(self, now: datetime) -> bool:
        return self.ending is None and now < self.until


@dataclass(frozen=True, slots=True)
class Step:
    issued: datetime
    action: str
    awips_id: str
    product: str
    places: int
    severity: Severity


@dataclass(frozen=True, slots=True)
class Event:
    key: str
    hazard: str
    # When we last heard of it, by our clock.
    heard: datetime
    drill: bool = False
    gauge: str = ""
    # For a drill: the only outputs that it may reach.
    outputs: tuple[str, ...] = ()
    places: dict[str, Presence] = field(default_factory=dict)
    statements: dict[str, Statement] = field(default_factory=dict)
    history: tuple[Step, ...] = ()

    @property
    def last_end(self) -> datetime:
        """The latest that any place could still be in force."""
        return max(
            place.until + _OPEN_END_MEMORY * (place.open_ended and not place.ending)
            for place in self.places.values()
        )


def advance(event: Event, statement: Statement, codes: tuple[str, ...], now: datetime) -> Event:
    """The event after a statement about some of its places; the same object if that is no news."""
    until = statement.end or statement.purge + _OPEN_END_GRACE
    if statement.action == "EXP":
        until = statement.end or statement.issued
    fresh = Presence(
        statement.id,
        statement.order,
        statement.begin,
        until,
        open_ended=statement.end is None and statement.action != "EXP",
        ending=ENDINGS.get(statement.action),
        expiring=statement.action == "EXP",
    )
    history = _with_step(event.history, statement, len(codes))
    adds_places = statement.action in ("EXA", "EXB") and history != event.history
    changes: dict[str, Presence] = {}
    for code in codes:
        held = event.places.get(code)
        if held is None and len(event.places) + len(changes) < _MOST_PLACES:
            changes[code] = fresh
        elif held is not None and held.order < statement.order:
            changes[code] = _follow(held, fresh, statement)
        elif held and held.ending and adds_places and held.order[:2] == statement.order[:2]:
            # Cancelled and added again in one minute. Only the order of arrival can say which
            # came last, and staying warned is the safe reading.
            changes[code] = replace(fresh, order=(*held.order, 1))
    if not changes and history == event.history:
        return event
    places = event.places | changes
    known = event.statements | {statement.id: statement}
    statements = {name: known[name] for name in {place.statement for place in places.values()}}
    return replace(event, heard=now, places=places, statements=statements, history=history)


def _follow(held: Presence, fresh: Presence, statement: Statement) -> Presence:
    if fresh.expiring:
        # An EXP carries no tags or advice, so the last real statement stays on show.
        return replace(held, order=fresh.order, until=fresh.until, open_ended=False, expiring=True)
    if fresh.begin is None and held.begin and held.begin <= statement.issued:
        return replace(fresh, begin=held.begin)
    return fresh


def _with_step(history: tuple[Step, ...], statement: Statement, places: int) -> tuple[Step, ...]:
    step = Step(
        statement.issued,
        statement.action,
        statement.awips_id,
        statement.product,
        places,
        statement.severity,
    )
    # Another feed's copy differs only in its fingerprint.
    if any(replace(known, product=step.product) == step for known in history):
        return history
    return tuple(sorted((*history, step), key=lambda known: known.issued)[-_MOST_HISTORY:])
