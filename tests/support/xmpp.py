"""An XMPP server that offers login mechanisms it cannot use, as one backed by a directory may."""

import base64
import contextlib
import re
import ssl

from tests.support.servers import ThreadedServer, certificates

_OPENING = (
    "<stream:stream from='localhost' id='1' version='1.0' xmlns='jabber:client' "
    "xmlns:stream='http://etherx.jabber.org/streams'><stream:features>{}</stream:features>"
)
_TLS = "xmlns='urn:ietf:params:xml:ns:xmpp-tls'"
_SASL = "xmlns='urn:ietf:params:xml:ns:xmpp-sasl'"
_OFFERED = ("ANONYMOUS", "PLAIN", "DIGEST-MD5", "SCRAM-SHA-1")


class LoginServer(ThreadedServer):
    """Only PLAIN works. It goes no further than the login, and then hangs up."""

    def __init__(self, folder, hangs_up_on_refusal=False):
        self.password, self.condition = "sesame-1", "not-authorized"
        self.tried, self.logins = [], 0
        self._hangs_up = hangs_up_on_refusal
        self.authority = certificates(folder)
        self._tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self._tls.load_cert_chain(folder / "server.pem", folder / "server.key")
        super().__init__(self._serve)

    def _serve(self, plain, *_):
        with contextlib.suppress(OSError):
            _hear(plain, "<stream:stream")
            plain.sendall(_OPENING.format(f"<starttls {_TLS}><required/></starttls>").encode())
            _hear(plain, "<starttls")
            plain.sendall(f"<proceed {_TLS}/>".encode())
            with self._tls.wrap_socket(plain, server_side=True) as link:
                _hear(link, "<stream:stream")
                offer = "".join(f"<mechanism>{name}</mechanism>" for name in _OFFERED)
                link.sendall(_OPENING.format(f"<mechanisms {_SASL}>{offer}</mechanisms>").encode())
                self._check_logins(link)

    def _check_logins(self, link):
        while True:
            mechanism, proof = _hear(link, r'mechanism="(.+?)"\s*/?>([^<]*)').groups()
            self.tried.append(mechanism)
            if mechanism == "PLAIN" and base64.b64decode(proof).decode().endswith(
                f"\0{self.password}"
            ):
                self.logins += 1
                link.sendall(f"<success {_SASL}/>".encode())
                _hear(link, "<stream:stream")
                return
            link.sendall(f"<failure {_SASL}><{self.condition}/></failure>".encode())
            if self._hangs_up:
                # Left unanswered, and read only so that the refusal is not lost to a reset.
                link.recv(65536)
                return


def _hear(link, pattern):
    heard = ""
    while not (match := re.search(pattern, heard)):
        if not (piece := link.recv(65536)):
            raise ConnectionError
        heard += piece.decode()
    return match
