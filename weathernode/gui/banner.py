"""The alarm banner: what, where, until when and what to do."""

import time
from datetime import timedelta

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QAccessible, QAccessibleEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame

from weathernode.alerts import briefing, wording
from weathernode.alerts.deafness import DEAF
from weathernode.alerts.notices import Alert
from weathernode.gui._answer_dialog import AnswerDialog
from weathernode.gui._look import Symbol, look_of, paint_tape
from weathernode.gui.desk import Desk
from weathernode.gui.widgets import Label, button, column, row
from weathernode.products.body import passages
from weathernode.view import StationView

ACKNOWLEDGE_KEY = "F9"
# A press this soon after a worse alarm took the banner was meant for the one before.
_READING_S = 0.5
_LOOK = timedelta(seconds=20)
_LONGEST_ADVICE = 280
_STYLE = """
#banner {{ background: {ground}; }}
#banner > QLabel {{ color: {ink}; }}
#banner > QPushButton {{ background: transparent; color: {ink}; border: 1px solid {ink};
    padding: 3px 10px; }}
#banner > QPushButton#acknowledge {{ background: white; color: black; font-weight: bold;
    padding: 11px 22px; border: 2px solid black; }}
#banner > QPushButton:focus {{ text-decoration: underline; }}
"""


def colours_of(alert: Alert) -> tuple[str, str]:
    look = look_of(alert)
    return look.ground, look.ink


def where_and_when(alert: Alert, view: StationView, most: int = 4) -> str:
    if alert.key == DEAF:
        return f"since {wording.clock_time(alert.statement.issued, view.time)}"
    return " — ".join(
        filter(None, (wording.listing(alert.places, most), wording.period(alert, view.time)))
    )


def short_advice(alert: Alert) -> str:
    """Whole sentences, and a sign if there are more."""
    first, *rest = passages(briefing.message(alert), _LONGEST_ADVICE) or [""]
    return f"{first} (More in the alert.)" if rest else first


class Banner(QFrame):
    # It has come to show another alarm.
    moved_on = Signal(Alert)

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.setObjectName("banner")
        self._desk = desk
        self._displaced_s = 0.0
        self._waiting: set[str] = set()
        self._chosen, self._chosen_at = "", desk.view.time
        self._note_dialog: AnswerDialog | None = None
        self.alert: Alert | None = None
        self.symbol = Symbol(54)
        self.what = Label(scale=1.9, wrap=False)
        self.facts = Label(scale=1)
        self.where = Label(scale=1.15)
        self.advice = Label()
        self.others = Label(scale=1, wrap=False)
        # A long title must not hold the window wider than the screen.
        self.what.setMinimumWidth(200)
        self.button = button(f"Acknowledge ({ACKNOWLEDGE_KEY})", self.acknowledge)
        self.button.setObjectName("acknowledge")
        self.with_note = button("With a note…", self.acknowledge_with_note)
        self.others.setAlignment(Qt.AlignmentFlag.AlignCenter)
        title = row(self.what, (self.facts, 1))
        title.setSpacing(16)
        words = column(title, self.where, self.advice)
        words.setSpacing(1)
        actions = column(None, self.button, row(self.others, None, self.with_note), None)
        actions.setSpacing(5)
        layout = row(self.symbol, (words, 1), actions, on=self)
        layout.setContentsMargins(14, 7, 12, 8)
        layout.setSpacing(14)
        self.hide()
        desk.changed.connect(self.follow)

    def follow(self, view: StationView) -> None:
        alarms, before = view.alarms, self.alert
        waiting = {alarm.alarm_id for alarm in alarms}
        if waiting - self._waiting or not self._chosen_at <= view.time < self._chosen_at + _LOOK:
            self._chosen = ""
        self._waiting = waiting
        chosen = [alarm for alarm in alarms if alarm.alarm_id == self._chosen]
        alert = self.alert = next(iter(chosen + alarms), None)
        self.setVisible(alert is not None)
        if alert is None:
            return
        if alert is not before:
            self.what.setText(wording.heading(alert).upper())
            self.advice.setText(short_advice(alert))
        facts = ("  ·  ".join(briefing.facts(alert)), wording.arrivals(alert, view.time, 2))
        self.facts.setText("\n".join(filter(None, facts)))
        self.where.setText(where_and_when(alert, view))
        others = len(alarms) - 1
        self.others.setText(f"{others} more waiting" if others else alert.level.upper())
        if before is None or before.alarm_id != alert.alarm_id:
            if before and not chosen and any(other.key == before.key for other in alarms):
                self._displaced_s = time.monotonic()
            self._restyle(alert)
            if not chosen:
                self.moved_on.emit(alert)

    def show_alarm(self, alert: Alert) -> None:
        """One that the operator has opened, for a short look. Then the worst comes back."""
        if alert.alarm_id in self._waiting:
            self._chosen, self._chosen_at = alert.alarm_id, self._desk.view.time
            self.follow(self._desk.view)

    def acknowledge(self) -> None:
        if self.alert and time.monotonic() - self._displaced_s > _READING_S:
            self._desk.acknowledge(self.alert)

    def acknowledge_with_note(self) -> None:
        if self.alert is None:
            return
        if self._note_dialog is None:
            self._note_dialog = AnswerDialog(self.window(), self._desk, [self.alert])
            self._note_dialog.finished.connect(self._forget_note_dialog)
        self._note_dialog.show()
        self._note_dialog.raise_()

    def _forget_note_dialog(self) -> None:
        self._note_dialog = None

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.alert and self.alert.key == DEAF:
            with QPainter(self) as painter:
                for top in (0, self.height() - 6):
                    paint_tape(painter, QRectF(0, top, self.width(), 6), 14)

    def _restyle(self, alert: Alert) -> None:
        look = look_of(alert)
        if look != self.symbol.look:
            self.symbol.show_look(look)
            self.setStyleSheet(_STYLE.format(ground=look.ground, ink=look.ink))
        self.setAccessibleName(f"Alarm: {wording.heading(alert)}, {self.where.text()}")
        QAccessible.updateAccessibility(QAccessibleEvent(self, QAccessible.Event.Alert))
