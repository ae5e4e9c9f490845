"""Draws the small map that goes with a message.

It does without Qt, which a headless station has not loaded. A process with Qt takes longer to
start than a warning may wait, and too much memory to keep ready.
"""

import io
import math
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache

import numpy as np
import shapely
from PIL import Image, ImageColor, ImageDraw, ImageFilter, ImageFont

from weathernode.alerts.shapes import western
from weathernode.geography.atlas import Atlas, Bounds
from weathernode.geography.pack import Points
from weathernode.geography.places import cities
from weathernode.outputs.message import MapPicture
from weathernode.runtime.right_of_way import FOR_ALARMS

# A palette is several times quicker than full colour but smooths no line, so the picture is large.
_WIDTH, _HEIGHT = 1200, 780
# The palette starts with these shades from land to ink, which smooth the lettering.
_SHADES = 16
_WATER, _LAND, _ABROAD, _COUNTY, _STATE = "#C5DAEC", "#FAF9F5", "#E6E5E0", "#CFCFC8", "#7C828C"
_INK, _WATCHED = "#18202B", "#1859C4"
_LOWER_48: Bounds = (-125, 24, -66, 50)
# Pixels to a degree of latitude.
_CLOSEST, _COUNTIES_FROM = 1500, 75
_MOST_WATCHED, _MOST_TOWNS = 50, 14

Box = tuple[float, float, float, float]


def draw_picture(picture: MapPicture) -> bytes:
    """A PNG file."""
    atlas = _atlas()
    filled = _regions(picture.codes, picture.fire)
    watched = _regions(picture.areas[:_MOST_WATCHED])
    polygons = [np.array([(western(x), y) for x, y in ring]) for ring in picture.polygons]
    sheet = _Sheet(_extent([*polygons, *(atlas.bounds[n].reshape(2, 2) for n in filled)]))
    states, tint = atlas.within(sheet.bounds, "state"), _blend(picture.colour, 1 / 3)
    sheet.fill(sheet.rings(atlas.within(sheet.bounds, "country")), _ABROAD)
    sheet.fill(sheet.rings(states), _LAND)
    # Largest first, since one region may lie in another's hole.
    for index in sorted(filled, key=_span, reverse=True):
        rings = list(sheet.rings([index]))
        holes = [ring for ring in rings if _is_clockwise(ring) != _is_clockwise(rings[0])]
        sheet.fill(rings, tint)
        sheet.fill(holes, _LAND)
    sheet.fill(polygons, tint)
    if sheet.scale >= _COUNTIES_FROM:
        sheet.outline(sheet.rings(atlas.within(sheet.bounds, "county")), _COUNTY, 2)
    sheet.outline(sheet.rings(states), _STATE, 2)
    sheet.outline(sheet.rings(watched), _WATCHED, 3)
    # The casing keeps the NWS's pale colours visible.
    sheet.outline(polygons, _INK, 8)
    sheet.outline(polygons, picture.colour, 4)
    _name_towns(sheet)
    file = io.BytesIO()
    sheet.image.save(file, "PNG", compress_level=2)
    return file.getvalue()


