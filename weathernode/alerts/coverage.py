"""Which of the user's areas and sites an event touches."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime

import shapely
from shapely.geometry.base import BaseGeometry

from weathernode.alerts.events import NOWHERE, Event, Statement
from weathernode.alerts.shapes import ring_shape
from weathernode.products.model import Point

_FIRE_PRODUCTS = ("RFW", "FWF", "RFD")


@dataclass(frozen=True, slots=True)
class Target:
    """A watched area (its id is its code) or site (its id is its name)."""

    id: str
    label: str
    is_site: bool
    # Counties and zones that share its ground, and the same for fire weather products.
    codes: frozenset[str]
    fire_codes: frozenset[str]
    shape: BaseGeometry | None = None
    whole_state: bool = False
    point: Point | None = None
    miles: float = 0.0
    states_in_reach: frozenset[str] = frozenset()

    @property
    def key(self) -> str:
        return f"site:{self.id}" if self.is_site else self.id


def uses_fire_zones(hazard: str, awips_id: str = "") -> bool:
    return hazard.startswith("FW.") or awips_id.startswith(_FIRE_PRODUCTS)


class Coverage:
    def __init__(self, targets: Iterable[Target] = ()) -> None:
        self.targets = {target.key: target for target in targets}
        self._by_code: dict[tuple[str, bool], list[Target]] = defaultdict(list)
        self._in_state: dict[str, list[Target]] = defaultdict(list)
        self._whole_states: dict[str, list[Target]] = defaultdict(list)
        for target in self.targets.values():
            for fire, codes in ((False, target.codes), (True, target.fire_codes)):
                for code in codes:
                    self._by_code[code, fire].append(target)
            for state in {code[:2] for code in target.codes}:
                self._in_state[state].append(target)
            if target.whole_state:
                self._whole_states[target.id[:2]].append(target)
        self._drawn = [target for target in self.targets.values() if target.shape is not None]
        self._tree = shapely.STRtree([t.shape for t in self._drawn if t.shape is not None])

    @property
    def states(self) -> list[str]:
        """Every state whose products can matter, which for a site's radius may be several."""
        nearby = {state for target in self.targets.values() for state in target.states_in_reach}
        return sorted(nearby | self._in_state.keys())

    def touched(self, event: Event, now: datetime) -> Iterator[tuple[Target, str]]:
        """Each target, with each place in force that covers it."""
        groups: dict[str, list[str]] = defaultdict(list)
        for code, presence in event.places.items():
            if presence.in_force(now):
                groups[presence.statement].append(code)
        for statement_id, codes in groups.items():
            yield from self._touched_by(event, event.statements[statement_id], codes, now)

    def _touched_by(
        self, event: Event, statement: Statement, codes: list[str], now: datetime
    ) -> Iterator[tuple[Target, str]]:
        fire = uses_fire_zones(statement.hazard, statement.awips_id)
        inside = None
        if statement.polygon:
            hits = self._tree.query(ring_shape(statement.polygon), predicate="intersects")
            inside = {self._drawn[index].key for index in hits}
            for target in map(self.targets.__getitem__, inside):
                if codes == [NOWHERE] or (target.is_site and not _released(target, event, now)):
                    yield target, next((code for code in codes if code in target.codes), codes[0])
        for code in codes:
            whole_state = code[3:] in ("ALL", "000")
            sharing = (
                self._in_state.get(code[:2]) if whole_state else self._by_code.get((code, fire))
            )
            for target in sharing or ():
                if inside is None or (
                    not target.is_site
                    and (target.id == code or target.shape is None or target.key in inside)
                ):
                    yield target, code
            for target in self._whole_states.get(code[:2], ()):
                yield target, code


def _released(site: Target, event: Event, now: datetime) -> bool:
    """A point's county has left the event, though another county's polygon is not yet trimmed."""
    if site.miles or site.point is None:
        return False
    own = [event.places[code] for code in site.codes if code in event.places]
    return bool(own) and not any(presence.in_force(now) for presence in own)
