"""A simulated month through the real window, and ten times the usual load."""

import random
import time

import psutil
from PySide6.QtCore import QCoreApplication, QEvent
from PySide6.QtWidgets import QApplication

from tests.benchmarks import traffic
from tests.benchmarks.display import open_window
from tests.benchmarks.report import report
from tests.support.products import EMERGENCY, T0, frames, warning
from tests.support.rig import FakeClock, Rig, until
from tests.support.servers import StreamServer
from weathernode.geography.targets import Site
from weathernode.gui.background import finish_jobs
from weathernode.store.settings import ArchiveSettings


def soak(options):
    """Each simulated hour: routine traffic, and at times an outbreak, noise or an outage."""
    server, chance, process = StreamServer(), random.Random(1), psutil.Process()
    feed = f"qbt://127.0.0.1:{server.port}?silence=5000"
    rig, windows = open_window(options.scratch, feeds=(feed,), archive=ArchiveSettings(7, 10))
    server.accept()
    rig.settle()
    expected, alarms, lost, outages, days, largest = [], [], 0, 0, [], 0

    def live(condition=lambda: True):
        until(
            lambda: rig.settle() or QApplication.processEvents() or condition(),
            lambda: rig.view.feeds,
        )
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    for hour in range(720):
        at, files, outbreak = rig.clock.now(), rig.feed.files, hour % 72 in (20, 21, 22)
        texts = [traffic.product(hour * 20 + n, at) for n in range(20)]
        texts += [traffic.event(20_000 + hour * 60 + n, at) for n in range(60 * outbreak)]
        rounds = [texts]
        if outbreak or hour % 31 == 0:
            rounds += [
                [warning(at, etn=hour)] * 2,
                [warning(at, etn=hour, action="CON", tags=EMERGENCY)],
            ]
            expected += [(change, f"KDMX.TO.W.{hour:04}.2026") for change in ("new", "escalated")]
        for batch in rounds:
            noise = chance.randbytes(3000 * (hour % 7 == 0))
            server.client.sendall(noise + b"".join(frames(text, stamp=at) for text in batch))
            files += len(batch)
            live(lambda files=files: rig.feed.files == files and not rig.station.step())
            while rig.view.alarms:
                rig.acknowledge()
        if hour % 50 == 49:
            server.client.close()
            outages += 1
            live(lambda: rig.feed.state == "retrying")
            rig.advance(5100)
            live()
            server.accept()
        else:
            rig.advance(3600)
        windows.main.pages.setCurrentIndex(hour % 6)
        alarms, lost = alarms + rig.alarms, lost + len(rig.changes("feed_lost"))
        rig.notices.clear()
        largest = max(largest, rig.home.archive.stat().st_size)
        if hour % 24 == 23:
            days.append((process.memory_info().rss / 1e6, process.num_threads(), process.num_fds()))
    wrong = len(set(alarms) ^ set(expected)) + len(alarms) - len(set(alarms)) + abs(lost - outages)
    report(f"Soak: wrong among {len(expected)} alarms and {outages} outages", wrong, at_most=0)
    for number, (what, unit, slack) in enumerate(
        (("memory", "MB", 15), ("threads", "", 2), ("handles", "", 3))
    ):
        early, late = (max(day[number] for day in part) for part in (days[5:12], days[-7:]))
        report(
            f"Soak: growth in {what} from week 2 ({early:.0f})", late - early, unit, at_most=slack
        )
    report("Soak: largest archive, limited to 10 MiB", largest / 2**20, "MiB", at_most=10)
    rig.station.stop()
    finish_jobs()


def scaling(options):
    def cost(name, products=1000, events=100, sites=50):
        places = random.Random(1).choices(traffic.regions("county"), k=sites)
        points = tuple(
            Site(f"Site {n}", float(y), float(x), 5) for n, (_, x, y) in enumerate(places)
        )
        texts = [traffic.event(50_000 + n, T0) for n in range(events)]
        texts += [traffic.product(n * 10 + 1, T0) for n in range(products)]
        start = time.process_time()
        rig = Rig(options.scratch / name, clock=FakeClock(), sites=points)
        for first in range(0, len(texts), 20):
            rig.receive(*texts[first : first + 20])
        rig.advance(3600)
        rig.station.stop()
        return time.process_time() - start

    cost("warm")
    usual = cost("usual")
    for what, many in (("products", 10_000), ("events", 1000), ("sites", 500)):
        report(
            f"Cost of ten times the {what}", cost(what, **{what: many}) / usual, "times", at_most=10
        )
    report(
        "Cost of ten times all three", cost("all", 10_000, 1000, 500) / usual, "times", at_most=10
    )
