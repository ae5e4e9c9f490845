"""Mercator, which keeps shapes and bearings true from Samoa to Alaska, and a view onto it."""

import math
from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QTransform

from weathernode.alerts.shapes import MILES_PER_DEGREE, western
from weathernode.geography.atlas import Bounds
from weathernode.geography.pack import Points

LOWER_48: Bounds = (-125, 24, -66, 50)
# Pixels to a degree of longitude.
_LEAST_SCALE, _MOST_SCALE = 4.0, 12_000.0
_CLOSEST_FIT = 1000.0


def project(degrees: Points) -> Points:
    """Western longitude and latitude to map units, with y downwards."""
    north = np.radians(np.clip(degrees[:, 1], -85, 85))
    return np.column_stack([degrees[:, 0], -np.degrees(np.arcsinh(np.tan(north)))])


def _map_y(latitude: float) -> float:
    return -math.degrees(math.asinh(math.tan(math.radians(max(min(latitude, 85), -85)))))


@dataclass(frozen=True, slots=True)
class Camera:
    # The centre, in map units.
    x: float
    y: float
    scale: float
    width: int
    height: int

    @classmethod
    def fitting(cls, bounds: Bounds, width: int, height: int, room: float = 1.5) -> "Camera":
        west, south, east, north = bounds
        top, bottom = _map_y(north), _map_y(south)
        scale = min(width / max(east - west, 1e-3), height / max(bottom - top, 1e-3)) / room
        scale = min(max(scale, _LEAST_SCALE), _CLOSEST_FIT)
        return cls((west + east) / 2, (top + bottom) / 2, scale, width, height)

    @property
    def transform(self) -> QTransform:
        left, top = self.width / 2 - self.x * self.scale, self.height / 2 - self.y * self.scale
        return QTransform(self.scale, 0, 0, self.scale, left, top)

    @property
    def bounds(self) -> Bounds:
        return (*self.place(QPointF(0, self.height)), *self.place(QPointF(self.width, 0)))

    @property
    def miles_per_pixel(self) -> float:
        return MILES_PER_DEGREE / math.cosh(math.radians(self.y)) / self.scale

    def pixel(self, longitude: float, latitude: float) -> QPointF:
        x, y = western(longitude) - self.x, _map_y(latitude) - self.y
        return QPointF(x * self.scale + self.width / 2, y * self.scale + self.height / 2)

    def place(self, pixel: QPointF) -> tuple[float, float]:
        y = self.y + (pixel.y() - self.height / 2) / self.scale
        longitude = self.x + (pixel.x() - self.width / 2) / self.scale
        return longitude, math.degrees(math.atan(math.sinh(math.radians(-y))))

    def panned(self, right: float, down: float) -> "Camera":
        x, y = self.x - right / self.scale, self.y - down / self.scale
        return replace(self, x=min(max(x, -240), -50), y=min(max(y, -110), 25))

    def zoomed(self, factor: float, about: QPointF | None = None) -> "Camera":
        scale = min(max(self.scale * factor, _LEAST_SCALE), _MOST_SCALE)
        offset = about - QPointF(self.width / 2, self.height / 2) if about else QPointF()
        shift = 1 - scale / self.scale
        return replace(self, scale=scale).panned(offset.x() * shift, offset.y() * shift)
