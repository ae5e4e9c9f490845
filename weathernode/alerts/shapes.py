"""Geometry in western longitudes.

East longitudes continue below -180 (145 E is -215), so that the Aleutians and Guam lie on one
unbroken plane with the mainland.
"""

import math
from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from weathernode.products.model import Point

MILES_PER_DEGREE = 69.09


def western(longitude: float) -> float:
    return longitude - 360 if longitude > 0 else longitude


def conventional(longitude: float) -> float:
    return longitude + 360 if longitude < -180 else longitude


def to_western(shape: BaseGeometry) -> BaseGeometry:
    def shift(points: NDArray[np.float64]) -> NDArray[np.float64]:
        points[points[:, 0] > 0, 0] -= 360
        return points

    return shapely.transform(shape, shift)


@lru_cache(maxsize=4096)
def ring_shape(ring: tuple[Point, ...]) -> BaseGeometry:
    """Everything a ring encloses. One that crosses itself keeps all its lobes."""
    shape = shapely.Polygon([(western(x), y) for x, y in ring])
    if shape.is_valid:
        return shape
    lobes = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.node(shape.exterior))))
    return shapely.union_all(lobes) if len(lobes) else shape.convex_hull


def circle(centre: Point, miles: float) -> BaseGeometry:
    """All points within a distance, measured on the sphere."""
    longitude, latitude = western(centre[0]), math.radians(centre[1])
    arc, bearings = math.radians(miles / MILES_PER_DEGREE), np.linspace(0, 2 * math.pi, 181)[:-1]
    sine, cosine = math.sin(latitude), math.cos(latitude)
    north = np.arcsin(sine * math.cos(arc) + cosine * math.sin(arc) * np.cos(bearings))
    east = np.arctan2(
        np.sin(bearings) * math.sin(arc) * cosine, math.cos(arc) - sine * np.sin(north)
    )
    return shapely.Polygon(np.column_stack([longitude + np.degrees(east), np.degrees(north)]))


def miles_from(origin: Point, point: Point) -> tuple[float, float]:
    """East and north, on a plane that is true near the origin."""
    east = (western(point[0]) - western(origin[0])) * math.cos(math.radians(origin[1]))
    return east * MILES_PER_DEGREE, (point[1] - origin[1]) * MILES_PER_DEGREE
