"""A small notice above all other programs, for an alarm that the window cannot show.

Windows does not let a program in the background bring its window to the front, and a dialog of
our own may be lying over the banner.
"""

import time

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QApplication, QDialog, QFrame

from weathernode.alerts import wording
from weathernode.gui.banner import colours_of, short_advice, where_and_when
from weathernode.gui.desk import Desk
from weathernode.gui.main_window import MainWindow
from weathernode.gui.widgets import Label, button, column, row

_WIDTH, _MARGIN = 440, 16
# A click this soon was meant for whatever the notice has just covered.
_READING_S = 0.5


class AlarmNotice(QFrame):
    def __init__(self, main: MainWindow, desk: Desk) -> None:
        # With no parent, or it would be minimised with the window.
        kind = Qt.WindowType
        super().__init__(
            None,
            kind.Tool
            | kind.FramelessWindowHint
            | kind.WindowStaysOnTopHint
            | kind.WindowDoesNotAcceptFocus,
        )
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self.setAttribute(Qt.WidgetAttribute.WA_MacAlwaysShowToolWindow)
        self.setObjectName("notice")
        self.setWindowTitle("WeatherNode alarm")
        self._main = main
        self._desk = desk
        self._shown_s = 0.0
        self._colours = ("", "")
        self.what = Label(scale=1.5)
        self.where = Label()
        self.advice = Label()
        self.others = Label(wrap=False)
        buttons = row(
            self.others,
            None,
            button("Show", main.surface),
            button("Acknowledge", self._acknowledge),
        )
        column(self.what, self.where, self.advice, buttons, on=self, margin=14)
        desk.changed.connect(self._follow)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusWindowChanged.connect(self._follow)

    def showEvent(self, event: QShowEvent) -> None:
        self._shown_s = time.monotonic()

    def _follow(self) -> None:
        main, view = self._main, self._desk.view
        # The banner's alarm, so that the two cannot differ over which is being acknowledged.
        alert = main.banner.alert
        active = main.isActiveWindow() or isinstance(QApplication.activeWindow(), QDialog)
        in_front = active and main.isVisible() and not main.isMinimized()
        if alert is None or not main.in_use or (in_front and not self._banner_is_covered()):
            self.hide()
            return
        self.what.setText(f"⚠ {wording.heading(alert).upper()}")
        self.where.setText(where_and_when(alert, view, 3))
        self.advice.setText(short_advice(alert))
        waiting = len(view.alarms) - 1
        self.others.setText(f"{waiting} more waiting" if waiting > 0 else "WeatherNode")
        self._colour(*colours_of(alert))
        self.setFixedSize(_WIDTH, self.heightForWidth(_WIDTH))
        # The system's own notifications take the right-hand corners.
        screen = main.screen().availableGeometry()
        self.move(QPoint(screen.center().x() - _WIDTH // 2, screen.top() + _MARGIN))
        self.show()
        self.raise_()

    def _banner_is_covered(self) -> bool:
        banner = self._main.banner
        area = QRect(banner.mapToGlobal(QPoint()), banner.size())
        dialogs = (w for w in QApplication.topLevelWidgets() if isinstance(w, QDialog))
        return any(d.isVisible() and d.frameGeometry().intersects(area) for d in dialogs)

    def _colour(self, ground: str, ink: str) -> None:
        if (ground, ink) != self._colours:
            self._colours = (ground, ink)
            self.setStyleSheet(
                f"#notice {{ background: {ground}; border: 2px solid {ink}; }}"
                f"QLabel {{ color: {ink}; }}"
                "QPushButton { background: white; color: black; font-weight: bold;"
                " padding: 8px 16px; border: 2px solid black; }"
            )

    def _acknowledge(self) -> None:
        if time.monotonic() - self._shown_s > _READING_S:
            self._main.banner.acknowledge()
