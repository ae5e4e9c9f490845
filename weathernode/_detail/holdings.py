"""The folder of local detail: one compact file for each thing held."""

import contextlib
import functools
import logging
import os
import re
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeVar, cast

import shapely
from shapely.geometry.base import BaseGeometry

from weathernode._detail.gauges import Gauge, pack_gauges, unpack_gauges
from weathernode._detail.population import Population, pack_population, unpack_population
from weathernode.geography.atlas import Atlas, is_marine
from weathernode.store.home import write_atomically

log = logging.getLogger(__name__)
Content = TypeVar("Content")
Kind = Literal["roads", "population", "gauges"]

_FILE_NAME = re.compile(r"(roads|population|gauges)-([A-Z]{2}(?:C\d{3})?)\.pack", re.A)
# How soon files that another program has copied in are noticed.
_LOOK_EVERY_S = 1.0
# State lines are rounded to 0.01 degree, so a shape that follows one strays across by half that.
_STRAY_DEGREES = 0.005


@dataclass(frozen=True, slots=True, order=True)
class Part:
    """One thing that can be fetched and held."""

    kind: Kind
    # A county (IAC169), a state (IA), or US. A state's roads are its main roads only.
    place: str

    @property
    def file_name(self) -> str:
        return f"{self.kind}-{self.place}.pack"


GAUGES = Part("gauges", "US")


@dataclass(frozen=True, slots=True)
class Stamp:
    size: int
    modified_ns: int


class Detail:
    """Any thread may ask. A file is read when first needed, so that first question waits on it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._lock = threading.Lock()
        self._stamps: dict[Part, Stamp] = {}
        # None for a damaged file.
        self._contents: dict[Part, Any] = {}
        self._revision = 0
        self._look_at_s = 0.0

    @property
    def revision(self) -> int:
        """Changes whenever a file is added, replaced or removed."""
        self.held()
        return self._revision

    def held(self) -> dict[Part, Stamp]:
        if time.monotonic() >= self._look_at_s:
            self._look()
        return self._stamps

    def people_in(self, shape: BaseGeometry) -> int | None:
        """Residents of a shape in western longitudes, or None if that is not known. Never 0."""
        held = self.held()
        if shape.is_empty or not any(part.kind == "population" for part in held):
            return None
        total = 0
        for state, ground in _states_near(shape):
            population = self._read(Part("population", state), unpack_population)
            if population is not None:
                total += population.inside(shape)
            elif _reaches(shape, ground):
                return None
        # A rural shape can fall between the points, and people live there all the same.
        return total or None

    def gauge(self, identifier: str) -> Gauge | None:
        return (self._read(GAUGES, unpack_gauges) or {}).get(identifier.upper())

    def keep_population(self, state: str, population: Population) -> None:
        self._keep(Part("population", state), pack_population(population))

    def keep_gauges(self, gauges: Iterable[Gauge]) -> None:
        self._keep(GAUGES, pack_gauges(gauges))

    def _keep(self, part: Part, data: bytes) -> None:
        write_atomically(self.folder / part.file_name, data)
        self._look(replaced=part)

    def _look(self, replaced: Part | None = None) -> None:
        with self._lock:
            self._look_at_s = time.monotonic() + _LOOK_EVERY_S
            stamps = _list_folder(self.folder)
            if replaced or stamps != self._stamps:
                self._contents = {
                    part: content
                    for part, content in self._contents.items()
                    if part != replaced and stamps.get(part) == self._stamps.get(part)
                }
                self._stamps = stamps
                self._revision += 1

    def _read(self, part: Part, unpack: Callable[[bytes], Content]) -> Content | None:
        if part not in self.held():
            return None
        with self._lock:
            if part in self._contents:
                return cast(Content | None, self._contents[part])
            revision = self._revision
        # Outside the lock, so that a question about one file never waits for another.
        try:
            content = unpack((self.folder / part.file_name).read_bytes())
        except Exception as error:  # An extra must not take the station down, whatever the damage.
            log.warning("%s cannot be read, and is left out: %s", part.file_name, error)
            content = None
        with self._lock:
            if revision == self._revision:
                self._contents[part] = content
        return content


def _list_folder(folder: Path) -> dict[Part, Stamp]:
    stamps = {}
    with contextlib.suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if name := _FILE_NAME.fullmatch(entry.name):
                status = entry.stat()
                stamps[Part(cast(Kind, name[1]), name[2])] = Stamp(
                    status.st_size, status.st_mtime_ns
                )
    return stamps


@functools.cache
def bundled_atlas() -> Atlas:
    """The Census Bureau's files follow states and counties, which the NWS does not redraw."""
    return Atlas()


def _states_near(shape: BaseGeometry) -> list[tuple[str, BaseGeometry]]:
    atlas = bundled_atlas()
    west, south, east, north = shape.bounds
    # A point on a beach can lie just outside its state's rounded outline.
    margin = 0.05
    near = atlas.within((west - margin, south - margin, east + margin, north + margin), "state")
    return [
        (code, atlas.shape(index))
        for index, code in zip(near, atlas.codes(near), strict=True)
        if not is_marine(code)
    ]


def _reaches(shape: BaseGeometry, ground: BaseGeometry) -> bool:
    shared = shapely.make_valid(shape).intersection(ground)
    return not shared.buffer(-_STRAY_DEGREES, quad_segs=2).is_empty
