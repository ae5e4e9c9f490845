"""What truly happened, in terms that owe nothing to the product's own."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple


class Box(NamedTuple):
    """In hundredths of a degree, west positive, as products write them."""

    west: int
    east: int
    south: int
    north: int

    def holds(self, site):
        return self.east < site.west < self.west and self.south < site.north < self.north

    def meets(self, other):
        across = self.east <= other.west and other.east <= self.west
        return across and self.south <= other.north and other.south <= self.north

    def contains(self, other):
        across = self.east <= other.east and other.west <= self.west
        return across and self.south <= other.south and other.north <= self.north

    @property
    def corners(self):
        west, east, south, north = self
        return [(west, south), (east, south), (east, north), (west, north)]


class County(NamedTuple):
    code: str
    zone: str
    same: str
    # Well inside its borders.
    inside: Box


# West to east, side by side.
COUNTIES = (
    County("IAC015", "IAZ047", "019015", Box(9410, 9376, 4191, 4217)),
    County("IAC169", "IAZ048", "019169", Box(9364, 9329, 4191, 4217)),
    County("IAC127", "IAZ049", "019127", Box(9317, 9283, 4191, 4217)),
)


class Place(NamedTuple):
    """Something that the user watches: a county, or a point in it. Its name is not part of it."""

    county: County
    west: float | None = None
    north: float | None = None

    @property
    def is_site(self):
        return self.west is not None


class Danger(NamedTuple):
    level: int = 2
    damage: int = 0
    observed: bool = False

    def exceeds(self, other):
        return any(mine > theirs for mine, theirs in zip(self, other, strict=True))


WATCH, WARNING, CRITICAL = 1, 2, 3


@dataclass(frozen=True)
class Word:
    """What one segment says of some counties."""

    action: str
    counties: tuple[County, ...]
    until: datetime
    boxes: tuple[Box, ...] = ()
    danger: Danger = field(default_factory=Danger)

    @property
    def cancels(self):
        return self.action == "CAN"

    def covers(self, place):
        if self.cancels or place.county not in self.counties:
            return False
        return not (place.is_site and self.boxes) or any(box.holds(place) for box in self.boxes)


@dataclass(frozen=True)
class Issue:
    """One product or civil message."""

    # Which state of affairs it reports. A national centre's copy can report an old one.
    number: int
    time: datetime
    words: tuple[Word, ...]
    awips_id: str = ""
    office: str = "KDMX"
    correction: bool = False
    # For a civil message.
    prose: str = ""
    asks: str = ""
    refers_to: tuple[int, ...] = ()
    # When the NWS relayed it as text, if it did.
    relayed: datetime | None = None


@dataclass(eq=False)
class Happening:
    name: str
    hazard: str
    etn: int | None
    issues: list[Issue]
    by_zone: bool = False

    @property
    def is_civil(self):
        return self.etn is None


@dataclass(frozen=True)
class Copy:
    """An issue, or some of it, as one feed carries it."""

    happening: Happening
    issue: Issue
    # text, web, radio, paused (a file that stops after a $$) or cut (one that stops elsewhere)
    form: str
    data: bytes
    # The segments that it holds whole, and one of which it has only the counties and the time.
    words: tuple[Word, ...]
    broken: Word | None = None

    def __str__(self):
        said = [
            f"{word.action} {'-'.join(county.code[3:] for county in word.counties)}"
            f" {[tuple(box) for box in word.boxes]} {tuple(word.danger)} to {word.until:%H:%M}"
            for word in self.words or self.issue.words
        ]
        issue = self.issue
        source = f"{self.form} {self.happening.name} #{issue.number} {issue.office}"
        return f"{source} of {issue.time:%H:%M} {issue.asks} {'; '.join(said)}"
