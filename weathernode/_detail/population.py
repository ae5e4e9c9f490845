"""Where people live: one point for each census block group."""

import io
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from weathernode.geography.pack import Points

# The Census Bureau gives six decimals.
_STEPS_PER_DEGREE = 1_000_000


@dataclass(frozen=True, slots=True)
class Population:
    """One state's."""

    # In western longitudes.
    points: Points
    people: NDArray[np.int32]

    def inside(self, shape: BaseGeometry) -> int:
        west, south, east, north = shape.bounds
        x, y = self.points.T
        near = np.flatnonzero((x >= west) & (x <= east) & (y >= south) & (y <= north))
        return int(self.people[near[shapely.contains_xy(shape, x[near], y[near])]].sum())


def pack_population(population: Population) -> bytes:
    packed = io.BytesIO()
    steps = np.rint(population.points * _STEPS_PER_DEGREE).astype(np.int32)
    np.savez_compressed(packed, points=steps, people=population.people)
    return packed.getvalue()


def unpack_population(data: bytes) -> Population:
    with np.load(io.BytesIO(data)) as arrays:
        return Population(arrays["points"] / _STEPS_PER_DEGREE, arrays["people"])
