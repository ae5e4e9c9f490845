"""Panning and zooming the real window."""

import gc
import math
import sys
import time

from PySide6.QtWidgets import QApplication

from tests.benchmarks import traffic
from tests.benchmarks.report import percentile, report
from tests.support.products import T0
from tests.support.rig import FakeClock, Rig
from weathernode.gui.application import Windows
from weathernode.gui.background import finish_jobs
from weathernode.gui.desk import Desk
from weathernode.gui.map.camera import LOWER_48


def open_window(folder, **settings):
    sys.setswitchinterval(0.0003)
    QApplication.instance() or QApplication([]).setStyle("Fusion")
    rig = Rig(folder, clock=FakeClock(), start=False, **settings)
    windows = Windows(Desk(rig.station, rig.settings))
    rig.station.start(own_thread=False)
    windows.main.show()
    return rig, windows


def panning(options):
    rig, windows = open_window(options.scratch)
    rig.receive(*(traffic.event(number, T0) for number in range(1000)))
    canvas, frames, pictures = windows.main.alerts.map, [], []
    QApplication.processEvents()
    # The map alone fills the screen, which is more than it ever has in the window.
    canvas.setParent(None)
    canvas.setGeometry(0, 0, 1920, 1080)
    canvas.show()
    canvas.show_bounds(LOWER_48)
    canvas.drawn.connect(lambda: pictures.append(1))
    gc.freeze()  # As the program does once it is up.
    for frame in range(720):
        start = time.perf_counter()
        zoom = (1.03, 1, 1 / 1.03, 1)[frame // 90 % 4]
        canvas.move_to(
            canvas.camera.panned(9 * math.sin(frame / 40), 5 * math.cos(frame / 55)).zoomed(zoom)
        )
        QApplication.processEvents()
        frames.append(time.perf_counter() - start)
        time.sleep(max(1 / 60 - frames[-1], 0))
    report(
        f"Frames a second with {len(rig.view.alerts):,} events, 95th percentile",
        1 / percentile(frames, 0.95),
        "/s",
        at_least=60,
    )
    report("Fresh full-detail pictures meanwhile", len(pictures) / 12, "/s")
    rig.station.stop()
    finish_jobs()
