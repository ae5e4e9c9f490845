"""Joins desks through an MQTT broker. Nothing here is needed for a desk to alarm."""

import hashlib
import json
import os
import re
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qs, unquote, urlsplit

import msgspec

from weathernode.alerts.standing import Acknowledgement
from weathernode.runtime.faults import Faults
from weathernode.runtime.logs import hide, redact
from weathernode.runtime.network import explain, tls_context
from weathernode.runtime.url_passwords import escape_password
from weathernode.runtime.workers import Shift
from weathernode.store.secrets import Secrets, login_secret

PASSWORD_VARIABLE = "WEATHERNODE_MQTT_PASSWORD"
_KEEP_ALIVE_S = 20
_MOST_QUEUED = 1000
_MOST_DESKS = 200
_LARGEST_MESSAGE = 200_000


@dataclass(frozen=True, slots=True)
class Broker:
    host: str
    port: int
    tls: bool
    topic: str
    user: str
    certificate_file: str | None
    password: str = field(repr=False)


def parse_broker(url: str) -> Broker:
    try:
        parts = urlsplit(escape_password(url.strip()))
        tls, topic = parts.scheme == "mqtts", parts.path.strip("/") or "weathernode"
        if parts.hostname and (tls or parts.scheme == "mqtt") and "+" not in topic:
            user, password = unquote(parts.username or ""), unquote(parts.password or "")
            hide(password)
            certificate = parse_qs(parts.query).get("ca", [""])[0] or None
            port = parts.port or (8883 if tls else 1883)
            return Broker(parts.hostname, port, tls, topic, user, certificate, password)
    except ValueError:
        pass
    raise ValueError(f"{redact(url)!r} is not a broker address like mqtts://USER@HOST:8883/room")


class DeskLink:
    def __init__(
        self,
        url: str,
        desk: str,
        identity: str,
        secrets: Secrets,
        faults: Faults,
        on_acknowledgement: Callable[[Acknowledgement], None],
    ) -> None:
        """`identity` tells this desk from another of the same name."""
        self._url, self._desk, self._secrets, self._faults = url, desk, secrets, faults
        self._on_acknowledgement = on_acknowledgement
        self._id = hashlib.sha256(f"{desk} {identity}".encode()).hexdigest()[:8]
        self._name = re.sub(r"[^\w.-]", "_", desk) + "-" + self._id
        self._client: Any = None
        self._topic = self._refusal = ""
        self._health: dict[str, Any] = {}
        # Each desk's name and state, by its topic.
        self.desks: dict[str, tuple[str, str]] = {}

    def publish_notice(self, record: dict[str, Any]) -> None:
        self._publish(f"notices/{self._name}", json.dumps({**record, "from": self._desk}))

    def publish_acknowledgement(self, acknowledgement: Acknowledgement) -> None:
        self._publish(f"acknowledgements/{self._name}", msgspec.json.encode(acknowledgement))

    def publish_health(self, health: dict[str, Any]) -> None:
        self._health = health
        if self._client and self._client.is_connected():
            self._publish(f"health/{self._name}", json.dumps({"desk": self._desk, **health}), True)

    def run(self, shift: Shift) -> None:
        try:
            broker = parse_broker(self._url)
            client = self._make_client(broker)
        except (OSError, ValueError) as error:
            self._report(str(error))
            while shift.wait(60):
                pass
            return
        place = f"{broker.host}:{broker.port}"
        self._client, self._topic = client, broker.topic
        while shift.active():
            self._refusal = ""
            try:
                client.connect(broker.host, broker.port, _KEEP_ALIVE_S)
                while shift.active() and not client.loop(1.0):
                    pass
                cause = self._refusal or f"{place} closed the connection"
            except (OSError, ValueError) as error:
                cause = explain(error, place)
            if shift.active():
                self.desks = {}
                self._report(cause)
                shift.wait(2)
        self._faults.clear("mqtt")
        self.publish_health({"state": "offline"})
        client.disconnect()
        deadline = time.monotonic() + 1
        while time.monotonic() < deadline and not client.loop(0.1):
            pass

    def _make_client(self, broker: Broker) -> Any:
        from paho.mqtt.client import Client
        from paho.mqtt.enums import CallbackAPIVersion

        # A lasting session, so that the broker keeps acknowledgements while we are away.
        client = Client(CallbackAPIVersion.VERSION2, f"weathernode-{self._id}", clean_session=False)
        client.max_queued_messages_set(_MOST_QUEUED)
        # With this set, publishing only queues, and this thread alone touches the socket.
        client.on_socket_register_write = lambda *_: None
        if broker.user:
            saved = self._secrets.get(login_secret(broker.user, broker.host))
            client.username_pw_set(
                broker.user, broker.password or os.environ.get(PASSWORD_VARIABLE) or saved
            )
        if broker.tls:
            client.tls_set_context(tls_context(broker.certificate_file))
        offline = json.dumps({"desk": self._desk, "state": "offline"})
        client.will_set(f"{broker.topic}/health/{self._name}", offline, 1, retain=True)
        client.on_connect, client.on_message = self._on_connect, self._on_message
        return client

    def _on_connect(self, client: Any, _user: Any, _flags: Any, reason: Any, _more: Any) -> None:
        if reason.is_failure:
            self._refusal = f"the broker refused the user name or password ({reason})"
            return
        self._faults.clear("mqtt")
        client.subscribe(
            [(f"{self._topic}/{part}/+", 1) for part in ("acknowledgements", "health")]
        )
        self.publish_health(self._health)

    def _on_message(self, _client: Any, _user: Any, message: Any) -> None:
        kind, sender = message.topic.split("/")[-2:]
        if sender == self._name or len(message.payload) > _LARGEST_MESSAGE:
            return
        try:
            if kind == "acknowledgements":
                shared = msgspec.json.decode(message.payload, type=Acknowledgement)
                if shared.issued.tzinfo and len(shared.desk) <= 255:
                    self._on_acknowledgement(shared)
            elif sender in self.desks or len(self.desks) < _MOST_DESKS:
                health = json.loads(message.payload)
                self.desks = self.desks | {
                    sender: (str(health["desk"])[:60], str(health["state"])[:20])
                }
        except (msgspec.DecodeError, ValueError, TypeError, LookupError, RecursionError):
            return  # Not from a WeatherNode desk.

    def _publish(self, topic: str, payload: str | bytes, retain: bool = False) -> None:
        if self._client:
            self._client.publish(f"{self._topic}/{topic}", payload, 1, retain)

    def _report(self, cause: str) -> None:
        self._faults.report(
            "mqtt", f"Other desks cannot be reached (MQTT): {cause}. This desk still alarms."
        )
