"""Reads a product as statements about events."""

import re
import zlib
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta

from weathernode.alerts.events import ENDINGS, NOWHERE, Statement
from weathernode.alerts.severity import default_severity
from weathernode.products import body
from weathernode.products.hazards import KNOWN, NON_WEATHER, TEST_CATEGORIES
from weathernode.products.heading import NOTICE_CATEGORIES
from weathernode.products.model import Product, Segment, Vtec

Said = tuple[Statement, tuple[str, ...]]

_NATIONAL_CENTRES = frozenset({"KWNS", "KWNH", "KNHC", "KWBC", "KWNP", "KKCI", "KWNM", "KWNO"})
# What a warning is when its VTEC is missing, as in old products and damaged ones.
_WITHOUT_VTEC = {
    "TOR": "TO.W", "SVR": "SV.W", "FFW": "FF.W", "SMW": "MA.W", "EWW": "EW.W", "SQW": "SQ.W",
    "DSW": "DS.W", "FLW": "FA.W",
}  # fmt: skip
# These carry many hazards, so only a headline can name one.
_NAMED_BY_HEADLINE = frozenset({"WSW", "NPW", "CFW", "RFW", "FFA", "MWW", "TSU", "TCV"})
_OVER = re.compile(r"CANCEL|EXPIRE|NO LONGER", re.I)
# Within one minute an ending comes last, then the worse tags, then the later step of a life.
_ACTION_ORDER = {
    "NEW": 0, "EXA": 0, "EXB": 0, "CON": 1, "EXT": 2, "COR": 3, "EXP": 4, "UPG": 5, "CAN": 5,
}  # fmt: skip
_DEFAULT_LIFE = timedelta(hours=3)
_LONGEST_TEXT = 20_000


def statements_in(product: Product, now: datetime) -> list[Said]:
    if product.category in NOTICE_CATEGORIES:
        return []
    said = [item for segment in product.segments for item in _in_segment(product, segment, now)]
    # A county can be cancelled in part and continued in part. Then it is still warned.
    continuing = {
        (statement.hazard, statement.etn, statement.end, code)
        for statement, codes in said
        if statement.action not in ENDINGS
        for code in codes
    }
    kept = []
    for statement, codes in said:
        if statement.action in ENDINGS:
            event = (statement.hazard, statement.etn, statement.end)
            codes = tuple(code for code in codes if (*event, code) not in continuing)
        if codes:
            kept.append((statement, codes))
    return kept


def product_statements(product: Product, now: datetime) -> list[Said]:
    """A product that is no hazard as an event of its own, for a rule to alarm on."""
    name = product.masthead.title or product.awips_id or product.name
    name = name.title() if product.masthead.title and name.isupper() else name
    whole = Segment((), None, (), None, None, {}, product.text)
    segments = [segment for segment in product.segments if _places(product, segment)] or [whole]
    return [
        (
            replace(_statement(product, segment, product.category or "TEXT", None, now), name=name),
            _places(product, segment) or (NOWHERE,),
        )
        for segment in segments
    ]


def _in_segment(product: Product, segment: Segment, now: datetime) -> Iterator[Said]:
    places = _places(product, segment)
    if segment.vtec:
        for line in segment.vtec:
            if line.action != "ROU":
                yield _statement(product, segment, line.hazard, line, now), places
    else:
        for hazard in _hazards_without_vtec(product, segment):
            yield _statement(product, segment, hazard, None, now), places


def _places(product: Product, segment: Segment) -> tuple[str, ...]:
    if not segment.ugc:
        return (NOWHERE,) if segment.polygon else ()
    if product.office in _NATIONAL_CENTRES and product.category not in NON_WEATHER:
        return tuple(code for code in segment.ugc if not code.endswith("000"))
    return segment.ugc


def _hazards_without_vtec(product: Product, segment: Segment) -> list[str]:
    category = product.category
    # San Juan's Spanish copies repeat an English product that has the VTEC.
    if (product.awips_id or "").endswith("SPN") and category not in NON_WEATHER:
        return []
    if category in KNOWN or category in TEST_CATEGORIES:
        return [category]
    if category in _WITHOUT_VTEC:
        return [_WITHOUT_VTEC[category]]
    if product.from_web_alert:
        return [] if product.test else [category or "CEM"]
    if category not in _NAMED_BY_HEADLINE:
        return []
    found: dict[str, None] = {}
    for headline in body.headlines(segment.text[:_LONGEST_TEXT]):
        names = [h for h in KNOWN.values() if "." in h.code and h.name.upper() in headline.upper()]
        if names and not _OVER.search(headline):
            found[max(names, key=lambda hazard: len(hazard.name)).code] = None
    return list(found)


def _statement(
    product: Product, segment: Segment, hazard: str, line: Vtec | None, now: datetime
) -> Statement:
    issued = product.issued or now
    purge = segment.purge or issued + _DEFAULT_LIFE
    action = line.action if line else "CAN" if product.withdraws else "NEW"
    if action not in _ACTION_ORDER:
        action = "CON"
    end = line.end if line else purge
    if line and end is None and any("VTEC time" in problem for problem in product.problems):
        end = purge
    severity = default_severity(hazard, segment.tags, segment.text)
    correction = ord(product.bbb[2]) if product.bbb and product.bbb[0] == "C" else 0
    office = line.office if line else product.office or ""
    text = segment.text[:_LONGEST_TEXT]
    # The local office has the last word on a national centre's watch.
    order = (
        office not in _NATIONAL_CENTRES,
        int(issued.timestamp()),
        (action == "EXP") + 2 * (action in ENDINGS),
        *severity.order,
        _ACTION_ORDER[action],
        correction,
        not product.partial,
        int((end or purge).timestamp()) // 60,
        not product.from_web_alert,
        len("".join(text.split())),
    )
    named_by_sender = product.from_web_alert and not line and product.category not in KNOWN
    return Statement(
        id=f"{product.fingerprint[:12]}.{zlib.crc32(f'{text}{line}'.encode()):x}",
        hazard=hazard,
        name=(product.masthead.title or "")[:80] if named_by_sender else "",
        action=action,
        office=office,
        awips_id=product.awips_id or "",
        issued=issued,
        begin=line.begin if line else None,
        end=end,
        purge=purge,
        severity=severity,
        order=tuple(map(int, order)),
        text=text,
        product=product.fingerprint,
        tags=dict(segment.tags),
        polygon=segment.polygon,
        motion=segment.motion,
        etn=line.etn if line else None,
        gauge=line.flood.gauge.strip("0") and line.flood.gauge if line and line.flood else "",
        test=product.test or bool(line and not line.live),
        possible_test=product.possible_test,
        corrected=bool(correction) or "corrected" in product.masthead.marks,
        from_web_alert=product.from_web_alert,
        partial=product.partial,
    )
