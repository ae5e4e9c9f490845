import json
import re
from datetime import timedelta

import pytest

from tests.support.products import minutes, now, routine, warning, web_alert, zipped
from tests.support.servers import WebServer, free_port

FAULTS = [
    ((503, b"", {}), "HTTP 503"),
    ((429, b'{"detail": "slow down"}', {"Retry-After": "0"}), "slow down"),
    ((200, b"<html>sign in</html>", {}), "malformed"),
    ("cut", "cut off"),
    ("silent", "silent"),
]


def alerts(*numbers):
    return (
        200,
        json.dumps({"features": [web_alert(now(), etn) for etn in numbers * 2]}).encode(),
        {},
    )


def archive(*numbers):
    return 200, zipped({f"A_{etn}.TXT": warning(now(), etn=etn) for etn in numbers}), {}


@pytest.mark.parametrize(
    "kind, path, reply", [("api", "active", alerts), ("tgftp", "txtmin02.zip", archive)]
)
def test_each_fault_is_named_and_then_recovered_from(rigs, own, kind, path, reply):
    port = free_port()
    rig = rigs(feeds=(f"{kind}+http://127.0.0.1:{port}?poll=0.05&silence=2",))
    rig.until_cause("refused")
    web = own(WebServer(port))
    half_zip = [((200, archive(1)[1][:80], {}), "unfinished zip")] * (kind == "tgftp")
    for count, (fault, cause) in enumerate(FAULTS + half_zip, 1):
        web.replies[path] = fault
        rig.until_cause(cause)
        web.replies[path] = reply(*range(1, count + 1))
        rig.until(lambda count=count: len(rig.alarms) >= count and rig.feed.state == "receiving")
    rig.until(lambda: web.answered(304))
    assert len(rig.alarms) == len(set(rig.alarms)) == count
    assert web.requests[0][1]["User-Agent"].startswith("WeatherNode/")


def test_the_api_is_asked_by_state(rigs, web):
    web.replies["active"] = alerts()
    rig = rigs(feeds=(f"api+http://127.0.0.1:{web.port}",), areas=("IAC169", "NEZ052"))
    rig.until(lambda: rig.feed.state == "receiving")
    assert [request[0] for request in web.requests] == ["/alerts/active?area=IA,NE"]


def test_tgftp_fills_gaps_from_longer_archives_without_stale_alarms(rigs, web):
    earlier = now() - minutes(10)
    web.replies = {
        "txtmin02.zip": (200, zipped({"1.TXT": routine(now())}), {}),
        "txtmin20.zip": (200, zipped({"2.TXT": warning(now(), action="CAN", etn=2)}), {}),
        "txthrs03.zip": (
            200,
            zipped(
                {
                    "3.ZIP": zipped({"3.TXT": warning(earlier, etn=1)}),
                    "4.TXT": warning(earlier, etn=2),
                }
            ),
            {},
        ),
        "imgmin15.zip": (200, zipped({"RADREFUS.GIF": b"GIF89a;"}), {}),
    }
    rig = rigs(feeds=(f"tgftp+http://127.0.0.1:{web.port}/OPS/",))
    rig.until(lambda: rig.view.products_received == 5)
    assert [key[:14] for _, key in rig.alarms] == ["KDMX.TO.W.0001"]


def test_a_proxy_is_honoured(rigs, web, monkeypatch):
    monkeypatch.delenv("no_proxy")
    monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{web.port}")
    web.replies["active"] = alerts(1)
    rig = rigs(feeds=("api+http://alerts.invalid",))
    rig.until(lambda: rig.alarms)
    assert web.requests[0][0].startswith("http://alerts.invalid/")


def test_a_real_response_with_a_civil_message_by_same_code(rigs, web, corpus):
    text = (corpus / "api/active-national-2026-07-15.json").read_text()
    dated = re.sub(
        r"date:now ([-+]\d+) seconds",
        lambda m: (now() + timedelta(seconds=int(m[1]))).isoformat(),
        text,
    )
    web.replies["active"] = (200, dated.encode(), {})
    rig = rigs(feeds=(f"api+http://127.0.0.1:{web.port}",), areas=("TXC325",))
    rig.until(lambda: rig.view.products_received > 390)
    assert "Civil Emergency Message" in [alert.event for alert in rig.view.alarms]


def test_real_products_in_a_tgftp_archive(rigs, web, corpus):
    paths = [*(corpus / "tgftp").iterdir(), *(corpus / "goes-r").iterdir()]
    web.replies["txtmin02.zip"] = (200, zipped({p.name: p.read_bytes() for p in paths}), {})
    rig = rigs(feeds=(f"tgftp+http://127.0.0.1:{web.port}",), areas=("NM", "TX"))
    rig.until(lambda: rig.view.products_received == len(paths))
    rig.until_cause("old products")
    assert rig.alarms == []
