"""Feed URLs."""

import math
import re
from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

from weathernode.runtime.logs import hide, redact
from weathernode.runtime.network import without_password
from weathernode.runtime.url_passwords import escape_password


@dataclass(frozen=True, slots=True)
class Scheme:
    title: str
    # How long without fresh data before the feed counts as lost.
    silence_s: float
    port: int | None = None
    options: tuple[str, ...] = ()
    poll_s: float = 0.0


SCHEMES = {
    "serial": Scheme("Serial", 120, options=("baud",)),
    "byteblaster": Scheme("ByteBlaster", 120, 2211, ("email",)),
    "qbt": Scheme("QBT", 120),
    "wx14": Scheme("WX-14", 120, 7002),
    "folder": Scheme("Dish folder", 300, poll_s=0.2),
    "nwws": Scheme("NWWS-OI", 180, 5222, ("domain", "room", "ca")),
    "tgftp": Scheme("NWS file service", 600, options=("images", "ca"), poll_s=30),
    "api": Scheme("NWS alerts service", 180, options=("area", "contact", "ca"), poll_s=30),
}
_DRILL_SCHEME = Scheme("Drill", 120)
_WEB = ("tgftp", "api")
NWS_FILES = "tgftp+https://tgftp.nws.noaa.gov/SL.us008001/CU.EMWIN/DF.xt/DC.gsatR/OPS/"
NWS_ALERTS = "api+https://api.weather.gov"


@dataclass(frozen=True, slots=True)
class FeedUrl:
    # As given, without any password.
    text: str
    kind: str
    host: str = ""
    port: int = 0
    # A device, a folder, or the address of a web service.
    path: str = ""
    user: str = ""
    password: str = field(default="", repr=False)
    options: dict[str, str] = field(default_factory=dict)

    @property
    def label(self) -> str:
        place = self.host or self.path
        return f"{self._scheme.title} ({place})" if place else self._scheme.title

    @property
    def silence_s(self) -> float:
        return float(self.options.get("silence", max(self._scheme.silence_s, 3 * self.poll_s)))

    @property
    def poll_s(self) -> float:
        return float(self.options.get("poll", self._scheme.poll_s))

    @property
    def _scheme(self) -> Scheme:
        return SCHEMES.get(self.kind, _DRILL_SCHEME)


# Only --demo can choose this; `parse_feed` does not know it.
DRILL = FeedUrl("drill", "drill")


def parse_feed(text: str) -> FeedUrl:
    """Raises ValueError with a message for the user."""
    text = escape_password(text.strip())
    scheme, separator, rest = text.partition("://")
    kind, _, transport = scheme.lower().partition("+")
    if not separator or kind not in SCHEMES or transport not in _transports(kind):
        known = ", ".join(f"{name}+https://" if name in _WEB else f"{name}://" for name in SCHEMES)
        raise ValueError(f"{redact(text)!r} is not a feed; it must start with one of {known}")
    place, _, query = rest.partition("?")
    options = _read_options(kind, query)
    if kind in ("serial", "folder"):
        # folder:///C:/EMWIN is how a Windows path looks in a URL.
        path = re.sub(r"^/(?=[A-Za-z]:|COM\d)", "", unquote(place))
        if not path:
            raise ValueError(f"a {kind} feed needs a {'port' if kind == 'serial' else 'path'}")
        return FeedUrl(text, kind, path=path, options=options)
    try:
        parts = urlsplit(f"//{place}")
        port = parts.port or SCHEMES[kind].port
    except ValueError:
        raise ValueError(f"{redact(text)!r} has a port that is not from 1 to 65535") from None
    if not parts.hostname or re.search(r"[^\w.:-]|\.\.|[^.]{64}", parts.hostname):
        raise ValueError(f"{redact(text)!r} needs a host name")
    if not port and kind not in _WEB:
        raise ValueError(f"{redact(text)!r} needs a port, as in {kind}://HOST:PORT")
    if kind == "nwws" and not parts.username:
        raise ValueError("an NWWS-OI feed needs your user name, as in nwws://USER@HOST")
    address = f"{transport}://{parts.netloc.rpartition('@')[2]}{parts.path.rstrip('/')}"
    user, password = unquote(parts.username or ""), unquote(parts.password or "")
    hide(password)
    return FeedUrl(
        without_password(text),
        kind,
        parts.hostname,
        port or 0,
        address if transport else "",
        user,
        password,
        options,
    )


def _transports(kind: str) -> tuple[str, ...]:
    return ("http", "https") if kind in _WEB else ("",)


def _read_options(kind: str, query: str) -> dict[str, str]:
    # Not parse_qs, which would turn the + of an email address into a space.
    pairs = (pair.partition("=") for pair in query.split("&") if pair)
    options = {name.lower(): unquote(value) for name, _, value in pairs}
    allowed = ("silence", "poll", *SCHEMES[kind].options)
    for name, value in options.items():
        if name not in allowed:
            raise ValueError(f"a {kind} feed has no option {name!r}; it has {', '.join(allowed)}")
        if name in ("silence", "poll", "baud") and not _is_positive(value, whole=name == "baud"):
            raise ValueError(f"{name} must be a number above zero, not {value!r}")
    return options


def _is_positive(value: str, whole: bool) -> bool:
    try:
        return 0 < (int(value) if whole else float(value)) < math.inf
    except ValueError:
        return False
