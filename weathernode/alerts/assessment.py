"""An event at one moment, as it concerns the user."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, time

from weathernode.alerts.arrival import arrival_time
from weathernode.alerts.coverage import Coverage, Target
from weathernode.alerts.events import NOWHERE, Event, Presence, Statement
from weathernode.alerts.notices import Alarm, Alert
from weathernode.alerts.rules import Response, Rule, Rulebook
from weathernode.alerts.severity import Severity, title
from weathernode.products.hazards import hazard

# The target of a rule that does not depend on the user's places.
ANYWHERE = "*"
# Marks the events that exist only because a rule asked for a product.
PRODUCT_KEY_PREFIX = "PRODUCT."


@dataclass(frozen=True, slots=True)
class Hit:
    target: Target | None
    code: str
    presence: Presence
    statement: Statement
    response: Response

    @property
    def severity(self) -> Severity:
        return replace(self.statement.severity, level=self.response.level)

    @property
    def order(self) -> tuple[object, ...]:
        return not self.presence.expiring, *self.severity.order, self.presence.order


def find_hits(
    event: Event, coverage: Coverage, rulebook: Rulebook, now: datetime, local_time: time
) -> dict[str, list[Hit]]:
    """By target, each place that covers it, worst first."""
    plain_product = event.key.startswith(PRODUCT_KEY_PREFIX)
    fitting: dict[str, list[Rule]] = {}
    hits: dict[str, list[Hit]] = {}

    def consider(target: Target | None, code: str) -> None:
        presence = event.places[code]
        statement = event.statements[presence.statement]
        if statement.id not in fitting:
            fitting[statement.id] = [
                rule
                for rule in rulebook.rules
                if (rule.raises_products or not plain_product) and rule.fits(statement)
            ]
        rules = [rule for rule in fitting[statement.id] if rule.applies_at(target)]
        if target is None:
            placeless = plain_product and code == NOWHERE
            rules = [rule for rule in rules if rule.anywhere or placeless]
        if rules or not (plain_product or target is None):
            response = rulebook.respond(
                statement, next(iter(rules), None), local_time, plain_product
            )
            if event.drill:
                response = replace(response, outputs=event.outputs)
            if response.display != "hide":
                hit = Hit(target, code, presence, statement, response)
                hits.setdefault(target.key if target else ANYWHERE, []).append(hit)

    for target, code in coverage.touched(event, now):
        consider(target, code)
    if not hits and (plain_product or any(rule.anywhere for rule in rulebook.rules)):
        for code, presence in event.places.items():
            if presence.in_force(now):
                consider(None, code)
    return {
        key: sorted(found, key=lambda hit: hit.order, reverse=True) for key, found in hits.items()
    }


def describe(event: Event, hits: dict[str, list[Hit]], alarm: Alarm | None, now: datetime) -> Alert:
    """The event must be in force somewhere."""
    live = {code: presence for code, presence in event.places.items() if presence.in_force(now)}
    statements = {
        presence.statement: event.statements[presence.statement] for presence in live.values()
    }
    worst = max((found[0] for found in hits.values()), key=lambda hit: hit.order, default=None)
    lead = worst.statement if worst else max(statements.values(), key=_worst_and_newest)
    spans = [hit.presence for found in hits.values() for hit in found] or list(live.values())
    targets = sorted(
        filter(None, (found[0].target for found in hits.values())),
        key=lambda target: (target.is_site, target.id),
    )
    known = hazard(event.hazard)
    return Alert(
        key=event.key,
        hazard=event.hazard,
        event=lead.name or known.name,
        title=lead.name or title(event.hazard, lead.severity.damage),
        level=worst.response.level if worst else lead.severity.level,
        colour=known.colour,
        priority=known.priority,
        statement=lead,
        begins=min(span.begin or lead.issued for span in spans),
        ends=None if any(span.open_ended for span in spans) else max(span.until for span in spans),
        codes=tuple(filter(None, live)),
        filled_codes=tuple(c for c, p in live.items() if c and not statements[p.statement].polygon),
        polygons=tuple(dict.fromkeys(s.polygon for s in statements.values() if s.polygon)),
        history=event.history,
        drill=event.drill,
        response=worst.response if worst else None,
        areas=tuple(target.id for target in targets if not target.is_site),
        sites=tuple(target.id for target in targets if target.is_site),
        places=tuple(dict.fromkeys(target.label for target in targets)),
        arrivals=tuple(_arrivals(found[0] for found in hits.values())),
        alarm=alarm if worst else None,
    )


def _worst_and_newest(statement: Statement) -> tuple[object, ...]:
    return statement.severity.order, statement.order


def _arrivals(hits: Iterable[Hit]) -> list[tuple[str, datetime]]:
    arrivals = []
    for hit in hits:
        site, motion = hit.target, hit.statement.motion
        if site and site.is_site and site.shape and motion:
            centre = site.point or (site.shape.centroid.x, site.shape.centroid.y)
            if arrival := arrival_time(motion, centre, site.miles):
                arrivals.append((site.id, arrival))
    return sorted(arrivals, key=lambda arrival: arrival[1])
