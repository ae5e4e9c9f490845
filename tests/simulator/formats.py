"""Writes each issue as the broadcast and the alerts service would carry it."""

import json
import math
from dataclasses import replace
from datetime import timedelta

from tests.simulator.truth import Copy

_TAGS = {
    "TO.W": ("TORNADO DAMAGE THREAT", "tornadoDamageThreat", "CATASTROPHIC"),
    "SV.W": ("THUNDERSTORM DAMAGE THREAT", "thunderstormDamageThreat", "DESTRUCTIVE"),
    "FF.W": ("FLASH FLOOD DAMAGE THREAT", "flashFloodDamageThreat", "CATASTROPHIC"),
}
_SOURCES = {
    "TO.W": ("TORNADO", "tornadoDetection"),
    "SV.W": ("WIND THREAT", "windThreat"),
    "FF.W": ("FLASH FLOOD", "flashFloodDetection"),
}
_NAMES = {"EVI": "Evacuation Immediate", "CEM": "Civil Emergency Message"}
_SAME_EVENTS = {"TO.W": "TOR", "SV.W": "SVR", "FF.W": "FFW", "TO.A": "TOA", "WS.W": "WSW"}
_SENDER = "alerts@county.example"


def text_copy(happening, issue):
    return Copy(
        happening, issue, "text", "".join(_text_parts(happening, issue)).encode(), issue.words
    )


def paused_copy(happening, issue):
    """As a file looks when its writer stops after the first $$."""
    heading, first, *_ = _text_parts(happening, issue)
    return Copy(happening, issue, "paused", (heading + first).encode(), issue.words[:1])


def cut_copy(happening, issue, chance):
    """Cut anywhere after the codes of one of its segments."""
    heading, *segments = _text_parts(happening, issue)
    broken = chance.randrange(len(segments))
    last = segments[broken]
    end = chance.randint(last.index("\n\n") + 1, last.index("\n$$") - 1)
    data = heading + "".join(segments[:broken]) + last[:end]
    return Copy(happening, issue, "cut", data.encode(), issue.words[:broken], issue.words[broken])


def cap_copy(happening, issue):
    """A civil message as IPAWS carries it. It is the same message as the alerts service's."""
    (word,) = issue.words
    references = " ".join(
        f"{_SENDER},{happening.name}-{number},{happening.issues[number].time.isoformat()}"
        for number in issue.refers_to
    )
    polygons = "".join(
        "<polygon>"
        + " ".join(f"{north / 100},{-west / 100}" for west, north in [*box.corners, box.corners[0]])
        + "</polygon>"
        for box in word.boxes
    )
    info = f"""<info><event>{_NAMES[happening.hazard]}</event>
        <responseType>{issue.asks}</responseType><expires>{word.until.isoformat()}</expires>
        <eventCode><valueName>SAME</valueName><value>{happening.hazard}</value></eventCode>
        <description>{issue.prose}</description><area>{polygons}
        <geocode><valueName>SAME</valueName><value>{word.counties[0].same}</value></geocode>
        </area></info>"""
    kind = "Cancel" if issue.asks == "Cancel" else "Update" if references else "Alert"
    alert = f"""<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">
        <identifier>{happening.name}-{issue.number}</identifier><sender>{_SENDER}</sender>
        <sent>{issue.time.isoformat()}</sent><status>Actual</status><msgType>{kind}</msgType>
        <references>{references}</references>{"" if kind == "Cancel" else info}</alert>"""
    return Copy(happening, issue, "web", alert.encode(), (word,))


def radio_copy(happening, issue):
    """The header of a first issue, with its length rounded up to a quarter of an hour."""
    (word,), time = issue.words, issue.relayed or issue.time
    quarters = math.ceil((word.until - time) / timedelta(minutes=15))
    places = "-".join(county.same for county in word.counties)
    event = _SAME_EVENTS.get(happening.hazard, happening.hazard)
    length = f"{quarters // 4:02}{quarters % 4 * 15:02}"
    header = f"ZCZC-WXR-{event}-{places}+{length}-{time:%j%H%M}-KDMX/NWS-"
    vague = replace(word, until=time + quarters * timedelta(minutes=15))
    return Copy(happening, issue, "radio", header.encode(), (), vague)


