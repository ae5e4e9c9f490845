"""The named roads of one county, or the main roads of one state."""

import io
from dataclasses import dataclass
from enum import IntEnum

import msgspec
import numpy as np
from numpy.typing import NDArray

from weathernode.geography.pack import Points, json_array

# About a metre.
_STEPS_PER_DEGREE = 100_000


class Rank(IntEnum):
    FREEWAY = 0
    HIGHWAY = 1
    STREET = 2
    # Ramps, service drives, alleys, private roads and tracks.
    LANE = 3


@dataclass(frozen=True, slots=True)
class Roads:
    # Every line's points, end to end, in western longitudes.
    points: Points
    # Where each line starts among them, with the end last.
    starts: NDArray[np.int32]
    # One for each line.
    ranks: NDArray[np.uint8]
    name_numbers: NDArray[np.int32]
    # The first is empty, for roads with no name.
    names: list[str]


def pack_roads(roads: Roads) -> bytes:
    packed = io.BytesIO()
    grid = np.rint(roads.points.T * _STEPS_PER_DEGREE).astype(np.int32)
    np.savez_compressed(
        packed,
        # Differences are small, so they compress well.
        steps=np.ascontiguousarray(np.diff(grid, prepend=np.int32(0))),
        lengths=np.diff(roads.starts),
        ranks=roads.ranks,
        name_numbers=roads.name_numbers,
        names=json_array(roads.names),
    )
    return packed.getvalue()


def unpack_roads(data: bytes) -> Roads:
    with np.load(io.BytesIO(data)) as arrays:
        grid = np.cumsum(arrays["steps"], axis=1, dtype=np.int32)
        return Roads(
            np.ascontiguousarray(grid.T) / _STEPS_PER_DEGREE,
            np.cumsum(np.r_[0, arrays["lengths"]], dtype=np.int32),
            arrays["ranks"],
            arrays["name_numbers"],
            msgspec.json.decode(arrays["names"].tobytes(), type=list[str]),
        )
