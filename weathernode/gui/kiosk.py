"""The unattended full-screen display, to be read from five metres."""

import re
import textwrap
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import (
    QCloseEvent,
    QImage,
    QKeyEvent,
    QResizeEvent,
)
from PySide6.QtWidgets import QBoxLayout, QWidget

from weathernode.alerts import wording
from weathernode.alerts.deafness import DEAF
from weathernode.alerts.notices import Alert
from weathernode.alerts.severity import RANK
from weathernode.gui.awake import NUDGE_EVERY_S, nudge_display
from weathernode.gui.background import Job
from weathernode.gui.banner import colours_of
from weathernode.gui.desk import Desk
from weathernode.gui.forecast_page import FORECASTS, latest_for
from weathernode.gui.images_page import PictureView, picture_of
from weathernode.gui.map.alert_map import AlertMap
from weathernode.gui.poster import Line, Poster
from weathernode.gui.theme import TROUBLE_COLOURS
from weathernode.gui.trouble import troubles
from weathernode.gui.widgets import column, row
from weathernode.products.body import narrative
from weathernode.runtime.faults import Fault
from weathernode.runtime.gaps import CRASH, GAP
from weathernode.store.secrets import pin_matches
from weathernode.view import StationView

_PIN_PATIENCE_MS = 15_000
_GAP_SHOWN = timedelta(minutes=15)
_OLDEST_PICTURE, _OLDEST_FORECAST = timedelta(hours=3), timedelta(hours=24)
_PERIOD = re.compile(r"(?:^| )\.([A-Za-z][A-Za-z ]{2,30})\.\.\.")


