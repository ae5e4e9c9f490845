"""Sites from a spreadsheet's CSV, from GeoJSON, or from the command line."""

import csv
import io
import math
import re
from collections.abc import Iterator
from pathlib import Path

import shapely
from shapely.geometry.base import BaseGeometry

from weathernode import limits
from weathernode.geography.geofiles import MapFileError, read_features
from weathernode.geography.places import words_of
from weathernode.geography.targets import MOST_SITE_MILES, MOST_SITES, Site
from weathernode.products.text import read_text

_LARGEST_CSV = 4 * limits.MEGABYTE
_COLUMNS = {
    "name": ("name", "site", "label", "title", "location"),
    "latitude": ("latitude", "lat", "y"),
    "longitude": ("longitude", "lon", "long", "lng", "x"),
    "miles": ("miles", "radius", "mi"),
}
_NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:E[-+]?\d+)?) *°? *([NSEW]|MI|MILES?)?", re.A)
_MOST_CORNERS = 2000


def read_sites(path: Path) -> list[Site]:
    """All or nothing. Raises MapFileError, naming the line at fault."""
    tabular = path.suffix.lower() not in (".json", ".geojson", ".zip", ".shp")
    sites = []
    for site in _from_csv(path) if tabular else _from_features(path):
        sites.append(site)
        if len(sites) > MOST_SITES:
            raise MapFileError(f"{path.name} is past the limit of {MOST_SITES:,} sites")
    if not sites:
        raise MapFileError(f"{path.name} holds no sites")
    return sites


def parse_site(text: str) -> Site:
    """NAME=LAT,LON[,MILES]"""
    name, _, numbers = text.rpartition("=")
    if not name.strip() or numbers.count(",") not in (1, 2):
        raise ValueError(f"{text!r} is not NAME=LAT,LON[,MILES], as in School=42.03,-93.62,5")
    return make_site(name, *numbers.split(","))


def make_site(name: str, latitude: str, longitude: str, miles: str = "") -> Site:
    north, east = _number(latitude, "latitude", -85, 85), _number(longitude, "longitude", -180, 180)
    if 50 < east < 130:
        raise ValueError(f"longitude {longitude.strip()} is in Asia; for the US write -{east:g}")
    radius = _number(miles, "radius", 0, MOST_SITE_MILES) if miles.strip() else 0.0
    if not (name := " ".join(name.split())[:80]):
        raise ValueError("the site has no name")
    return Site(name, north, east, radius)


def drawn_site(name: str, shape: BaseGeometry) -> Site:
    """A shape in several pieces becomes the one outline that holds them all."""
    polygon = shape if isinstance(shape, shapely.Polygon) else shape.buffer(1e-3).convex_hull
    tolerance = 1e-5
    while shapely.get_num_coordinates(shapely.get_exterior_ring(polygon)) > _MOST_CORNERS:
        polygon, tolerance = polygon.simplify(tolerance), tolerance * 2
    corners = shapely.get_coordinates(shapely.get_exterior_ring(polygon))[:-1]
    outline = tuple((round((x + 180) % 360 - 180, 5), round(y, 5)) for x, y in corners.tolist())
    longitude, latitude = shapely.get_coordinates(polygon.point_on_surface())[0].tolist()
    return Site(
        name[:80], round(latitude, 5), round((longitude + 180) % 360 - 180, 5), outline=outline
    )


def merge_sites(sites: list[Site], more: list[Site]) -> list[Site]:
    """A site already there is not added twice; a different one of the same name gets a number."""
    merged = {site.name: site for site in sites}
    for site in more:
        name, number = site.name, 1
        while name in merged and _ground(merged[name]) != _ground(site):
            number += 1
            name = f"{site.name[:72]} ({number})"
        merged[name] = Site(name, *_ground(site))
    return list(merged.values())


def _ground(site: Site) -> tuple[float, float, float, tuple[tuple[float, float], ...]]:
    return site.latitude, site.longitude, site.miles, site.outline


def _number(text: str, what: str, least: float, most: float) -> float:
    match = _NUMBER.fullmatch(text.strip().lstrip("'").upper().replace("\u2212", "-"))
    value = float(match[1].replace(",", ".")) if match else math.nan
    value = -abs(value) if match and match[2] in ("S", "W") else value
    if not least <= value <= most:
        raise ValueError(f"{what} {text.strip()[:30]!r} is not a number from {least} to {most}")
    return value


def _from_csv(path: Path) -> Iterator[Site]:
    try:
        if path.stat().st_size > _LARGEST_CSV:
            raise MapFileError(f"{path.name} is larger than the limit of 4 MB")
        text = read_text(path.read_bytes(), strays=False)
    except OSError as error:
        raise MapFileError(f"{path.name} cannot be read: {error.strerror}") from None
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            # A title or blank rows may stand above the header.
            columns = next(filter(None, map(_header, reader)), None)
            for row in reader if columns else ():
                if columns and any(map(str.strip, row)) and not _header(row):
                    cells = [row[n] if n < len(row) else "" for n in columns]
                    yield make_site(*cells)
        except (ValueError, csv.Error) as error:
            raise MapFileError(f"{path.name}, line {reader.line_num}: {error}") from None
        if columns:
            return
    raise MapFileError(f"{path.name} needs a header row with name, latitude and longitude")


def _header(row: list[str]) -> list[int] | None:
    """The columns of the name, latitude, longitude and, if there is one, radius."""
    titles = [words_of(cell) for cell in row]
    found = [
        next((n for name in names for n, words in enumerate(titles) if name in words), None)
        for names in _COLUMNS.values()
    ]
    if None in found[:3] or len(set(found[:3])) < 3:
        return None
    if found[3] is not None and {"km", "m", "meters", "metres", "ft", "feet"} & set(
        titles[found[3]]
    ):
        raise ValueError("give the radius in miles")
    return [column for column in found if column is not None]


def _from_features(path: Path) -> Iterator[Site]:
    for number, (shape, attributes) in enumerate(read_features(path), 1):
        name, miles = (
            next((str(attributes[key]) for key in _COLUMNS[column] if attributes.get(key)), "")
            for column in ("name", "miles")
        )
        name = " ".join(name.split()) or f"{path.stem} {number}"
        try:
            if isinstance(shape, shapely.Point):
                yield make_site(name, f"{shape.y:f}", f"{shape.x:f}", miles)
            else:
                yield drawn_site(name, shape)
        except ValueError as error:
            raise MapFileError(f"{path.name}, feature {number}: {error}") from None
