"""All the outputs together. Nothing that the station calls here can block."""

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from functools import partial

from weathernode.alerts.deafness import DEAF
from weathernode.alerts.notices import Alert
from weathernode.alerts.rules import Response
from weathernode.alerts.standing import Acknowledgement
from weathernode.feeds.health import FeedStatus
from weathernode.outputs import heartbeat, senders
from weathernode.outputs.message import test_message
from weathernode.outputs.mqtt import DeskLink
from weathernode.outputs.outbox import Outbox
from weathernode.outputs.relay import Relay
from weathernode.outputs.sounder import Call, Sounder
from weathernode.outputs.speech import sentence
from weathernode.outputs.switch import Switch, pulse
from weathernode.products.times import iso
from weathernode.runtime.clock import Timekeeper
from weathernode.runtime.faults import Faults
from weathernode.runtime.workers import Supervisor, Worker
from weathernode.store.journal import Journal, LogLine
from weathernode.store.secrets import Secrets
from weathernode.store.settings import Output, Settings

_HEALTH_EVERY_S = 30.0


class Dispatch:
    def __init__(
        self,
        journal: Journal,
        secrets: Secrets,
        faults: Faults,
        supervisor: Supervisor,
        time: Timekeeper,
        on_acknowledgement: Callable[[Acknowledgement], None],
    ) -> None:
        self._journal, self._secrets, self._faults = journal, secrets, faults
        self._supervisor, self._time, self._on_acknowledgement = (
            supervisor,
            time,
            on_acknowledgement,
        )
        self.sounder = Sounder(faults)
        self.outbox = Outbox(journal, faults, time.now, partial(senders.send, secrets=secrets))
        self.relay: Relay | None = None
        self.desks: DeskLink | None = None
        self._switches: dict[Output, Switch] = {}
        # By the settings that each was started with.
        self._workers: dict[object, Worker] = {}
        self._settings = Settings()
        self._hearing = False
        self._health: tuple[object, float] = (None, 0.0)
        self._muted_until_s = 0.0
        self._muted_calls: set[str] = set()
        # Each sounding alarm, its call, and since when.
        self._calls: dict[str, tuple[Alert, Call, float]] = {}
        self.kiosk = False

    def configure(self, settings: Settings) -> None:
        self._settings = settings
        self.sounder.configure(settings.sound)
        self.outbox.configure(settings)

    def start_workers(self) -> None:
        """Starts what the settings ask for, stops what they no longer do, and leaves the rest."""
        sharing, desk, start = (
            self._settings.sharing,
            self._settings.desk_name,
            self._supervisor.start,
        )
        before, self._workers = self._workers, {}

        def keeps(key: object) -> bool:
            if key in before:
                self._workers[key] = before.pop(key)
            return key in self._workers

        if not keeps("sound"):
            self._workers["sound"] = start("sound queue", self.sounder.run, 60, self.sounder.wake)
        beat = partial(heartbeat.beat, self._secrets, self._faults, lambda: self._hearing)
        self._workers["heartbeat"] = start("heartbeat", beat, 120)
        if not sharing.relay:
            self.relay = None
        elif not keeps(key := ("relay", sharing.relay, sharing.relay_compress)):
            self.relay = Relay(sharing.relay, sharing.relay_compress, self._faults, self._time)
            self._workers[key] = start("relay", self.relay.run, 30, self.relay.wake)
        # A failing link is started afresh, since its password may be new.
        failing = any(fault.id == "mqtt" for fault in self._faults.current())
        if not sharing.mqtt:
            self.desks = None
        elif failing or not keeps(("mqtt", sharing.mqtt, desk)):
            identity = str(self._journal.database.path)
            self.desks = DeskLink(
                sharing.mqtt, desk, identity, self._secrets, self._faults, self._on_acknowledgement
            )
            self._health = (None, 0.0)
            self._workers["mqtt", sharing.mqtt, desk] = start(
                "link to other desks", self.desks.run, 90
            )
        wanted = [o for o in self._settings.outputs if o.kind == "relay" and o.enabled]
        self._switches = {o: switch for o, switch in self._switches.items() if o in wanted}
        for output in wanted:
            if not keeps(output):
                switch = self._switches[output] = Switch(
                    output, self._faults, partial(self._log, output)
                )
                self._workers[output] = start(f"output {output.name}", switch.run, 30, switch.wake)
        for worker in before.values():
            worker.stop()
        self.outbox.start_couriers(self._supervisor)

    @property
    def muted_for_s(self) -> float:
        return max(self._muted_until_s - self._time.clock.steady_s(), 0)

    def mute(self, minutes: float) -> None:
        self._muted_until_s = self._time.clock.steady_s() + minutes * 60
        self._muted_calls = set(self._calls)

    def follow(self, alerts: Sequence[Alert], now: datetime) -> None:
        """Bring the sound and the switches into line with the user's alerts."""
        now_s, earlier, self._calls = self._time.clock.steady_s(), self._calls, {}
        for alert in alerts:
            if alert.sounding and (alarm := alert.alarm):
                name = f"{alert.key} {alarm.number} {alarm.raised.timestamp()}"
                known, call, since_s = earlier.get(name, (None, None, now_s))
                if known is not alert or call is None:
                    call = _call(name, alert, alarm.response, now)
                self._calls[name] = (alert, call, since_s)
        muted = self.muted_for_s > 0
        self.sounder.want(
            call
            for _, call, since_s in self._calls.values()
            if not muted or (call.level == "critical" and call.id not in self._muted_calls)
            if not self.kiosk or now_s - since_s < self._settings.kiosk.sound_s
        )

        def waited(alert: Alert, minutes: int) -> bool:
            return alert.alarm is not None and now - alert.alarm.raised >= timedelta(
                minutes=minutes
            )

        for switch in self._switches.values():
            switch.follow(alerts, waited)

    def report_health(self, feeds: Sequence[FeedStatus], unacknowledged: int) -> None:
        self._hearing = any(feed.state == "receiving" for feed in feeds)
        if self.relay:
            self.relay.upstream_healthy = self._hearing
        health = {
            "state": "receiving" if self._hearing else "deaf",
            "feeds": [
                {"feed": feed.label, "state": feed.state, "cause": feed.cause} for feed in feeds
            ],
            "faults": [fault.message for fault in self._faults.current()],
            "unacknowledged": unacknowledged,
        }
        now_s, gist = (
            self._time.clock.steady_s(),
            ([f.state for f in feeds], health["faults"], unacknowledged),
        )
        if self.desks and (gist != self._health[0] or now_s - self._health[1] >= _HEALTH_EVERY_S):
            self._health = (gist, now_s)
            self.desks.publish_health({"time": iso(self._time.now()), **health})

    def test(self, output: Output, secrets: Secrets) -> None:
        """Blocks, so not for the station's thread. Raises DeliveryError."""
        try:
            if output.kind != "relay":
                senders.send(
                    output, test_message(self._settings.desk_name, self._time.now()), secrets
                )
            elif running := [s for s in self._switches.values() if s.output.port == output.port]:
                if fault := next(
                    (f for f in self._faults.current() if f.id == f"output:{output.id}"), None
                ):
                    raise senders.DeliveryError(fault.message)
                running[0].test()
            else:
                pulse(output)
        except senders.DeliveryError as error:
            self._log(output, "test failed", str(error))
            raise
        self._log(output, "test delivered")

    def _log(self, output: Output, what: str, detail: str = "") -> None:
        time, desk = iso(self._time.now()) or "", self._settings.desk_name
        self._journal.save({}, [LogLine(time, what, desk=desk, detail=detail, output=output.name)])


def _call(name: str, alert: Alert, response: Response, now: datetime) -> Call:
    repeats, words = response.sound == "repeat", sentence(alert, now)
    tone = "fault" if alert.key == DEAF else ""
    return Call(name, response.level, alert.priority, repeats, words, response.sound_file, tone)
