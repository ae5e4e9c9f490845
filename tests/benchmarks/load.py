"""A tornado warning behind work that is queued or under way."""

import random
import time

from tests.benchmarks.live import desk
from tests.benchmarks.report import report
from tests.support.products import frames, minutes, now, warning, zone_event
from tests.support.rig import until
from weathernode.geography.targets import Site
from weathernode.store.home import Home
from weathernode.store.settings import Settings
from weathernode.store.settings_file import save_settings

_HOUSTON = "2970 9550 2990 9550 2990 9530 2970 9530"


def overtaking(options):
    chance = random.Random(1)
    sites = tuple(
        Site(f"Site {n}", chance.uniform(40.7, 43.4), chance.uniform(-95.7, -91.4))
        for n in range(5000)
    )
    save_settings(Home(options.scratch), Settings(sites=sites))
    with desk(options) as (station, link):
        behind_updates = []
        for round_ in range(5):
            link.sendall(b"".join(_statewide_update(round_, number) for number in range(20)))
            time.sleep(0.05 * round_)
            behind_updates.append(_delay_ms(station, link, round_))
            time.sleep(5)
        many = (
            warning(now(), ugc="TXC201", office=f"KTX{n // 9000}", etn=n % 9000, polygon=_HOUSTON)
            for n in range(19_000)
        )
        link.sendall(frames("".join(many), "MANY.TXT"))
        behind_file = []
        for round_ in range(20):
            behind_file.append(_delay_ms(station, link, 100 + round_))
            time.sleep(0.5)
    what = "Tornado warning behind 20 statewide updates, 5,000 sites"
    report(what, max(behind_updates), "ms", at_most=250)
    report("Tornado warning behind a file of 19,000 warnings", max(behind_file), "ms", at_most=250)


def _statewide_update(round_, number):
    """Four winter events, each restated five times."""
    hazard = ("WS.W", "BZ.W", "EC.W", "HW.W")[number % 4]
    end = now() + minutes(600 + round_ * 20 + number)
    return frames(zone_event(hazard, "IAZ001>099", at=now(), action="EXT", end=end), "WSW.TXT")


def _delay_ms(station, link, etn):
    """From the warning's last byte to its notice."""
    key = f"KDMX.TO.W.{etn:04}"
    link.sendall(frames(warning(now(), etn=etn)))
    sent = time.monotonic()
    told = until(lambda: [n for n in station.changes("new") if n["key"].startswith(key)])
    return (told[0]["read_at"] - sent) * 1000
