"""What the kiosk's posters say."""

from datetime import timedelta

from weathernode.alerts import briefing, wording
from weathernode.alerts._path import WarningPath, path_in_brief
from weathernode.alerts.deafness import DEAF
from weathernode.alerts.missed import Missed
from weathernode.alerts.notices import Alert
from weathernode.gui._calm import deafness, doubt, hidden_words
from weathernode.gui._kiosk_turns import Slide
from weathernode.gui.poster import Line
from weathernode.view import StationView

_MOST_LISTED = 4
# Nobody may ever come to mark a missed alarm as seen, so a wall tells of it only for a while.
_MISSED_SHOWN = timedelta(hours=1)


def in_force(view: StationView) -> list[Alert]:
    return [alert for alert in view.mine if alert.key != DEAF]


def has_anything_to_list(view: StationView) -> bool:
    return bool(in_force(view) or view.hidden or _lately_missed(view))


def _lately_missed(view: StationView) -> list[Missed]:
    return [missed for missed in view.missed if view.time - missed.ended < _MISSED_SHOWN]


def news(view: StationView) -> str:
    """The worst of it, in a few words."""
    alerts = in_force(view)
    if not view.hearing:
        return deafness(view).upper()
    if len(alerts) > 1:
        return f"{wording.heading(alerts[0])} and {len(alerts) - 1} more"
    return wording.heading(alerts[0]) if alerts else doubt(view) or "No alerts"


def alarm_lines(slide: Slide, view: StationView, path: WarningPath | None) -> list[Line]:
    alert = slide.alert
    facts = [*briefing.facts(alert), "New words" if alert.unread else ""]
    return [
        (wording.heading(alert).upper(), 9.5, True),
        ("  ·  ".join(filter(None, facts)), 4.2, True),
        (wording.listing(alert.places, 4), 4.6, False),
        (wording.capitalised(wording.period(alert, view.time)), 6, True),
        (slide.words, 4.8, False),
        (path_in_brief(path, view.time, 2) if path else "", 3.6, False),
        (slide.caption, 3.2, True),
    ]


def deaf_lines(view: StationView) -> list[Line]:
    causes = " ".join(f"{feed.label}: {feed.cause or feed.shortfall}." for feed in view.feeds)
    return [
        (f"⚠ {deafness(view).upper()}", 15, True),
        ("Warnings cannot reach this display. Use another source.", 7, True),
        (causes or "No feed is running.", 4, False),
    ]


def alert_lines(view: StationView) -> list[Line]:
    alerts = in_force(view)
    lines: list[Line] = []
    for alert in alerts[:_MOST_LISTED]:
        where_and_when = f"{wording.listing(alert.places, 2)} {wording.period(alert, view.time)}"
        lines += [(wording.heading(alert), 7, True), (where_and_when, 4.5, False)]
    if len(alerts) > _MOST_LISTED:
        lines.append((f"and {len(alerts) - _MOST_LISTED} more", 4.5, False))
    if view.hidden:
        lines.append((hidden_words(view), 7, True))
    if not lines:
        lines = [("No alerts", 14, True), ("for the places that this display watches", 5, False)]
    if recent := _lately_missed(view):
        told = [
            f"{wording.heading(m.alert)}, {m.reason} at {wording.clock_time(m.ended, view.time)}"
            for m in recent
        ]
        lines.append((f"Earlier, with no answer: {wording.listing(told, 3)}", 3.8, False))
    return lines
