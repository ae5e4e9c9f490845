"""Reads the user's GeoJSON files and shapefiles as shapes with attributes."""

import io
import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape as shape_from_mapping
from shapely.geometry.base import BaseGeometry

from weathernode import limits
from weathernode.products.text import read_text

# Attribute names are in lower case.
Feature = tuple[BaseGeometry, dict[str, Any]]
Progress = Callable[[float], None]

# The NWS's county shapefile unpacks to about 45 MB.
LARGEST_MAP_FILE = 256 * limits.MEGABYTE
_LARGEST_GEOJSON = 64 * limits.MEGABYTE
_SHAPE_ERRORS = (ShapelyError, ValueError, TypeError, LookupError, AttributeError, RecursionError)


class MapFileError(ValueError):
    """Names the file's fault."""


def read_features(path: Path, progress: Progress = lambda _: None) -> list[Feature]:
    try:
        geojson = path.suffix.lower() not in (".zip", ".shp")
        _check_size(path.stat().st_size, _LARGEST_GEOJSON if geojson else LARGEST_MAP_FILE)
        features = list(_from_geojson(path) if geojson else _from_shapefile(path, progress))
    except OSError as error:
        raise MapFileError(f"{path.name} cannot be read: {error.strerror or error}") from None
    except MapFileError as error:
        raise MapFileError(f"{path.name} {error}") from None
    features = [feature for feature in features if not feature[0].is_empty]
    if not features:
        raise MapFileError(f"{path.name} holds no shapes")
    west, south, east, north = np.abs(shapely.total_bounds([shape for shape, _ in features]))
    if not (max(west, east) <= 360 and max(south, north) <= 90):
        raise MapFileError(f"{path.name} is not in latitude and longitude; export it as WGS 84")
    return features


def _check_size(size: int, most: int) -> None:
    if size > most:
        raise MapFileError(f"is larger than the limit of {most // limits.MEGABYTE} MB")


def _from_geojson(path: Path) -> Iterator[Feature]:
    try:
        document = json.loads(read_text(path.read_bytes(), strays=False))
    except (ValueError, RecursionError) as error:
        raise MapFileError(f"is not valid GeoJSON: {error}") from None
    features = document.get("features", [document]) if isinstance(document, dict) else None
    if not isinstance(features, list):
        raise MapFileError("is JSON, but not GeoJSON")
    for number, feature in enumerate(features, 1):
        try:
            if geometry := feature.get("geometry", feature):
                yield _feature(geometry, feature.get("properties") or {})
        except _SHAPE_ERRORS as error:
            raise MapFileError(f"has a broken shape in feature {number}: {error}") from None


def _from_shapefile(path: Path, progress: Progress) -> Iterator[Feature]:
    import struct

    import shapefile

    try:
        shapes, table = _shapefile_parts(path)
        reader = shapefile.Reader(
            shp=io.BytesIO(shapes), dbf=io.BytesIO(table), encodingErrors="replace"
        )
        for number, item in enumerate(reader.iterShapeRecords()):
            progress(number / len(reader))
            if item.shape.points:
                yield _feature(item.shape.__geo_interface__, item.record.as_dict())
    except MapFileError:
        raise
    except (shapefile.ShapefileException, struct.error, *_SHAPE_ERRORS) as error:
        raise MapFileError(f"is a damaged shapefile: {error}") from None


def _shapefile_parts(path: Path) -> tuple[bytes, bytes]:
    import zipfile
    import zlib

    if path.suffix.lower() == ".shp":
        tables = [p for p in path.parent.iterdir() if p.name.lower() == f"{path.stem}.dbf".lower()]
        if not tables:
            raise MapFileError("needs its .dbf file beside it")
        _check_size(tables[0].stat().st_size, LARGEST_MAP_FILE)
        return path.read_bytes(), tables[0].read_bytes()
    try:
        with zipfile.ZipFile(path) as archive:
            members = {
                m.filename.lower(): m for m in archive.infolist() if "__MACOSX" not in m.filename
            }
            name = next((name for name in members if name.endswith(".shp")), "")
            if f"{name[:-4]}.dbf" not in members:
                raise MapFileError("holds no shapefile (a .shp and a .dbf file)")
            shapes, table = members[name], members[f"{name[:-4]}.dbf"]
            _check_size(shapes.file_size + table.file_size, LARGEST_MAP_FILE)
            return archive.read(shapes), archive.read(table)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise MapFileError(f"is a damaged zip: {error}") from None


def _feature(geometry: dict[str, Any], attributes: dict[str, Any]) -> Feature:
    shape = shapely.force_2d(shape_from_mapping(geometry))
    return shape, {str(name).strip().lower(): value for name, value in attributes.items()}
