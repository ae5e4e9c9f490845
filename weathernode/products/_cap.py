"""CAP XML, put into the JSON form that the alerts service gives the same messages."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from weathernode import limits

# Alone, in an envelope, or under a WMO heading as the wire service sends it.
_CAP = re.compile(r"<(?:\w+:)?alert\s[^>]*urn:oasis:names:tc:emergency:cap:1")
_CAP_WITHIN = 2000
_ROOT = re.compile(r"<[A-Za-z]")
_SAME_NAMES = ("event", "expires", "senderName", "headline", "description", "instruction")
# When a message asks for several things, the first of these counts.
_RESPONSES = ("Evacuate", "Shelter", "Execute", "Avoid", "Prepare", "AllClear")


def is_cap(text: str) -> bool:
    return _CAP.search(text, 0, _CAP_WITHIN) is not None


def cap_features(text: str) -> list[dict[str, Any]]:
    """Raises ValueError if the XML is broken or past a limit."""
    if text.count("<") > limits.XML_TAGS:
        raise limits.LimitError(f"past the limit of {limits.XML_TAGS:,} XML tags")
    # Parsing starts at the root, so a document type and its entities are never read.
    root = _ROOT.search(text)
    try:
        document = ElementTree.fromstring(text[root.start() if root else 0 : text.rfind(">") + 1])
    except ElementTree.ParseError as error:
        raise ValueError(f"malformed XML ({error})") from None
    alerts = [element for element in document.iter() if element.tag.endswith("}alert")]
    if len(alerts) > limits.PRODUCTS_PER_FILE:
        raise limits.LimitError(f"past the limit of {limits.PRODUCTS_PER_FILE:,} alerts")
    return [_feature(alert) for alert in alerts]


def _feature(alert: Element) -> dict[str, Any]:
    infos = alert.findall("{*}info") or [Element("info")]
    english = [info for info in infos if _text(info, "language").lower()[:2] in ("", "en")]
    infos = english or infos
    info = infos[0]
    areas = [area for each in infos for area in each.findall("{*}area")]
    parameters = _values([info], "parameter")
    responses = _texts([info], "responseType")
    properties: dict[str, Any] = {name: _text(info, name) for name in _SAME_NAMES}
    properties |= {
        "id": _text(alert, "identifier"),
        "sender": _text(alert, "sender"),
        "sent": _text(alert, "sent"),
        "status": _text(alert, "status"),
        "messageType": _text(alert, "msgType"),
        "references": _text(alert, "references"),
        "response": [known for known in _RESPONSES if known in responses] or responses,
        "eventCode": _values([info], "eventCode"),
        "parameters": parameters,
        "areaDesc": "; ".join(_texts(areas, "areaDesc")),
        "geocode": _values(areas, "geocode"),
    }
    if not properties["description"]:
        for_phones = parameters.get("CMAMlongtext") or parameters.get("CMAMtext") or [""]
        properties["description"] = for_phones[0]
    # An area given only by its codes is covered whole, which the other areas' shapes would hide.
    if not all(_texts([area], "polygon") or _texts([area], "circle") for area in areas):
        areas = []
    properties["circles"] = _texts(areas, "circle")
    polygons = [
        [[pair.split(",")[::-1] for pair in polygon.split()]]
        for polygon in _texts(areas, "polygon")
    ]
    geometry = {"type": "MultiPolygon", "coordinates": polygons} if polygons else None
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _text(parent: Element, name: str) -> str:
    return parent.findtext("{*}" + name, "").strip()


def _texts(parents: Iterable[Element], name: str) -> list[str]:
    found = (child.text for parent in parents for child in parent.findall("{*}" + name))
    return [text.strip() for text in found if text and text.strip()]


def _values(parents: Iterable[Element], name: str) -> dict[str, list[str]]:
    values = defaultdict(list)
    for parent in parents:
        for pair in parent.findall("{*}" + name):
            values[_text(pair, "valueName")].append(_text(pair, "value"))
    return dict(values)
