"""Active alerts from api.weather.gov."""

import json

import httpx

from weathernode.feeds.health import FeedHealth
from weathernode.feeds.source import FeedError, Surroundings
from weathernode.feeds.url import FeedUrl
from weathernode.feeds.web import WebSource
from weathernode.products import states
from weathernode.products.web_alerts import split_alerts
from weathernode.runtime.recent import Recent
from weathernode.runtime.workers import Shift
from weathernode.wire.files import File


class ApiSource(WebSource):
    def __init__(self, url: FeedUrl, health: FeedHealth, surroundings: Surroundings) -> None:
        super().__init__(url, health, surroundings)
        self._seen = Recent(10_000)

    def poll(self, client: httpx.Client, shift: Shift) -> float:
        reply = self.fetch(client, self._address(), shift, "application/geo+json")
        if reply.body is not None:
            try:
                alerts = split_alerts(reply.body.decode("utf-8-sig", "replace"))
            except ValueError as error:
                raise FeedError(f"the reply from {self.url.host} is malformed: {error}") from None
            encoded = (json.dumps(alert).encode() for alert in alerts)
            files = [File("ALERT.JSN", data) for data in encoded if self._seen.add(data)]
            self.deliver(files, live=False)
            self.accept(reply)
        # Here an empty list is an answer: there are no alerts.
        self.health.fresh()
        return reply.max_age_s

    def _address(self) -> str:
        """By state, because a query by zone misses warnings that are coded by county."""
        chosen = self.url.options.get("area", "").upper()
        watched = ",".join(s for s in self.surroundings.intake.states if s in states.NAMES)
        area = "" if chosen == "ALL" else chosen or watched
        return f"{self.url.path}/alerts/active" + f"?area={area}" * bool(area)