def web_copies(happening, issue):
    """One alert for each segment."""
    if issue.office == "KWNS":
        return []
    write = _civil_alert if happening.is_civil else _weather_alert
    return [
        Copy(happening, issue, "web", json.dumps(write(happening, issue, word)).encode(), (word,))
        for word in issue.words
    ]


def _text_parts(happening, issue):
    time = issue.relayed or issue.time
    title = _NAMES.get(happening.hazard, "Statement")
    heading = (
        f"{_wmo_line(issue, time)}\n{issue.awips_id}\n\n{title}\n"
        f"National Weather Service\n{time:%H%M UTC %a %b %d %Y}\n\n"
    )
    return [heading, *(_segment(happening, issue, word) for word in issue.words)]


def _segment(happening, issue, word):
    lines = [f"{'-'.join(_codes(happening, word))}-{word.until:%d%H%M}-"]
    if not happening.is_civil:
        lines.append(_vtec(happening, issue, word))
    lines += ["", issue.prose or "Dangerous weather is on its way.", "", "&&", ""]
    if len(word.boxes) == 1:
        corners = " ".join(f"{north} {west}" for west, north in word.boxes[0].corners)
        lines += [f"LAT...LON {corners}", ""]
    lines += [f"{name}...{value}" for name, _, value in _tags(happening, word)]
    return "\n".join([*lines, "", "$$", "", ""])


def _weather_alert(happening, issue, word):
    parameters = {key: [value] for _, key, value in _tags(happening, word)}
    parameters |= {
        "AWIPSidentifier": [issue.awips_id],
        "WMOidentifier": [_wmo_line(issue, issue.time)],
        "VTEC": [_vtec(happening, issue, word)],
    }
    return _feature(
        word,
        id=f"urn:oid:{happening.name}.{issue.number}.{issue.words.index(word)}",
        event="Weather Alert",
        messageType={"NEW": "Alert", "CAN": "Cancel"}.get(word.action, "Update"),
        sent=issue.time.isoformat(),
        geocode={"UGC": _codes(happening, word)},
        description="Dangerous weather is on its way.",
        parameters=parameters,
    )


def _civil_alert(happening, issue, word):
    def identity(number):
        sent = happening.issues[number].time.isoformat()
        return {"identifier": f"{happening.name}-{number}", "sender": _SENDER, "sent": sent}

    own = identity(issue.number)
    envelope = {
        "id": own["identifier"],
        "sender": _SENDER,
        "sent": own["sent"],
        "references": [identity(number) for number in issue.refers_to],
    }
    if issue.asks == "Cancel":
        return {"properties": {**envelope, "status": "Actual", "messageType": "Cancel"}}
    return _feature(
        word,
        **envelope,
        event=_NAMES[happening.hazard],
        eventCode={"SAME": [happening.hazard]},
        messageType="Update" if issue.refers_to else "Alert",
        geocode={"SAME": [county.same for county in word.counties]},
        description=issue.prose,
        instruction="Follow the directions of officials.",
        response=issue.asks,
    )


def _feature(word, **properties):
    rings = [[[-west / 100, north / 100] for west, north in box.corners] for box in word.boxes]
    geometry = {"type": "MultiPolygon", "coordinates": [[[*ring, ring[0]]] for ring in rings]}
    properties |= {"status": "Actual", "expires": word.until.isoformat()}
    return {"type": "Feature", "geometry": geometry if rings else None, "properties": properties}


def _wmo_line(issue, time):
    return f"WWUS53 {issue.office} {time:%d%H%M}" + (" CCA" if issue.correction else "")


def _codes(happening, word):
    return [county.zone if happening.by_zone else county.code for county in word.counties]


def _vtec(happening, issue, word):
    begin = f"{issue.time:%y%m%dT%H%MZ}" if word.action == "NEW" else "000000T0000Z"
    event = f"{issue.office}.{happening.hazard}.{happening.etn:04}"
    return f"/O.{word.action}.{event}.{begin}-{word.until:%y%m%dT%H%MZ}/"


def _tags(happening, word):
    """Name in text, name on the web, and value."""
    if happening.hazard not in _TAGS or word.cancels:
        return []
    tags = [
        (*_SOURCES[happening.hazard], "OBSERVED" if word.danger.observed else "RADAR INDICATED")
    ]
    name, key, worst = _TAGS[happening.hazard]
    if word.danger.damage:
        tags.append((name, key, worst if word.danger.damage == 2 else "CONSIDERABLE"))
    return tags
