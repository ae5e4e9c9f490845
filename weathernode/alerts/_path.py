"""Who is in a warning's path: the user's sites, the towns, and how many people live there."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from weathernode.alerts.arrival import TIME_TO_PASS, arrival_time
from weathernode.alerts.notices import Alert
from weathernode.alerts.severity import RANK
from weathernode.alerts.shapes import Ring
from weathernode.alerts.wording import clock_time
from weathernode.products.model import Motion, Point


@dataclass(frozen=True, slots=True)
class Swath:
    """As much of an alert as its path depends on. A waiting message carries one."""

    polygons: tuple[Ring, ...]
    # The counties and zones that have no polygon.
    codes: tuple[str, ...]
    fire: bool
    motion: Motion | None
    sites: tuple[str, ...]
    arrivals: tuple[tuple[str, datetime], ...]


@dataclass(frozen=True, slots=True)
class Town:
    name: str
    point: Point


@dataclass(frozen=True, slots=True)
class Stop:
    name: str
    # An estimate. None if the storm is past it or off to one side, or has no known motion.
    arrival: datetime | None


@dataclass(frozen=True, slots=True)
class WarningPath:
    # The most worth naming first: sites by arrival, and towns by size.
    sites: tuple[Stop, ...]
    towns: tuple[Stop, ...]
    # Residents. None is not known.
    people: int | None = None
    people_made_up: bool = False


def swath_of(alert: Alert) -> Swath | None:
    """For a warning, or for anything less that follows a storm."""
    statement = alert.statement
    if RANK[statement.severity.level] < RANK["warning"] and statement.motion is None:
        return None
    if not (alert.polygons or alert.filled_codes):
        return None
    return Swath(
        polygons=alert.polygons,
        codes=alert.filled_codes,
        fire=alert.in_fire_zones,
        motion=statement.motion,
        sites=alert.sites,
        arrivals=alert.arrivals,
    )


def site_stops(swath: Swath) -> tuple[Stop, ...]:
    arrivals = dict(swath.arrivals)
    names = dict.fromkeys((*arrivals, *swath.sites))
    return tuple(Stop(name, arrivals.get(name)) for name in names)


def town_stops(swath: Swath, towns: Iterable[Town]) -> tuple[Stop, ...]:
    if swath.motion is None:
        return tuple(Stop(town.name, None) for town in towns)
    return tuple(Stop(town.name, arrival_time(swath.motion, town.point)) for town in towns)


def path_lines(path: WarningPath, now: datetime, most: int) -> list[str]:
    """A line for each place that the storm is heading for, and one for all the rest.

    No line says that a place has been passed or will be missed: it is warned all the same.
    """
    due, unnamed = _due(path, now, most)
    lines = [f"{when} – {name}" for name, when in due]
    if unnamed:
        lines.append(f"and {unnamed:,} more")
    if due:
        lines.insert(0, "Estimated arrival, if the storm holds its course:")
    if rest := _rest(path, now, most):
        lines.append(f"{'Also in' if due else 'In'} the warned area: {rest}.")
    return lines


def path_in_brief(path: WarningPath, now: datetime, most: int) -> str:
    """One line, for a poster."""
    due, unnamed = _due(path, now, most)
    if due:
        return f"Estimated arrival: {_listed([f'{name} {when}' for name, when in due], unnamed)}"
    rest = _rest(path, now, most)
    return f"In the warned area: {rest}" if rest else ""


def people_words(path: WarningPath) -> str:
    if not path.people:
        return ""
    people = rounded(path.people)
    count = f"{people / 1_000_000:g} million" if people >= 1_000_000 else f"{people:,}"
    made_up = " (a figure made up for the drill)" if path.people_made_up else ""
    return f"About {count} people live in the warned area{made_up}."


def rounded(people: int) -> int:
    """To two figures at most, since census points only sample where people live."""
    digits_dropped = max(len(str(people)) - 2, 1)
    return max(round(people, -digits_dropped), 10)


def _due(path: WarningPath, now: datetime, most: int) -> tuple[list[tuple[str, str]], int]:
    """Names and times in order of arrival, and how many are left out.

    Sites and towns have `most` places each, so that neither crowds out the other.
    """
    sites = [stop for stop in path.sites if _is_due(stop, now)]
    towns = [stop for stop in path.towns if _is_due(stop, now)]
    named = [(stop.arrival or now, _as_site(stop)) for stop in sites[:most]]
    named += [(stop.arrival or now, stop.name) for stop in towns[:most]]
    due = [(name, _when(arrival, now)) for arrival, name in sorted(named)]
    return due, len(sites) + len(towns) - len(due)


def _rest(path: WarningPath, now: datetime, most: int) -> str:
    sites = [stop for stop in path.sites if not _is_due(stop, now)]
    towns = [stop for stop in path.towns if not _is_due(stop, now)]
    names = [_as_site(stop) for stop in sites[:most]] + [stop.name for stop in towns[:most]]
    return _listed(names, len(sites) + len(towns) - len(names))


def _is_due(stop: Stop, now: datetime) -> bool:
    return stop.arrival is not None and now <= stop.arrival + TIME_TO_PASS


def _as_site(stop: Stop) -> str:
    return f"{stop.name} (your site)"


def _when(arrival: datetime, now: datetime) -> str:
    return "now" if arrival - now < timedelta(minutes=1) else clock_time(arrival, now)


def _listed(names: Sequence[str], unnamed: int) -> str:
    words = "; ".join(names)
    return f"{words} and {unnamed:,} more" if unnamed else words
