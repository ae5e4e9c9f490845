"""CAP messages written for the tests, and a loopback IPAWS that serves them."""

from datetime import datetime, timedelta
from email.utils import format_datetime
from xml.sax.saxutils import escape

from tests.support.products import T0, box
from tests.support.servers import WebServer

NAMESPACE = "urn:oasis:names:tc:emergency:cap:1.2"
SENDER = "duty@story.example"
ORDER = "Leave the Elm Street area now because of a gas leak."


def _elements(**values):
    return "".join(f"<{name}>{escape(text)}</{name}>" for name, text in values.items() if text)


def _pairs(tag, values):
    pairs = (_elements(valueName=name, value=value) for name, value in values)
    return "".join(f"<{tag}>{pair}</{tag}>" for pair in pairs)


def area(name="Elm Street", same=("019169",), rings=None, circles=()):
    rings = [box()] if rings is None else rings
    polygons = (" ".join(f"{lat},{lon}" for lon, lat in ring) for ring in rings)
    shapes = [_elements(polygon=text) for text in polygons]
    shapes += [_elements(circle=text) for text in circles]
    codes = _pairs("geocode", (("SAME", code) for code in same))
    return f"<area>{_elements(areaDesc=name)}{''.join(shapes)}{codes}</area>"


def info(*areas, code="EVI", until=T0 + timedelta(hours=2), parameters=None, **words):
    usual = {
        "language": "en-US",
        "event": "Evacuation Immediate",
        "expires": until.isoformat(),
        "senderName": "Story County Sheriff",
        "description": ORDER,
    }
    return (
        f"<info>{_elements(**usual | words)}{_pairs('eventCode', [('SAME', code)])}"
        f"{_pairs('parameter', (parameters or {}).items())}{''.join(areas or [area()])}</info>"
    )


def cap(*infos, name="order-1", at=T0, kind="Alert", follows="", status="Actual"):
    """A cancellation has no info unless it is given one."""
    if not infos and kind != "Cancel":
        infos = [info(until=at + timedelta(hours=2))]
    head = _elements(
        identifier=name,
        sender=SENDER,
        sent=at.isoformat(),
        status=status,
        msgType=kind,
        scope="Public",
        references=follows and f"{SENDER},{follows},{T0.isoformat()}",
    )
    return f'<alert xmlns="{NAMESPACE}">{head}{"".join(infos)}</alert>'


def envelope(*alerts):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<ns1:alerts xmlns:ns1="http://gov.fema.ipaws.services/feed">{"".join(alerts)}</ns1:alerts>'
    )


def under_a_heading(xml, at=T0):
    return f"123\nXOUS53 KWBC {at:%d%H%M}\nCAPDMX\n<?xml version='1.0'?>\n{xml}\n"


class Ipaws(WebServer):
    """Keeps each alert for 30 minutes by `clock`. While `failing` is set, that is every reply."""

    def __init__(self, clock, port=0):
        self.clock, self.published, self.failing = clock, [], None
        # A fake clock can leap while a reply is on its way, which would then look like an error.
        self.tells_the_time = False
        super().__init__(port)
        self.url = f"ipaws+http://127.0.0.1:{self.port}/EAS/rest?poll=0.02"

    def publish(self, *alerts):
        self.published += [(self.clock.time, alert) for alert in alerts]

    def answer(self, path, headers):
        now = self.clock.time
        dated = {"Date": format_datetime(now, usegmt=True) if self.tells_the_time else ""}
        if self.failing == "cut":
            return 200, envelope().encode()[:90], dated | {"Content-Length": 9000}
        if isinstance(self.failing, bytes):
            return 200, self.failing, dated | {"Content-Length": len(self.failing) + 200}
        if self.failing:
            return (*self.failing, dated)
        folder, _, asked = path.rpartition("/")
        if folder != "/EAS/rest/public/recent":
            return 404, b"", dated
        since = max(datetime.strptime(asked, "%Y-%m-%dT%H:%M:%S%z"), now - timedelta(minutes=30))
        return 200, envelope(*(xml for at, xml in self.published if at >= since)).encode(), dated
