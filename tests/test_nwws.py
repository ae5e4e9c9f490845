import base64
import socket
import ssl

import pytest

from tests.support import servers
from tests.support.products import now, warning
from weathernode.store.archive import Query
from weathernode.store.secrets import login_secret


class Publisher:
    """Plays the NWS's side of the room."""

    def __init__(self, server):
        opening = (
            b"<stream:stream to='localhost' version='1.0' xmlns='jabber:client' "
            b"xmlns:stream='http://etherx.jabber.org/streams'>"
        )
        self._link = socket.create_connection(("127.0.0.1", server.port), 20)
        self._say(opening, b"</stream:features>")
        self._say(b"<starttls xmlns='urn:ietf:params:xml:ns:xmpp-tls'/>", b"<proceed")
        self._link = ssl.create_default_context(cafile=server.authority).wrap_socket(
            self._link, server_hostname="localhost"
        )
        self._say(opening, b"</stream:features>")
        login = base64.b64encode(b"\0nws\0sesame-1")
        self._say(
            b"<auth xmlns='urn:ietf:params:xml:ns:xmpp-sasl' mechanism='PLAIN'>%s</auth>" % login,
            b"<success",
        )
        self._say(opening, b"</stream:features>")
        self._say(
            b"<iq type='set' id='1'><bind xmlns='urn:ietf:params:xml:ns:xmpp-bind'/></iq>", b"</iq>"
        )
        self._say(
            b"<presence to='nwws@conference.localhost/nwws-oi'><x "
            b"xmlns='http://jabber.org/protocol/muc'/></presence>",
            b"<subject",
        )

    def post(self, text, counter):
        doubled = f"\n631\n{text}".replace("\n", "\n\n")
        self._say(
            "<message type='groupchat' to='nwws@conference.localhost'><body>issued</body><x "
            "xmlns='nwws-oi' awipsid='TORDMX' "
            f"issue='{now().isoformat()}' "
            f"id='7.{counter}'><![CDATA[{doubled}]]></x></message>".encode(),
            f"7.{counter}".encode(),
        )

    def repeat(self, stanza):
        inside = stanza[stanza.index(b">") + 1 :]
        self._say(
            b"<message type='groupchat' to='nwws@conference.localhost'>" + inside, b"</message>"
        )

    def close(self):
        self._link.close()

    def _say(self, data, awaited):
        self._link.sendall(data)
        heard = b""
        while awaited not in heard:
            heard += (piece := self._link.recv(65536))
            assert piece, heard


@pytest.fixture
def prosody(tmp_path, own):
    (tmp_path / "xmpp").mkdir()
    return own(servers.prosody(tmp_path / "xmpp"))


def test_history_live_products_a_gap_and_a_server_crash(rigs, prosody, own):
    nws = own(Publisher(prosody))
    for counter, text in enumerate(
        [warning(now(), etn=1), warning(now(), etn=2), warning(now(), etn=2, action="CAN")]
    ):
        nws.post(text, counter)
    url = f"nwws://desk@localhost:{prosody.port}?ca={prosody.authority}"
    rig = rigs(feeds=(url,), secrets={login_secret("desk", "localhost"): "sesame-1"})
    rig.until(lambda: rig.view.products_received == 3)
    nws.post("\u00e9 not a product", 3)
    nws.post(warning(now(), etn=3), 6)
    rig.until(lambda: len(rig.alarms) == 2 and rig.feed.losses == 2)
    prosody.close()
    rig.until_cause("refused")
    prosody.start()
    own(Publisher(prosody)).post(warning(now(), etn=4), 7)
    rig.until(lambda: len(rig.alarms) == 3 and rig.feed.state == "receiving")
    assert [key[10:14] for _, key in rig.alarms] == ["0001", "0003", "0004"]
    assert all(alert.polygons for alert in rig.view.alerts)


def test_a_wrong_password_is_named_and_a_new_one_is_tried_at_once(rigs, prosody, own):
    name, url = (
        login_secret("desk", "localhost"),
        f"nwws://desk@localhost:{prosody.port}?ca={prosody.authority}",
    )
    rig = rigs(feeds=(url,), secrets={name: "wrong-one"})
    rig.until_cause("refused the user name or password")
    own(Publisher(prosody)).post(warning(now()), 1)
    rig.station.secrets.put(name, "sesame-1")
    rig.configure()
    rig.until(lambda: rig.alarms)


def test_an_untrusted_certificate_is_refused(rigs, prosody):
    rigs(feeds=(f"nwws://desk:sesame-1@localhost:{prosody.port}",)).until_cause("certificate")


def test_a_server_that_says_nothing(rigs, own):
    rigs(
        feeds=(f"nwws://desk:sesame-1@127.0.0.1:{own(servers.StreamServer()).port}?silence=1",)
    ).until_cause("did not answer")


def test_real_stanzas(rigs, prosody, own, corpus):
    nws = own(Publisher(prosody))
    for path in sorted((corpus / "nwws-oi").iterdir()):
        nws.repeat(path.read_bytes())
    rig = rigs(feeds=(f"nwws://desk:sesame-1@localhost:{prosody.port}?ca={prosody.authority}",))
    rig.until(lambda: rig.feed.files == 4)
    rig.settle()
    assert rig.station.archive.database.flush(30)
    stored = {entry.identifier for entry in rig.station.archive.search(Query())}
    assert stored == {"RRMLMK", "RR3AJK", "CFP03", "NTXX98"}
