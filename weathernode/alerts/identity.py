"""Decides which event a statement is about."""

import re
import zlib
from collections.abc import Mapping
from datetime import timedelta
from functools import lru_cache

from weathernode.alerts.events import Event, Statement
from weathernode.products.body import narrative

_CONVECTIVE_WATCHES = ("TO.A", "SV.A")
_TROPICAL = ("HU", "TR", "SS", "TY")
# Offices outside the lower 48 number their own watches.
_OWN_WATCH_NUMBERS = ("P", "T", "N")
_AROUND_NEW_YEAR = timedelta(days=2)
# NWS relays a civil message some minutes after the web service has it.
_RELAY_DELAY = timedelta(minutes=30)


def series_of(statement: Statement) -> str:
    """What statements about one event have in common."""
    suffix = "/test" if statement.test else ""
    if statement.etn is None:
        return statement.hazard + suffix
    return f"{_numbering_office(statement)}.{statement.hazard}.{statement.etn:04}{suffix}"


def event_key(statement: Statement, codes: tuple[str, ...], series: Mapping[str, Event]) -> str:
    """The key of one of the known events of its series, or else a new key."""
    suffix = ".TEST" if statement.test else ""
    if statement.etn is None:
        for event in series.values():
            if _is_same_message(event, statement, codes):
                return event.key
        digest = zlib.crc32(f"{_words(statement.text)}{statement.polygon}{min(codes)}".encode())
        source = statement.office or "CAP"
        return f"{source}.{statement.hazard}.{statement.issued:%Y%m%dT%H%M}.{digest:08x}{suffix}"
    stem = series_of(statement).removesuffix("/test")
    this_year = f"{stem}.{statement.issued.year}{suffix}"
    others = [
        event
        for event in series.values()
        if event.key != this_year and _runs_over_new_year(event, statement)
    ]
    if not others:
        return this_year
    rivals = [series[this_year], *others] if this_year in series else others
    return max(rivals, key=lambda event: _likeness(event, statement, codes)).key


def _numbering_office(statement: Statement) -> str:
    if statement.hazard in _CONVECTIVE_WATCHES:
        return statement.office if statement.office.startswith(_OWN_WATCH_NUMBERS) else "KWNS"
    if statement.hazard[:2] in _TROPICAL and (statement.etn or 0) > 1000:
        return {3: "PHFO", 4: "PGUM"}.get((statement.etn or 0) // 1000, "KNHC")
    return statement.office


def _runs_over_new_year(event: Event, statement: Statement) -> bool:
    first = event.history[0]
    if not first.issued - timedelta(days=30) < statement.issued < event.last_end + _AROUND_NEW_YEAR:
        return False
    if statement.gauge and event.gauge and statement.gauge != event.gauge:
        return False
    if statement.action != "NEW" or _numbering_office(statement) in ("KWNS", "KNHC"):
        return True
    # A NEW from last year, arriving after this year's follow-up had opened the event.
    return first.action != "NEW" and statement.issued <= first.issued


def _likeness(event: Event, statement: Statement, codes: tuple[str, ...]) -> tuple[bool, ...]:
    places = [event.places[code] for code in codes if code in event.places]
    return (
        statement.gauge == event.gauge,
        any(place.in_force(statement.issued) for place in places),
        statement.begin is not None and any(place.begin == statement.begin for place in places),
        any(place.until == statement.end for place in places),
        bool(places),
    )


def _is_same_message(event: Event, new: Statement, codes: tuple[str, ...]) -> bool:
    """Nothing ties a message without VTEC to its copies but its heading and its words."""
    if event.places.keys().isdisjoint(codes) and not any(
        held.from_web_alert != new.from_web_alert for held in event.statements.values()
    ):
        return False
    for held in event.statements.values():
        other_format = held.from_web_alert != new.from_web_alert
        same_heading = (held.office, held.issued) == (new.office, new.issued)
        remade = held.corrected or new.corrected or held.partial or new.partial or other_format
        if same_heading and remade and not event.places.keys().isdisjoint(codes):
            return True
        old_words, new_words = _words(held.text), _words(new.text)
        if other_format and abs(held.issued - new.issued) <= _RELAY_DELAY:
            # The web service may list counties where the text lists zones, so compare states.
            same_state = {code[:2] for code in codes} & {code[:2] for code in event.places}
            web, text = (new_words, old_words) if new.from_web_alert else (old_words, new_words)
            if same_state and web and web in text:
                return True
        elif (old_words, held.polygon) == (new_words, new.polygon) and new.issued < event.last_end:
            return not event.places.keys().isdisjoint(codes)
    return False


@lru_cache(maxsize=2048)
def _words(text: str) -> str:
    return re.sub(r"[^A-Z0-9]|PRECAUTIONARY/PREPAREDNESS ACTIONS", "", narrative(text).upper())
