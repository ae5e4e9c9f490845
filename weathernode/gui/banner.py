"""The alarm banner: what, where, until when and what to do."""

import textwrap
import time

from PySide6.QtCore import Qt
from PySide6.QtGui import QAccessible, QAccessibleEvent
from PySide6.QtWidgets import QFrame

from weathernode.alerts import wording
from weathernode.alerts.deafness import DEAF
from weathernode.alerts.notices import Alert
from weathernode.gui.desk import Desk
from weathernode.gui.theme import LEVEL_COLOURS, TROUBLE_COLOURS
from weathernode.gui.widgets import Label, button, column, row
from weathernode.view import StationView

ACKNOWLEDGE_KEY = "F9"
# A press this soon after a worse alarm took the banner was meant for the one before.
_READING_S = 0.5


def colours_of(alert: Alert) -> tuple[str, str]:
    return TROUBLE_COLOURS if alert.key == DEAF else LEVEL_COLOURS[alert.level]


def where_and_when(alert: Alert, view: StationView, most: int = 4) -> str:
    if alert.key == DEAF:
        return f"since {wording.clock_time(alert.statement.issued, view.time)}"
    return " — ".join(
        filter(None, (wording.listing(alert.places, most), wording.period(alert, view.time)))
    )


class Banner(QFrame):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.setObjectName("banner")
        self._desk, self._displaced_s = desk, 0.0
        self.alert: Alert | None = None
        self.what, self.where = Label(scale=2.0), Label(scale=1.2)
        self.advice, self.others = Label(), Label(scale=1, wrap=False)
        self.button = button(f"Acknowledge ({ACKNOWLEDGE_KEY})", self.acknowledge)
        self.others.setAlignment(Qt.AlignmentFlag.AlignCenter)
        words = column(self.what, self.where, self.advice)
        words.setSpacing(2)
        row((words, 1), column(None, self.button, self.others, None), on=self, margin=12)
        self.hide()
        desk.changed.connect(self.follow)

    def follow(self, view: StationView) -> None:
        alarms, before = view.alarms, self.alert
        alert = self.alert = alarms[0] if alarms else None
        self.setVisible(alert is not None)
        if alert is None:
            return
        self.what.setText(f"⚠ {wording.heading(alert).upper()}")
        self.where.setText(where_and_when(alert, view))
        advice = textwrap.shorten(alert.advice, 260, placeholder="…")
        self.advice.setText("\n".join(filter(None, (advice, wording.arrivals(alert, view.time)))))
        self.others.setText(
            alert.level.upper() + f" · {len(alarms) - 1} more waiting" * (len(alarms) > 1)
        )
        if before is None or (before.key, before.alarm) != (alert.key, alert.alarm):
            if before and any(other.key == before.key for other in alarms):
                self._displaced_s = time.monotonic()
            self._restyle(alert)

    def acknowledge(self) -> None:
        if self.alert and time.monotonic() - self._displaced_s > _READING_S:
            self._desk.station.acknowledge(self.alert)

    def _restyle(self, alert: Alert) -> None:
        ground, ink = colours_of(alert)
        self.setStyleSheet(
            f"#banner {{ background: {ground}; }} QLabel {{ "
            f"color: {ink}; }} QPushButton {{ background:"
            " white; color: black; font-weight: bold; padding: "
            "14px 22px; border: 2px solid black; }"
        )
        self.setAccessibleName(f"Alarm: {wording.heading(alert)}, {self.where.text()}")
        QAccessible.updateAccessibility(QAccessibleEvent(self, QAccessible.Event.Alert))
