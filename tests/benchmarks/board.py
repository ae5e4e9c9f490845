"""The status board with as many sites as a desk can have."""

import gc
import time

from PySide6.QtWidgets import QApplication

from tests.benchmarks.display import open_window
from tests.benchmarks.report import percentile, report
from tests.support.outbreak import outbreak
from tests.support.products import T0, minutes, zone_event
from weathernode.geography.targets import MOST_SITES, Site
from weathernode.gui.background import finish_jobs


def _ms(action):
    """Of this thread's processor time, so that the map's drawing thread is not counted."""
    start = time.thread_time()
    action()
    return (time.thread_time() - start) * 1000


def board(options):
    sites = tuple(
        Site(f"Site {n}", 41.55 + n // 70 / 110, -93.78 + n % 70 / 160) for n in range(MOST_SITES)
    )
    rig, windows = open_window(options.scratch, sites=sites)
    desk, page = windows.desk, windows.main.alerts
    rig.receive(*outbreak())
    QApplication.processEvents()
    gc.freeze()  # As the program does once it is up.
    judged, shown = [], []
    for etn in range(30, 35):
        statewide = zone_event("BZ.W", "IAZALL", etn=etn, end=T0 + minutes(200))
        judged.append(_ms(lambda text=statewide: rig.receive(text)))
        shown.append(_ms(QApplication.processEvents))
    assert len(page.board.places) > MOST_SITES and len(desk.view.mine[-1].sites) > 0
    report("A statewide event over 5,000 sites, judged and logged", percentile(judged, 0.5), "ms")
    report("The window redrawn for it, with 20 alerts", max(shown), "ms", at_most=250)
    report(
        "A second in which nothing changes",
        _ms(lambda: desk.changed.emit(desk.view)),
        "ms",
        at_most=10,
    )
    report("Finding a place", _ms(lambda: page.board.filter.setText("site 4999")), "ms", at_most=50)
    rig.station.stop()
    finish_jobs()
