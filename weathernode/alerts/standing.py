"""The alarm rules: what the user has been told about an event, and when to tell them more."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from weathernode.alerts.assessment import Hit
from weathernode.alerts.events import OPENING_ACTIONS, Ending, Event
from weathernode.alerts.notices import Alarm, Change
from weathernode.alerts.severity import Severity

# An extension that arrives this soon after the old end time is only a new end time.
_LATE_EXTENSION = timedelta(hours=1)
_INSISTENCE = {"none": 0, "once": 1, "repeat": 2}


@dataclass(frozen=True, slots=True)
class Standing:
    # By target.
    covered: dict[str, Severity]
    # The event's places that do the covering.
    codes: tuple[str, ...]
    # The newest issue time, and the last end, among those.
    issued: datetime
    until: datetime
    alarm: Alarm | None = None
    ended: Ending | None = None
    open_ended: bool = False


@dataclass(frozen=True, slots=True)
class Verdict:
    standing: Standing | None
    change: Change | None = None
    # The change has raised an alarm, or brought back one that was never answered.
    raised: bool = False


@dataclass(frozen=True, slots=True)
class Acknowledgement:
    """Names what the operator saw, so that it cannot answer for anything later or worse."""

    key: str
    desk: str
    issued: datetime
    severity: Severity
    codes: tuple[str, ...]

    def answers(self, standing: Standing) -> bool:
        alarm = standing.alarm
        return (
            alarm is not None
            and alarm.issued <= self.issued
            and not alarm.severity.exceeds(self.severity)
            and set(standing.codes) <= set(self.codes)
        )


def judge(
    event: Event, before: Standing | None, hits: dict[str, list[Hit]], now: datetime
) -> Verdict:
    """`hits` must already leave out what `relevant` does."""
    if not hits:
        if before is None or before.ended:
            return Verdict(before)
        return Verdict(replace(before, ended=_reason(event, before, now)), "ended")
    if before and before.ended and not _only_lapsed(before, hits):
        before = replace(before, covered={}, alarm=before.alarm and _answered(before.alarm))
    known = before.covered if before else {}
    every = [hit for found in hits.values() for hit in found]
    worst = {key: found[0] for key, found in hits.items()}
    standing = Standing(
        covered={key: hit.severity for key, hit in worst.items()},
        codes=tuple(sorted({hit.code for hit in every})),
        issued=max(hit.statement.issued for hit in every),
        until=max(hit.presence.until for hit in every),
        alarm=before.alarm if before and known else None,
        open_ended=any(hit.presence.open_ended for hit in every),
    )
    reached = [hit for key, hit in worst.items() if key not in known]
    worsened = [
        hit for key, hit in worst.items() if key in known and hit.severity.exceeds(known[key])
    ]
    if causes := worsened + reached:
        worse = worsened or all(
            hit.severity.exceeds(old) for hit in reached for old in known.values()
        )
        change: Change = "new" if not known else "escalated" if worse else "expanded"
        alarm = _raise(causes, before.alarm if before else None, now)
        return Verdict(replace(standing, alarm=alarm or standing.alarm), change, alarm is not None)
    assert before is not None, "with no earlier standing, every target is newly reached"
    if before.ended:
        return Verdict(standing, "updated", raised=bool(standing.alarm))
    return Verdict(standing, None if standing == before else "updated")


def relevant(hits: dict[str, list[Hit]], before: Standing | None) -> dict[str, list[Hit]]:
    """An EXP is an ending, so it keeps a target covered but never newly covers one."""
    known = before.covered if before and not before.ended else {}
    return {
        key: found for key, found in hits.items() if key in known or not found[0].presence.expiring
    }


def _raise(causes: list[Hit], previous: Alarm | None, now: datetime) -> Alarm | None:
    cause = max(causes, key=lambda hit: (_INSISTENCE[hit.response.sound], hit.severity.order))
    response = cause.response
    if response.sound == "none" and response.display != "banner":
        return None
    unanswered = previous.response if previous and previous.acknowledged_by is None else None
    if unanswered and _INSISTENCE[unanswered.sound] > _INSISTENCE[response.sound]:
        # A quieter cause must not hush an alarm that nobody has answered yet.
        response = replace(response, sound=unanswered.sound)
    return Alarm(
        raised=now,
        issued=max(hit.statement.issued for hit in causes),
        severity=cause.statement.severity,
        response=response,
        place="; ".join(sorted({hit.target.label for hit in causes if hit.target})[:5]),
        number=previous.number + 1 if previous else 1,
    )


def _answered(alarm: Alarm) -> Alarm:
    return replace(alarm, acknowledged_by=alarm.acknowledged_by or "")


def _only_lapsed(before: Standing, hits: dict[str, list[Hit]]) -> bool:
    """It ran out by our clock but was never really over: a late extension, or a wrong clock."""
    return before.ended == "expired" and all(
        hit.statement.issued < before.until
        or (
            hit.statement.action not in OPENING_ACTIONS
            and (before.open_ended or hit.statement.issued < before.until + _LATE_EXTENSION)
        )
        for found in hits.values()
        for hit in found
    )


def _reason(event: Event, before: Standing, now: datetime) -> Ending:
    places = [event.places[code] for code in before.codes if code in event.places]
    for ending in ("upgraded", "cancelled"):
        if any(place.ending == ending for place in places):
            return ending
    # Still in force there: the polygon has moved off the user, or the user's places have changed.
    return "cancelled" if any(place.in_force(now) for place in places) else "expired"