class Kiosk(QWidget):
    leave_wanted = Signal()
    settings_wanted = Signal()

    def __init__(self, desk: Desk) -> None:
        super().__init__(windowTitle="WeatherNode")
        # Windows would not let it come back in front of another program for an alarm.
        self.setWindowFlag(Qt.WindowType.WindowStaysOnTopHint)
        self.setCursor(Qt.CursorShape.BlankCursor)
        self._desk, self._turn, self.page = desk, 0, "map"
        self.header, self.poster, self.footer = (
            Poster("Summary", 0.5),
            Poster("Main"),
            Poster("Status", 0.5),
        )
        self.map, self.picture = AlertMap(desk, controls=False), PictureView()
        self.map.setEnabled(False)
        self._body = row((self.poster, 5), (self.map, 4), (self.picture, 1))
        self._body.setSpacing(0)
        column(self.header, (self._body, 1), self.footer, on=self).setSpacing(0)
        self._forecast: list[Line] = []
        self._gaps_seen: dict[Fault, datetime] = {}
        self._caption, self._mapped = "", object()
        self._pin, self._pin_prompt = "", ""
        self._after_pin: Callable[[], None] | None = None
        self._loading, self._waking = Job(self), Job(self)
        self._rotation, self._pin_timer = (
            QTimer(self),
            QTimer(self, singleShot=True, interval=_PIN_PATIENCE_MS),
        )
        self._rotation.timeout.connect(self.turn_page)
        self._pin_timer.timeout.connect(lambda: self._ask_pin(None))
        awake = QTimer(self, interval=NUDGE_EVERY_S * 1000)
        awake.timeout.connect(lambda: self._waking.run(nudge_display, lambda _: None))
        awake.start()
        desk.changed.connect(self.follow)
        self.turn_page()

    def turn_page(self) -> None:
        self._turn += 1
        self._rotation.start(self._desk.settings.kiosk.page_s * 1000)
        # Fetched a page ahead, and never while one is on show.
        if self.page not in ("forecast", "picture"):
            self._loading.run(self._fetch, self._take)
        pages = [
            "map",
            "alerts",
            *["forecast"] * bool(self._forecast),
            *["picture"] * bool(self._caption),
        ]
        self.page = pages[
            (pages.index(self.page) + 1) % len(pages)
            if self._turn > 1 and self.page in pages
            else 0
        ]
        self.follow(self._desk.view)

    def follow(self, view: StationView) -> None:
        theme, alert = self._desk.theme, self._taking_over(view)
        alerts = [alert for alert in view.mine if alert.key != DEAF]
        page = "alarm" if alert else self.page if view.hearing else "deaf"
        if alert:
            self.poster.write(self._alarm_lines(alert, view, alerts), *colours_of(alert))
        elif page == "deaf":
            causes = (
                " ".join(f"{feed.label}: {feed.cause}." for feed in view.feeds)
                or "No feed is running."
            )
            advice = "Warnings cannot reach this display. Use another source."
            self.poster.write(
                [("⚠ NOT RECEIVING", 15, True), (advice, 7, True), (causes, 4, False)],
                *TROUBLE_COLOURS,
            )
        else:
            lines = self._forecast if page == "forecast" else _alert_lines(alerts, view)
            self.poster.write(lines, theme.window, theme.text)
        self.poster.setVisible(page not in ("map", "picture"))
        self.map.setVisible(page in ("map", "alarm"))
        self.picture.setVisible(page == "picture")
        if (mapped := alert and (alert.key, alert.polygons)) != self._mapped:
            self._mapped = mapped
            self.map.show_alert(alert) if alert else self.map.go_home()
        self._write_edges(view, page, alerts)

    def resizeEvent(self, event: QResizeEvent) -> None:
        unit, directions = min(self.width(), self.height()) / 100, QBoxLayout.Direction
        self._body.setDirection(
            directions.LeftToRight if self.width() > self.height() else directions.TopToBottom
        )
        self.header.setFixedHeight(round(10 * unit))
        self.footer.setFixedHeight(round(8 * unit))
        self.map.size_factor = max(unit / 4.5, 1)
        self.map.follow(self._desk.view)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if self._after_pin and key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            action, right = (
                self._after_pin,
                pin_matches(self._pin, self._desk.settings.kiosk.pin_hash),
            )
            self._ask_pin(None if right else action, "Wrong PIN. Try again")
            if right:
                action()
        elif self._after_pin and (event.text().isdigit() or key == Qt.Key.Key_Backspace):
            self._pin = (
                (self._pin + event.text())[:12] if event.text().isdigit() else self._pin[:-1]
            )
            self.follow(self._desk.view)
        elif key in (Qt.Key.Key_Escape, Qt.Key.Key_F11):
            self.guarded(self.leave_wanted.emit)
        elif key == Qt.Key.Key_Comma and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.guarded(self.settings_wanted.emit)
        # With a PIN set, a passer-by must not be able to silence the room.
        elif (
            key == Qt.Key.Key_F9 and not event.isAutoRepeat() and (alarms := self._desk.view.alarms)
        ):
            self.guarded(lambda: self._desk.station.acknowledge(alarms[0]))

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()
        self.guarded(self.leave_wanted.emit)

    def guarded(self, action: Callable[[], None]) -> None:
        """Does it, once the PIN has been typed if there is one."""
        if self._desk.settings.kiosk.pin_hash:
            self._ask_pin(action)
        else:
            action()

    def _ask_pin(
        self, action: Callable[[], None] | None, prompt: str = "Type the PIN and press Enter"
    ) -> None:
        """In the footer rather than a dialog, and only for a while."""
        self._after_pin, self._pin, self._pin_prompt = action, "", prompt
        if action:
            self._pin_timer.start()
        else:
            self._pin_timer.stop()
        self.follow(self._desk.view)

    def _taking_over(self, view: StationView) -> Alert | None:
        """Alarms of the worst level take turns. A watch gives way to deafness."""
        alarms = [alert for alert in view.mine if alert.alarm and alert.key != DEAF]
        alarms = [a for a in alarms if view.hearing or RANK[a.level] >= RANK["warning"]]
        recent = timedelta(seconds=self._desk.settings.kiosk.sound_s)
        # What is sounding now comes before what has been up for a while.
        sounding = [
            a
            for a in alarms
            if a.alarm and a.unacknowledged and view.time - a.alarm.raised < recent
        ]
        worst = [a for a in alarms if a.level == alarms[0].level]
        turns = [a for a in sounding if a in worst][:1] or worst + [
            a for a in sounding if a not in worst
        ]
        return turns[self._turn % len(turns)] if turns else None

    def _alarm_lines(self, alert: Alert, view: StationView, alerts: list[Alert]) -> list[Line]:
        period = wording.period(alert, view.time)
        others = [wording.heading(other) for other in alerts if other is not alert]
        return [
            (wording.heading(alert).upper(), 11, True),
            (wording.listing(alert.places, 3), 5.5, True),
            (period[0].upper() + period[1:], 6.5, True),
            (textwrap.shorten(alert.advice, 190, placeholder="…"), 4.6, False),
            (f"Also: {wording.listing(others, 3)}" * bool(others), 4, False),
        ]

    def _write_edges(self, view: StationView, page: str, alerts: list[Alert]) -> None:
        theme, clock = self._desk.theme, wording.clock_time(view.time, view.time)
        news = (
            self._caption
            if page == "picture"
            else wording.heading(alerts[0])
            if alerts
            else "No alerts"
        )
        news = news if view.hearing else "NOT RECEIVING"
        calm = (theme.panel, theme.text)
        drill = "DRILL   ·   " * self._desk.station.drill
        self.header.write(
            [(f"{drill}{clock}   ·   {news}", 5.5, True)],
            *(calm if view.hearing else TROUBLE_COLOURS),
        )
        lines = [] if page == "deaf" else self._troubles_for_a_wall(view)
        if self._after_pin:
            self.footer.write(
                [(f"{self._pin_prompt}: {'●' * len(self._pin)}", 4, True)],
                theme.selection,
                theme.text,
            )
        elif lines:
            self.footer.write(
                [(f"⚠ {lines[self._turn % len(lines)]}", 3.6, True)], *TROUBLE_COLOURS
            )
        else:
            places = [target.label for target in self._desk.station.coverage.targets.values()]
            state = "● Receiving" if view.hearing else "✖ No data"
            self.footer.write([(f"{state}   ·   {wording.listing(places, 3)}", 3.6, False)], *calm)

    def _troubles_for_a_wall(self, view: StationView) -> list[str]:
        """Past faults wait for an operator, except that a gap in watching is told for a while."""
        self._gaps_seen = {
            fault: self._gaps_seen.get(fault, view.time)
            for fault in view.faults
            if fault.id in (CRASH, GAP)
        }
        recent = [f for f, seen in self._gaps_seen.items() if view.time - seen < _GAP_SHOWN]
        faults = tuple(fault for fault in view.faults if not fault.dismissible or fault in recent)
        return troubles(replace(view, faults=faults))

    def _fetch(self) -> tuple[list[Line], str, QImage]:
        station, wanted, now = self._desk.station, self._desk.settings.kiosk, self._desk.view.time
        lines: list[Line] = []
        targets = list(station.coverage.targets.values())
        target = (
            targets[self._turn // 4 % len(targets)] if targets and wanted.show_forecast else None
        )
        product = target and latest_for(station.archive, target, FORECASTS)
        if target and product and product.issued and now - product.issued < _OLDEST_FORECAST:
            parts = _PERIOD.split(narrative("\n" + product.text))[1:7]
            periods = [
                (f"{name.title()}: {words}", 4.8, False)
                for name, words in zip(parts[::2], parts[1::2], strict=True)
            ]
            lines = [(f"Forecast for {target.label}", 6.5, True), *periods] if periods else []
        series = station.archive.picture_series() if wanted.show_images else []
        series = [
            e
            for e in series
            if e.title.startswith(("Radar", "Satellite")) and now - e.issued < _OLDEST_PICTURE
        ]
        if not series:
            return lines, "", QImage()
        entry = series[self._turn // 4 % len(series)]
        image, _ = picture_of(station.archive.product(entry.id))
        return (
            lines,
            f"{entry.title}, {wording.clock_time(entry.issued, now)}" * (not image.isNull()),
            image,
        )

    def _take(self, fetched: tuple[list[Line], str, QImage]) -> None:
        self._forecast, self._caption, image = fetched
        self.picture.show_image(image)
        if (self.page == "forecast" and not self._forecast) or (
            self.page == "picture" and not self._caption
        ):
            self.page = "map"
        self.follow(self._desk.view)


def _alert_lines(alerts: list[Alert], view: StationView) -> list[Line]:
    lines: list[Line] = []
    for alert in alerts[:4]:
        lines += [
            (wording.heading(alert), 7, True),
            (f"{wording.listing(alert.places, 2)} {wording.period(alert, view.time)}", 4.5, False),
        ]
    lines.append((f"and {len(alerts) - 4} more" * (len(alerts) > 4), 4.5, False))
    return (
        lines
        if alerts
        else [("No alerts", 14, True), ("for the places that this display watches", 5, False)]
    )
