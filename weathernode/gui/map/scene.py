"""Draws the whole map into an image. This is slow, so it never runs on the window's thread."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QImage, QPainter, QPainterPath, QPen

from weathernode.alerts.coverage import Target
from weathernode.alerts.shapes import ring_shape
from weathernode.geography.geofiles import MapFileError
from weathernode.geography.layers import load_layer
from weathernode.geography.pack import RegionKind
from weathernode.geography.places import cities
from weathernode.gui.map.camera import Camera
from weathernode.gui.map.paths import RegionPaths, cell_for, give_way, path_of_lines, path_of_shape
from weathernode.gui.theme import Theme
from weathernode.products.model import Motion, Point, StormReport

# Pixels to a degree from which each detail appears.
COUNTIES_FROM, _MOTION_FROM, _SITE_NAMES_FROM, _ZONES_FROM, _COUNTY_NAMES_FROM = (
    40,
    70,
    200,
    220,
    330,
)
_STRIP = 100
_FILL_ALPHA = 80
_MOST_NAMED_SITES = 150
_REPORT_MARKS = (
    ("TORNADO", "T", "#C2121A"),
    ("HAIL", "H", "#157A3A"),
    ("WND", "W", "#1859C4"),
    ("WIND", "W", "#1859C4"),
    ("FLOOD", "F", "#0B7C86"),
    ("SNOW", "S", "#6A4FB3"),
)


@dataclass(frozen=True, slots=True)
class Mark:
    """An event as the map draws it."""

    colour: str
    polygons: tuple[tuple[Point, ...], ...]
    codes: tuple[str, ...]
    fire: bool = False
    motion: Motion | None = None
    selected: bool = False
    # Tests and events yet to begin are paler, with dashed outlines.
    tentative: bool = False


@dataclass(frozen=True, slots=True)
class Scene:
    theme: Theme
    # Least urgent first.
    marks: tuple[Mark, ...] = ()
    targets: tuple[Target, ...] = ()
    reports: tuple[StormReport, ...] = ()
    layers: tuple[tuple[Path, str], ...] = ()
    # Enlarges lines and words, for a kiosk.
    size: float = 1.0


def draw_scene(scene: Scene, camera: Camera, paths: RegionPaths, ratio: float = 1) -> QImage:
    image = QImage(
        int(camera.width * ratio), int(camera.height * ratio), QImage.Format.Format_RGB32
    )
    image.setDevicePixelRatio(ratio)
    with QPainter(image) as painter:
        # In strips, since no other thread can run during a Qt call, and new memory is slow.
        for top in range(0, camera.height, _STRIP):
            give_way()
            painter.fillRect(0, top, camera.width, _STRIP, QColor(scene.theme.water))
        _Artist(painter, scene, camera, paths).draw()
    return image


def _pen(colour: str | QColor, width: float, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    pen = QPen(QColor(colour), width, style, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)
    pen.setCosmetic(True)
    return pen


class _Artist:
    def __init__(self, painter: QPainter, scene: Scene, camera: Camera, paths: RegionPaths) -> None:
        self._painter, self._scene, self._camera, self._paths = painter, scene, camera, paths
        self._theme, self._size, self._atlas = scene.theme, scene.size, paths.atlas
        self._cell, self._bounds = cell_for(camera.scale), camera.bounds
        self._zoom = camera.scale / scene.size
        self._taken: list[QRectF] = []

    def draw(self) -> None:
        painter, theme = self._painter, self._theme
        painter.setTransform(self._camera.transform)
        for path in self._regions("country"):
            self._fill(path, QColor(theme.abroad))
        for path in self._regions("state"):
            self._fill(path, QColor(theme.land))
        self._fill_zones()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self._zoom >= _ZONES_FROM:
            faint = QColor(theme.county)
            faint.setAlpha(110)
            self._stroke(self._regions("zone"), _pen(faint, 1))
        if self._zoom >= COUNTIES_FROM:
            self._stroke(self._regions("county"), _pen(theme.county, 1))
        self._stroke(self._regions("state"), _pen(theme.state, 1))
        self._draw_layers()
        self._draw_watched()
        self._draw_polygons()
        painter.resetTransform()
        self._draw_points()
        self._label_cities()

    def _regions(self, kind: RegionKind) -> list[QPainterPath]:
        return [
            self._paths.get(index, self._cell) for index in self._atlas.within(self._bounds, kind)
        ]

    def _stroke(self, paths: list[QPainterPath], pen: QPen) -> None:
        self._painter.setPen(pen)
        self._painter.setBrush(Qt.BrushStyle.NoBrush)
        for path in paths:
            give_way()
            self._painter.drawPath(path)

    def _fill(self, path: QPainterPath, colour: QColor) -> None:
        give_way()
        self._painter.fillPath(path, colour)

    def _visible(self, bounds: tuple[float, ...]) -> bool:
        give_way()
        west, south, east, north = self._bounds
        return bounds[0] <= east and bounds[2] >= west and bounds[1] <= north and bounds[3] >= south

    def _fill_zones(self) -> None:
        """Solid tints, so that the most urgent event hides the others rather than muddying."""
        land, top = QColor(self._theme.land), dict[int, Mark]()
        for mark in self._scene.marks:
            give_way()
            for code in mark.codes:
                if (index := self._atlas.find(code, mark.fire)) is not None:
                    top.pop(index, None)
                    top[index] = mark
        for index, mark in top.items():
            if self._visible(tuple(self._atlas.bounds[index])):
                colour = QColor(mark.colour)
                share = (_FILL_ALPHA + 25 * mark.selected - 40 * mark.tentative) / 255
                pairs = (
                    (colour.red(), land.red()),
                    (colour.green(), land.green()),
                    (colour.blue(), land.blue()),
                )
                red, green, blue = (
                    round(ours * share + ground * (1 - share)) for ours, ground in pairs
                )
                self._fill(self._paths.get(index, self._cell), QColor(red, green, blue))

    def _draw_layers(self) -> None:
        for file, colour in self._scene.layers:
            try:
                tree = load_layer(file)
            except MapFileError:
                continue  # Settings, Map says so beside the layer.
            shapes = tree.geometries[tree.query(shapely.box(*self._bounds))]
            is_point = shapely.get_dimensions(shapes) == 0
            self._stroke([path_of_lines(shapes[~is_point], self._cell)], _pen(colour, 1))
            self._painter.setPen(_pen(colour, 6 * self._size))
            for x, y in shapely.get_coordinates(shapes[is_point])[:5000]:
                self._painter.drawPoint(
                    self._camera.transform.inverted()[0].map(self._camera.pixel(x, y))
                )

    def _draw_watched(self) -> None:
        for target in self._scene.targets:
            if (
                target.shape is not None
                and target.shape.area
                and self._visible(target.shape.bounds)
            ):
                width = (1.5 if target.is_site or self._zoom < COUNTIES_FROM else 2.5) * self._size
                cell = 0 if target.is_site else self._cell
                self._stroke([path_of_shape(target.shape, cell)], _pen(self._theme.accent, width))

    def _draw_polygons(self) -> None:
        for mark in self._scene.marks:
            for shape in map(ring_shape, mark.polygons):
                if self._visible(shape.bounds):
                    path, tint = path_of_shape(shape), QColor(mark.colour)
                    tint.setAlpha(75 if mark.selected else 50)
                    self._fill(path, tint)
                    width = (2 if self._zoom < COUNTIES_FROM else 3 + mark.selected) * self._size
                    style = Qt.PenStyle.DashLine if mark.tentative else Qt.PenStyle.SolidLine
                    # The casing keeps white and dark NWS colours visible in both themes.
                    self._stroke([path], _pen(self._theme.text, width + 1.5 * self._size))
                    self._stroke([path], _pen(mark.colour, width, style))

    def _draw_points(self) -> None:
        painter, radius = self._painter, 5 * self._size
        sites = [
            t
            for t in self._scene.targets
            if t.is_site and t.shape and self._visible(t.shape.bounds)
        ]
        named = self._zoom >= _SITE_NAMES_FROM and len(sites) <= _MOST_NAMED_SITES
        for site in sites:
            assert site.shape
            centre = self._camera.pixel(site.shape.centroid.x, site.shape.centroid.y)
            painter.setPen(_pen(self._theme.panel, 1.5 * self._size))
            painter.setBrush(QColor(self._theme.accent))
            painter.drawRect(
                QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius)
            )
            if named:
                self._label(
                    site.label, centre + QPointF(0, 15 * self._size), self._theme.accent, 12, True
                )
        for mark in self._scene.marks if self._zoom >= _MOTION_FROM else ():
            if mark.motion:
                self._draw_motion(mark.motion)
        painter.setFont(self._font(11, bold=True))
        # From far out, these would hide the warnings that they lie in.
        for report in self._scene.reports if self._zoom >= COUNTIES_FROM else ():
            kinds = (kind[1:] for kind in _REPORT_MARKS if kind[0] in report.event.upper())
            letter, colour = next(kinds, ("•", "#5B6472"))
            box = QRectF(0, 0, 3.4 * radius, 3.4 * radius)
            box.moveCenter(self._camera.pixel(*report.point))
            painter.setPen(_pen("#FFFFFF", 1.2 * self._size))
            painter.setBrush(QColor(colour))
            painter.drawEllipse(box)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, letter)

    def _draw_motion(self, motion: Motion) -> None:
        """An arrow as long as the storm travels in half an hour."""
        length = motion.knots * 1.15078 / 2 / self._camera.miles_per_pixel
        heading = math.radians(motion.from_degrees + 180)

        def step(angle: float, distance: float) -> QPointF:
            return QPointF(math.sin(angle), -math.cos(angle)) * distance

        path = QPainterPath()
        for start in (self._camera.pixel(*point) for point in motion.points):
            tip = start + step(heading, length)
            path.addEllipse(start, 3 * self._size, 3 * self._size)
            for end in (
                start,
                *(tip + step(heading + turn, 11 * self._size) for turn in (2.7, -2.7)),
            ):
                path.moveTo(tip)
                path.lineTo(end if motion.knots else tip)
        self._stroke([path], _pen(self._theme.text, 1.8 * self._size))

    def _label_cities(self) -> None:
        names, places, people = cities()
        west, south, east, north = self._bounds
        inside = (
            (places[:, 0] > west)
            & (places[:, 0] < east)
            & (places[:, 1] > south)
            & (places[:, 1] < north)
        )
        # By zoom alone, so that a town does not come and go while panning.
        inside &= people >= min(2.2e8 / self._zoom**2, 450_000)
        for index in np.flatnonzero(inside)[:300]:
            point = self._camera.pixel(*places[index])
            above, large = point - QPointF(0, 11 * self._size), bool(people[index] > 100_000)
            if self._label(names[index], above, self._theme.text, 12 + large, large):
                self._painter.setPen(_pen(self._theme.text, 4.5 * self._size))
                self._painter.drawPoint(point)
        for index in (
            self._atlas.within(self._bounds, "county") if self._zoom >= _COUNTY_NAMES_FROM else ()
        ):
            name = self._atlas.regions[index].name.removesuffix(" County").upper()
            self._label(
                name,
                self._camera.pixel(*self._atlas.label_points[index]),
                self._theme.muted,
                10,
                False,
            )

    def _label(self, text: str, centre: QPointF, colour: str, pixels: int, bold: bool) -> bool:
        """Returns whether there was room."""
        font = self._font(pixels, bold)
        metrics = QFontMetricsF(font)
        box = QRectF(0, 0, metrics.horizontalAdvance(text), metrics.height())
        box.moveCenter(centre)
        gap = 7 * self._size
        if any(box.intersects(taken) for taken in self._taken):
            return False
        self._taken.append(box.adjusted(-2 * gap, -gap, 2 * gap, gap))
        halo, baseline = QPainterPath(), QPointF(box.left(), box.top() + metrics.ascent())
        halo.addText(baseline, font, text)
        self._stroke([halo], _pen(self._theme.land, 2.5 * self._size))
        self._painter.setFont(font)
        self._painter.setPen(QColor(colour))
        self._painter.drawText(baseline, text)
        return True

    def _font(self, pixels: int, bold: bool) -> QFont:
        font = QFont()
        font.setPixelSize(round(pixels * self._size))
        font.setBold(bold)
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        return font
