"""P-VTEC and H-VTEC lines (NWSI 10-1703)."""

import re
from datetime import UTC, datetime
from functools import lru_cache

from weathernode import limits
from weathernode.products.model import Flood, Vtec

ACTIONS = ("NEW", "CON", "EXT", "EXA", "EXB", "UPG", "CAN", "EXP", "COR", "ROU")

# /k.aaa.cccc.pp.s.nnnn.yymmddThhmmZ-yymmddThhmmZ/ or /gauge.s.cc.begin.crest.end.rr/
# Times are matched loosely, so that a bad one does not cost the line.
_LINE = re.compile(
    r"/(?:([OTEX])\.([A-Z]{3})\.([A-Z0-9]{4})\.([A-Z]{2})\.([A-Z])\.(\d{1,4})\."
    r"([^-/\s]{0,14})-?([^/\s]{0,14})"
    r"|([A-Z0-9 ]{5})\.([N0-3U])\.([A-Z]{2})\.(\w{12})\.(\w{12})\.(\w{12})\.([A-Z]{2})/"
    r"|([OTEX]\.[A-Z]{3}\.\S{0,44}))"
)
_TIME = re.compile(r"(\d{6})T(\d{4})Z")


def read_vtec(upper_text: str, problems: list[str]) -> tuple[Vtec, ...]:
    lines: list[Vtec] = []
    for match in _LINE.finditer(upper_text):
        if len(lines) == limits.VTEC_PER_SEGMENT:
            problems.append(f"past the limit of {limits.VTEC_PER_SEGMENT} VTEC lines in a segment")
            break
        if match[16]:
            problems.append(f"unreadable VTEC line /{match[16]}")
        elif match[1]:
            kind, action, office, phenomenon, significance = match.groups()[:5]
            if action not in ACTIONS:
                problems.append(f"unknown VTEC action {action}")
            begin, end = _read_time(match[7], problems), _read_time(match[8], problems)
            etn = int(match[6])
            lines.append(Vtec(kind, action, office, phenomenon, significance, etn, begin, end))
        elif lines:
            begin, crest, end = (_read_time(match[group], problems) for group in (12, 13, 14))
            flood = Flood(match[9].strip(), match[10], match[11], begin, crest, end, match[15])
            last = lines[-1]
            lines[-1] = Vtec(
                last.product_class,
                last.action,
                last.office,
                last.phenomenon,
                last.significance,
                last.etn,
                last.begin,
                last.end,
                flood,
            )
    return tuple(lines)


def first_vtec_time(text: str) -> datetime | None:
    """A full date near the time of issue, for a product that gives no other."""
    match = _LINE.search(text)
    return (_read_time(match[7], []) or _read_time(match[8], [])) if match and match[1] else None


def _read_time(text: str, problems: list[str]) -> datetime | None:
    try:
        return _parse_time(text)
    except ValueError:
        problems.append(f"unreadable VTEC time {text!r}")
        return None


@lru_cache(maxsize=64)
def _parse_time(text: str) -> datetime | None:
    if not (match := _TIME.fullmatch(text)):
        raise ValueError(text)
    date, clock = int(match[1]), int(match[2])
    year, month, day, (hour, minute) = (
        date // 10000,
        date // 100 % 100,
        date % 100,
        divmod(clock, 100),
    )
    # 1969 and 1970 are a zero time that passed through a Unix clock.
    if year in (69, 70) or not (year or month or day):
        return None
    return datetime(2000 + year, month, day, hour, minute, 0, 0, UTC)
