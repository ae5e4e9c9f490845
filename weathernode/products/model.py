"""What a decoded product holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

# Longitude (east positive), latitude.
Point = tuple[float, float]
Kind = Literal["text", "image", "graphic", "other"]
# How much of a product a copy holds. The web service sends each `segment` apart. A `growing` file
# could be whole, but its writer may only have paused. A `beginning` is known to be cut.
Extent = Literal["whole", "segment", "growing", "beginning"]


@dataclass(frozen=True, slots=True)
class Flood:
    """An H-VTEC line. Its times describe the river, not the event."""

    gauge: str
    severity: str
    cause: str
    begin: datetime | None
    crest: datetime | None
    end: datetime | None
    record: str


@dataclass(frozen=True, slots=True)
class Vtec:
    product_class: str
    action: str
    office: str
    phenomenon: str
    significance: str
    etn: int
    begin: datetime | None
    end: datetime | None
    flood: Flood | None = None

    @property
    def hazard(self) -> str:
        return f"{self.phenomenon}.{self.significance}"

    @property
    def live(self) -> bool:
        return self.product_class in "OX"


@dataclass(frozen=True, slots=True)
class Motion:
    time: datetime | None
    from_degrees: int
    knots: int
    points: tuple[Point, ...]


@dataclass(frozen=True, slots=True)
class Circle:
    centre: Point
    kilometres: float


@dataclass(frozen=True, slots=True)
class MessageId:
    """What names a CAP message. Only the identifier is sure to be there."""

    identifier: str
    sender: str = ""
    sent: datetime | None = None

    def names(self, other: "MessageId") -> bool:
        if self.sender and other.sender and self.sender != other.sender:
            return False
        return self.identifier == other.identifier


@dataclass(frozen=True, slots=True)
class Block:
    """What one part of a CAP message asks of people, and where. With no shape, in all its codes."""

    asks: str
    codes: tuple[str, ...]
    polygons: tuple[tuple[Point, ...], ...] = ()
    circles: tuple[Circle, ...] = ()


@dataclass(frozen=True, slots=True)
class Segment:
    ugc: tuple[str, ...]
    purge: datetime | None
    vtec: tuple[Vtec, ...]
    polygon: tuple[Point, ...] | None
    motion: Motion | None
    tags: Mapping[str, str]
    text: str
    # A shape of several parts. `polygon` is then None, so that no part is taken for the whole.
    polygons: tuple[tuple[Point, ...], ...] = ()
    circles: tuple[Circle, ...] = ()
    # It runs to its closing $$.
    closed: bool = True
    # Empty unless they ask for different things, or give their ground in different ways.
    blocks: tuple[Block, ...] = ()


@dataclass(frozen=True, slots=True)
class Masthead:
    """The Mass News Disseminator block."""

    broadcast: str | None = None
    title: str | None = None
    issuer: str | None = None
    backup_office: str | None = None
    relayed_by: str | None = None
    time: datetime | None = None
    # Any of: updated, corrected, resent, delayed, test.
    marks: frozenset[str] = frozenset()


@dataclass(frozen=True, slots=True)
class StormReport:
    time: datetime | None
    event: str
    place: str
    point: Point
    magnitude: float | None
    unit: str | None
    # measured, estimated or unknown
    qualifier: str | None
    county: str
    state: str
    source: str
    remarks: str


@dataclass(frozen=True, slots=True)
class Drawing:
    """An AFOS graphic. Y runs upwards."""

    width: int
    height: int
    lines: tuple[tuple[tuple[int, int], ...], ...]
    labels: tuple[tuple[int, int, str], ...]


@dataclass(frozen=True, slots=True)
class ScanHeader:
    """What a Level III radar scan says about itself."""

    code: int
    # The radar's last three letters, or nothing if the file has no heading.
    site: str
    point: Point
    time: datetime
    tilt_degrees: float


@dataclass(frozen=True, slots=True)
class Product:
    name: str
    kind: Kind
    sha256: str
    # Equal for copies that differ only in white space and relay framing.
    fingerprint: str
    data: bytes = field(repr=False)
    text: str = field(default="", repr=False)
    wmo_id: str | None = None
    office: str | None = None
    awips_id: str | None = None
    bbb: str | None = None
    issued: datetime | None = None
    masthead: Masthead = Masthead()
    segments: tuple[Segment, ...] = ()
    reports: tuple[StormReport, ...] = ()
    drawing: Drawing | None = None
    test: bool = False
    # Worded like a test, but not coded or titled as one.
    possible_test: bool = False
    # Rebuilt from the alerts web service rather than broadcast as text.
    from_web_alert: bool = False
    # The web service's word that this withdraws the messages it sent at these times.
    withdraws: tuple[datetime, ...] = ()
    partial: bool = False
    problems: tuple[str, ...] = ()
    extent: Extent = "whole"
    # From CAP: this message, those that it updates or cancels, and what it asks people to do.
    message_id: MessageId | None = None
    references: tuple[MessageId, ...] = ()
    message_type: str = ""
    response: str = ""
    # The hazard that its event name or code stands for.
    named_hazard: str = ""
    # The SAME header, as sent, when that is all there is: from radio, or an EAS decoder.
    same_header: str = ""
    # From CAP: who sent it, what they called it, and what it says in Spanish.
    sender: str = ""
    own_title: str = ""
    spanish: str = ""
    # The picture stays packed in `data`, as unpacking it would hold up a warning.
    radar: ScanHeader | None = None

    @property
    def category(self) -> str:
        return (self.awips_id or "")[:3]