class _Sheet:
    """A flat map, true to scale at its middle."""

    def __init__(self, extent: Bounds) -> None:
        west, south, east, north = extent
        self._middle = np.array([(west + east) / 2, (south + north) / 2])
        narrowing = max(math.cos(math.radians(self._middle[1])), 0.1)
        fitting = min(
            _WIDTH / max((east - west) * narrowing, 1e-3), _HEIGHT / max(north - south, 1e-3)
        )
        self.scale = min(fitting / 1.5, _CLOSEST)
        self._stretch = np.array([narrowing, -1]) * self.scale
        half = np.abs(np.array([_WIDTH, _HEIGHT]) / 2 / self._stretch)
        self.bounds: Bounds = (*(self._middle - half), *(self._middle + half))
        self.image = Image.new("P", (_WIDTH, _HEIGHT))
        shades = (ImageColor.getrgb(_blend(_INK, n / (_SHADES - 1))) for n in range(_SHADES))
        self.image.putpalette([part for shade in shades for part in shade])
        self._pen = ImageDraw.Draw(self.image)
        self._pen.rectangle((0, 0, _WIDTH, _HEIGHT), _WATER)

    def rings(self, regions: Iterable[int]) -> Iterator[Points]:
        """Those that show."""
        for index in regions:
            points, starts = _atlas().rings(index)
            least = np.minimum.reduceat(points, starts[:-1])
            most = np.maximum.reduceat(points, starts[:-1])
            showing = ((least <= self.bounds[2:]) & (most >= self.bounds[:2])).all(axis=1)
            for number in np.flatnonzero(showing):
                yield points[starts[number] : starts[number + 1]]

    def pixels(self, degrees: Points) -> Points:
        pixels: Points = (degrees - self._middle) * self._stretch + (_WIDTH / 2, _HEIGHT / 2)
        return pixels

    def fill(self, rings: Iterable[Points], colour: str) -> None:
        for path in self._paths(rings):
            self._pen.polygon(path, colour)

    def outline(self, rings: Iterable[Points], colour: str, width: int) -> None:
        for path in self._paths(rings):
            self._pen.line([*path, *path[:4]], colour, width, "curve" if width > 3 else None)

    def _paths(self, rings: Iterable[Points]) -> Iterator[list[float]]:
        for ring in rings:
            FOR_ALARMS.give_way()
            yield self.pixels(ring).ravel().tolist()


@cache
def _atlas() -> Atlas:
    return Atlas()


def _regions(codes: Iterable[str], fire: bool = False) -> list[int]:
    found = (_atlas().find(code, fire) for code in codes)
    return [index for index in found if index is not None]


def _span(region: int) -> float:
    west, south, east, north = _atlas().bounds[region]
    return float(east - west + north - south)


def _is_clockwise(ring: Points) -> bool:
    return not shapely.is_ccw(shapely.linearrings(ring))


def _extent(shapes: list[Points]) -> Bounds:
    if not shapes:
        return _LOWER_48
    points = np.concatenate(shapes)
    return (*points.min(axis=0), *points.max(axis=0))


def _blend(colour: str, share: float) -> str:
    """Over the land."""
    pairs = zip(ImageColor.getrgb(colour), ImageColor.getrgb(_LAND), strict=False)
    return "#" + "".join(f"{round(land + (ours - land) * share):02X}" for ours, land in pairs)


def _name_towns(sheet: _Sheet) -> None:
    """The largest that have room."""
    names, places, _ = cities()
    pixels = sheet.pixels(places)
    inside = ((pixels > (75, 40)) & (pixels < (_WIDTH - 75, _HEIGHT - 15))).all(axis=1)
    taken: list[Box] = []
    for index in np.flatnonzero(inside)[: 10 * _MOST_TOWNS]:
        x, y = map(round, pixels[index].tolist())
        reach = 6 * len(names[index]) + 9
        box = (x - reach, y - 36, x + reach, y + 9)
        if len(taken) < _MOST_TOWNS and not any(_overlap(box, other) for other in taken):
            taken.append(box)
            FOR_ALARMS.give_way()
            label, halo = _label(names[index])
            sheet.image.paste(label, (x - label.width // 2, y - 31), halo)


@lru_cache(maxsize=64)
def _label(town: str) -> tuple[Image.Image, Image.Image]:
    """A name above a dot, and its mask. Lettering is slow, and a storm's maps share their towns."""
    # Pillow's own font has no accents.
    name = unicodedata.normalize("NFKD", town).encode("ascii", "ignore").decode()
    font = ImageFont.load_default(21)
    middle = round(font.getlength(name)) // 2 + 3
    label = Image.new("L", (2 * middle, 36))
    pen = ImageDraw.Draw(label)
    pen.text((middle, 21), name, _SHADES - 1, font, "ms")
    pen.ellipse((middle - 3, 28, middle + 3, 34), _SHADES - 1)
    halo = label.filter(ImageFilter.MaxFilter(3)).point([0] + [255] * 255)
    return label.convert("P"), halo


def _overlap(first: Box, second: Box) -> bool:
    return all(first[n] < second[n + 2] and second[n] < first[n + 2] for n in (0, 1))
