"""The map of the station's alerts, with its legend, hover and click."""

import shapely
from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QPainter
from PySide6.QtWidgets import QToolTip

from weathernode.alerts import wording
from weathernode.alerts.notices import Alert
from weathernode.alerts.shapes import ring_shape
from weathernode.geography.atlas import CODED_KINDS, Atlas, Bounds
from weathernode.gui.desk import Desk
from weathernode.gui.map.canvas import MapCanvas, enclosing
from weathernode.gui.map.scene import Mark, Scene
from weathernode.gui.widgets import plain_tip
from weathernode.view import StationView

_MOST_LEGEND_LINES = 8
_HOVER_PIXELS = 10


def bounds_of(mark: Mark, atlas: Atlas) -> Bounds | None:
    found = (atlas.find(code, mark.fire) for code in mark.codes)
    boxes = [tuple(atlas.bounds[index].tolist()) for index in found if index is not None]
    boxes += [ring_shape(ring).bounds for ring in mark.polygons]
    return enclosing(boxes) if boxes else None


class AlertMap(MapCanvas):
    picked = Signal(Alert)

    def __init__(self, desk: Desk, controls: bool = True) -> None:
        targets = tuple(desk.station.coverage.targets.values())
        super().__init__(desk.station.atlas, Scene(desk.theme, targets=targets), controls)
        self._desk, self._selected, self.size_factor = desk, "", 1.0
        self._past: tuple[Alert, ...] = ()
        self._inputs: tuple[object, ...] = ()
        # Most urgent first, each with its mark and extent.
        self._drawn: dict[str, tuple[Alert, Mark, Bounds | None]] = {}
        self._legend: list[tuple[str, str]] = []
        desk.changed.connect(self.follow)
        self.clicked.connect(self._pick)
        self.drawn.connect(self._update_legend)

    def select(self, key: str) -> None:
        self._selected, self._past = key, ()
        self.follow(self._desk.view)

    def select_past(self, alert: Alert) -> None:
        """One that is over, which is drawn only while it is selected."""
        self._selected, self._past = alert.key, (alert,)
        self.follow(self._desk.view)

    def show_alert(self, alert: Alert) -> None:
        # A watch can span three states; the user's own places say more.
        if alert.mine and not alert.polygons:
            self.go_home()
        elif bounds := bounds_of(self._mark(alert), self.paths.atlas):
            self.show_bounds(bounds)

    def follow(self, view: StationView) -> None:
        desk, station = self._desk, self._desk.station
        reports = view.reports if desk.settings.display.storm_reports else ()
        minute = view.time.replace(second=0, microsecond=0)
        inputs = (
            view.alerts,
            self._past,
            reports,
            self._selected,
            desk.theme,
            desk.settings,
            minute,
            self.size_factor,
            station.atlas,
        )
        if inputs == self._inputs:
            return
        self._inputs, before, self._drawn = inputs, self._drawn, {}
        # One that is in force again is drawn as it is now.
        alerts = {alert.key: alert for alert in (*self._past, *view.alerts)}.values()
        for alert in sorted(alerts, key=lambda alert: (alert.statement.test, alert.priority)):
            mark, known = self._mark(alert), before.get(alert.key)
            bounds = known[2] if known and known[0] is alert else bounds_of(mark, station.atlas)
            self._drawn[alert.key] = (alert, mark, bounds)
        targets = tuple(station.coverage.targets.values())
        moved = [t.key for t in targets] != [t.key for t in self.scene.targets]
        layers = tuple(
            (station.home.layers / x.file, x.colour) for x in desk.settings.layers if x.visible
        )
        marks = tuple(mark for _, mark, _ in reversed(self._drawn.values()))
        self.set_scene(
            Scene(desk.theme, marks, targets, reports, layers, self.size_factor), station.atlas
        )
        if moved:
            self.go_home()

    def alerts_at(self, longitude: float, latitude: float) -> list[Alert]:
        point, atlas = shapely.Point(longitude, latitude), self.paths.atlas
        under = {index for kind in (*CODED_KINDS, "state") for index in atlas.at(point, kind, True)}
        return [
            alert
            for alert, mark, box in self._drawn.values()
            if box and box[0] <= longitude <= box[2] and box[1] <= latitude <= box[3]
            if any(ring_shape(ring).intersects(point) for ring in mark.polygons)
            or any(atlas.find(code, mark.fire) in under for code in mark.codes)
        ]

    def describe(self, longitude: float, latitude: float) -> str:
        atlas, now, point = (
            self.paths.atlas,
            self._desk.view.time,
            shapely.Point(longitude, latitude),
        )
        lines = [
            f"{atlas.name(code)} ({code})"
            for code in atlas.codes((atlas.at(point, "county") or atlas.at(point, "zone"))[:1])
        ]
        lines += [
            f"{wording.heading(a)} {wording.period(a, now)}"
            for a in self.alerts_at(longitude, latitude)[:8]
        ]
        here = self.camera.pixel(longitude, latitude)
        for report in self.scene.reports:
            if (
                report.time
                and (self.camera.pixel(*report.point) - here).manhattanLength() < _HOVER_PIXELS
            ):
                size = (
                    f" {report.magnitude:g} {report.unit or ''}".lower() if report.magnitude else ""
                )
                lines.append(
                    f"Report: {report.event}{size}, {report.place}, "
                    f"{wording.clock_time(report.time, now)}"
                )
        return "\n".join(lines[:14])

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            text = self.describe(*self.camera.place(event.pos().toPointF()))
            QToolTip.showText(event.globalPos(), text and plain_tip(text), self)
            return True
        return super().event(event)

    def paint_overlay(self, painter: QPainter) -> None:
        super().paint_overlay(painter)
        size, theme, entries = self.scene.size, self.scene.theme, self._legend
        line = 20 * size
        width = max(
            (painter.fontMetrics().horizontalAdvance(name) for name, _ in entries), default=0
        )
        box = QRectF(
            10,
            self.height() - 10 - line * (len(entries) + 0.5),
            width + 2 * line,
            line * (len(entries) + 0.5),
        )
        # On a small map it would hide what it explains.
        if box.width() * box.height() > 0.1 * self.width() * self.height():
            return
        if entries:
            painter.fillRect(box, QColor(theme.panel))
        for number, (name, colour) in enumerate(entries):
            top = box.top() + line * (number + 0.25)
            swatch = QRectF(box.left() + 0.4 * line, top + 0.2 * line, 0.7 * line, 0.6 * line)
            painter.fillRect(swatch, QColor(colour or theme.panel))
            painter.setPen(QColor(theme.text))
            if colour:
                painter.drawRect(swatch)
            words = QRectF(box.left() + 1.5 * line, top, width + line, line)
            painter.drawText(words, Qt.AlignmentFlag.AlignVCenter, name)

    def _update_legend(self) -> None:
        west, south, east, north = self.camera.bounds
        entries = list(
            {
                f"{alert.event} (test)" if alert.statement.test else alert.event: alert.colour
                for alert, _, box in self._drawn.values()
                if box and box[0] <= east and box[2] >= west and box[1] <= north and box[3] >= south
            }.items()
        )
        if len(entries) > _MOST_LEGEND_LINES:
            entries[_MOST_LEGEND_LINES - 1 :] = [
                (f"and {len(entries) - _MOST_LEGEND_LINES + 1} more", "")
            ]
        self._legend = entries + [("Your places", self.scene.theme.accent)] * bool(
            self.scene.targets
        )

    def _mark(self, alert: Alert) -> Mark:
        statement = alert.statement
        fire = alert.in_fire_zones
        tentative = statement.test or wording.is_upcoming(alert, self._desk.view.time)
        selected = alert.key == self._selected
        return Mark(
            alert.colour,
            alert.polygons,
            alert.filled_codes,
            fire,
            statement.motion,
            selected,
            tentative,
        )

    def _pick(self, longitude: float, latitude: float) -> None:
        """Clicking again goes on to the next alert at that spot."""
        if alerts := self.alerts_at(longitude, latitude):
            keys = [alert.key for alert in alerts]
            self.picked.emit(
                alerts[
                    (keys.index(self._selected) + 1) % len(keys) if self._selected in keys else 0
                ]
            )
