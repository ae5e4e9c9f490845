"""Starts Qt, and moves between the operator's window, the kiosk and the dialogs."""

import gc
import logging
import signal
import sys
from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication, QDialog
from shiboken6 import isValid

from weathernode.alerts.notices import Notice
from weathernode.gui.background import finish_jobs, post
from weathernode.gui.desk import Desk
from weathernode.gui.kiosk import Kiosk
from weathernode.gui.main_window import MainWindow
from weathernode.gui.tray import application_icon
from weathernode.station import Station
from weathernode.store.settings import Settings

log = logging.getLogger(__name__)
# On a kiosk, a settings dialog that somebody left open closes by itself.
_KIOSK_DIALOG_MS = 10 * 60 * 1000


class Windows(QObject):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.desk, self.main = desk, MainWindow(desk)
        self.kiosk: Kiosk | None = None
        self.dialog: QDialog | None = None
        self.main.settings_wanted.connect(self.open_settings)
        self.main.kiosk_wanted.connect(self.enter_kiosk)
        self.main.quit_wanted.connect(lambda: QApplication.exit(0))

    def open(self, kiosk: bool) -> None:
        if kiosk:
            self.enter_kiosk()
            return
        self.main.show()
        if not (self.desk.settings.feeds or self.desk.station.drill):
            from weathernode.gui.settings.first_run import FirstRun

            self.dialog = FirstRun(self.main, self.desk)
            self.dialog.show()

    def surface(self) -> None:
        if self.kiosk:
            self.kiosk.raise_()
            self.kiosk.activateWindow()
        else:
            self.main.surface()

    def open_settings(self) -> None:
        from weathernode.gui.settings.dialog import SettingsDialog

        if not (self.dialog and isValid(self.dialog) and self.dialog.isVisible()):
            self.dialog = SettingsDialog(self.kiosk or self.main, self.desk)
            if self.kiosk:
                QTimer.singleShot(_KIOSK_DIALOG_MS, self.dialog, self.dialog.reject)
        self.dialog.show()
        self.dialog.raise_()

    def enter_kiosk(self) -> None:
        self.kiosk = Kiosk(self.desk)
        self.kiosk.leave_wanted.connect(self.leave_kiosk)
        self.kiosk.settings_wanted.connect(self.open_settings)
        self.desk.noticed.connect(self._clear_kiosk_for_alarm)
        self.desk.station.outputs.kiosk, self.main.in_use = True, False
        self.main.hide()
        self.main.tray.hide()
        self.kiosk.setGeometry(self.kiosk.screen().geometry())
        self.kiosk.showFullScreen()

    def leave_kiosk(self) -> None:
        kiosk, self.kiosk = self.kiosk, None
        if kiosk:
            self.desk.noticed.disconnect(self._clear_kiosk_for_alarm)
            self.desk.station.outputs.kiosk, self.main.in_use = False, True
            kiosk.hide()
            kiosk.deleteLater()
            self.main.tray.setVisible(self.main.tray.isSystemTrayAvailable())
            self.main.surface()

    def _clear_kiosk_for_alarm(self, notice: Notice) -> None:
        if notice.alarm:
            if self.dialog and isValid(self.dialog):
                self.dialog.reject()
            self.surface()


def run_windows(
    station: Station, saved: Settings, kiosk: bool, ready: Callable[[Callable[[], None]], None]
) -> int:
    application = QApplication(["weathernode"])
    application.setApplicationName("WeatherNode")
    application.setStyle("Fusion")
    application.setWindowIcon(application_icon())
    application.setQuitOnLastWindowClosed(False)
    # Logging out must not be held up by a window that refuses to close.
    application.commitDataRequest.connect(lambda: QApplication.exit(0))
    sys.excepthook = lambda *error: _report(station, error[1])
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: QApplication.exit(0))
    windows = Windows(Desk(station, saved))
    station.start()
    windows.open(kiosk)
    waiting = [True]

    def announce_ready() -> None:
        if waiting and waiting.pop():
            (windows.kiosk or windows.main).repaint()
            ready(lambda: post(windows, windows.surface))
            # What exists now lives as long as the program, so collections need not walk it.
            gc.freeze()

    if windows.kiosk:
        QTimer.singleShot(0, announce_ready)
    else:
        windows.main.alerts.map.drawn.connect(announce_ready)
        QTimer.singleShot(5000, announce_ready)
    status = application.exec()
    finish_jobs()
    return status


def _report(station: Station, error: BaseException) -> None:
    log.error("the window failed", exc_info=error)
    station.faults.report(
        "window:error", f"Part of the window failed: {error!r}. Alarms go on.", True
    )
