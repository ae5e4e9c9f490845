"""An alert as a message, ready for any output."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from weathernode.alerts import wording
from weathernode.alerts.notices import Notice
from weathernode.products import body
from weathernode.products.model import Point
from weathernode.products.times import iso
from weathernode.store.settings import Templates

FIELDS = ("title", "places", "period", "level", "headline", "advice", "arrival", "desk", "text")
_FIELD = re.compile(r"\{(\w*)\}")
_MOST_PLACES = 8
# A real warning has 2,000 to 4,000 characters, and a small test would pass where it fails.
_TEST_FILLER = "This line makes the test as long as a real warning. It needs no action.\n" * 60


@dataclass(frozen=True, slots=True)
class MapPicture:
    colour: str
    polygons: tuple[tuple[Point, ...], ...]
    codes: tuple[str, ...]
    fire: bool
    areas: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Message:
    subject: str
    short: str
    long: str
    # The notice's JSON with the words added, for programs.
    record: dict[str, Any] = field(default_factory=dict)
    picture: MapPicture | None = None
    # The short message naming fewer and fewer places, for services with little room.
    shorter: tuple[str, ...] = ()


def unknown_fields(template: str) -> list[str]:
    return [name for name in _FIELD.findall(template) if name not in FIELDS]


def compose(notice: Notice, templates: Templates, desk: str, prefix: str = "") -> Message:
    alert, now = notice.alert, notice.time
    assert alert, "only notices about an alert become messages"
    text = alert.statement.text.strip()
    period = wording.period(alert, now)
    if alert.ends:
        period += f" {wording.zone_name(alert.ends.astimezone())}"
    values = {
        "title": prefix + wording.heading(alert),
        "places": wording.listing(alert.places, _MOST_PLACES) or "your area",
        "period": period,
        "level": alert.level,
        "headline": next(iter(body.headlines(text)), ""),
        "advice": body.instruction(text),
        "arrival": wording.arrivals(alert, now),
        "desk": desk,
        "text": text,
    }
    record = notice.record() | {name: values[name] for name in ("headline", "advice", "text")}
    record |= {"desk": desk, "polygons": [[list(p) for p in ring] for ring in alert.polygons]}
    if notice.message:
        words = f"{prefix}{desk}: {notice.message}"
        return Message(_one_line(words), words, words, record)
    subject = _one_line(f"{values['title']} for {values['places']}")
    if notice.reason == "upgraded":
        words = f"{subject} has been replaced by another alert. This is not an all-clear."
        return Message(f"Replaced: {subject}", words, words, record)
    if notice.change == "ended":
        words = f"{subject} has ended ({notice.reason})."
        return Message(f"Ended: {subject}", words, words, record)
    picture = None
    if alert.codes or alert.polygons:
        fire = alert.in_fire_zones
        picture = MapPicture(alert.colour, alert.polygons, alert.filled_codes, fire, alert.areas)
    shorter = tuple(
        _fill(templates.short, values | {"places": wording.listing(alert.places, most)})
        for most in range(min(len(alert.places), _MOST_PLACES) - 1, 1, -1)
        if "{text}" not in templates.short
    )
    short, long = _fill(templates.short, values), _fill(templates.long, values)
    return Message(subject, short, long, record, picture, shorter)


def test_message(desk: str, now: datetime, areas: tuple[str, ...] = ()) -> Message:
    """As large as a real one, with a map of the user's areas."""
    short = f"This is a test message from WeatherNode at {desk}. No action is needed."
    long = f"{short}\n\n{_TEST_FILLER}".strip()
    record = {"time": iso(now), "change": "test", "test": True, "desk": desk, "text": long}
    picture = MapPicture("#A0ABBB", (), areas, False, areas)
    return Message("TEST: WeatherNode", short, long, record, picture)


def _fill(template: str, values: dict[str, str]) -> str:
    """In one pass, so that braces in a product stay as they are."""
    filled = _FIELD.sub(lambda name: values.get(name[1], name[0]), template)
    return re.sub(r"\n{3,}", "\n\n", filled).strip()


def _one_line(text: str) -> str:
    return " ".join(text.split())[:200]
