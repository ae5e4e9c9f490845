"""Finds a place from whatever a person types: a name, a ZIP code, a code or coordinates."""

import difflib
import re
from dataclasses import dataclass
from typing import Any

import shapely

from weathernode.alerts.shapes import conventional, western
from weathernode.geography.atlas import CODED_KINDS, UGC, Atlas, is_marine, is_whole_state
from weathernode.geography.pack import RegionKind
from weathernode.geography.places import Place, gazetteer, search_key, words_of
from weathernode.products import states

_NUMBER = r"([-+]?\d{1,3}(?:\.\d+)?)\s*°?\s*([NSEW])?"
_COORDINATES = re.compile(rf"\(?{_NUMBER}\s*[,; ]\s*{_NUMBER}\)?", re.I | re.A)
_ZIP = re.compile(r"(\d{5})(?:-\d{4})?", re.A)
_SUFFIX = re.compile(r" (?:County|Parish|Borough|Census Area|Municipio|City and Borough|city)$")
_STATES = {"".join(words_of(name)): letters for letters, (_, name) in states.LAND.items()}
_STATES |= {letters.lower(): letters for letters in states.LAND}
_LONGEST_QUERY = 200
# A county with no population of its own in the pack ranks like a town of this size.
_COUNTY_WEIGHT = 20_000
# People say Boise for Boise City.
_LARGE_CITY = 100_000


class NoSuchArea(ValueError):
    """The message says what to type instead."""


@dataclass(frozen=True, slots=True)
class Match:
    name: str
    kind: str
    # The area to watch for this match: itself, or the county it lies in.
    code: str | None
    counties: tuple[str, ...] = ()
    zones: tuple[str, ...] = ()
    fire_zones: tuple[str, ...] = ()
    latitude: float | None = None
    longitude: float | None = None
    exact: bool = True
    weight: int = 0

    def record(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "kind": self.kind,
            "code": self.code,
            "counties": list(self.counties),
            "zones": list(self.zones),
            "fire_zones": list(self.fire_zones),
            "latitude": self.latitude,
            "longitude": self.longitude,
        }


# Whole match, weight, and a region's index or a place.
_Candidate = tuple[bool, int, int | Place]


class Search:
    def __init__(self, atlas: Atlas) -> None:
        self._atlas = atlas
        self._region_keys: list[tuple[str, str, int]] = []

    def find(self, query: str, most: int = 12) -> list[Match]:
        query = query.strip()[:_LONGEST_QUERY].replace("\u2212", "-")
        if code := area_code(query):
            return [self.of_code(code)]
        if zip_code := _ZIP.fullmatch(query):
            places = gazetteer().starting_with(zip_code[1], None, 1)
            found = [self._of_place(place, "zip") for _, place in places]
            fips = states.ugc_for_same("0" + zip_code[1])
            known = fips and not is_whole_state(fips) and self._atlas.find(fips) is not None
            return found + ([self.of_code(fips, exact=not found)] if fips and known else [])
        if position := read_coordinates(query):
            name = f"{position[0]:g}, {position[1]:g}"
            match = self._of_place(Place(name, "", western(position[1]), position[0]), "point")
            return [match] if match.code else []
        ranked = sorted(self._by_name(query, most), key=lambda row: (not row[0], -row[1]))
        return [
            self._of_place(item, "town", exact, weight)
            if isinstance(item, Place)
            else self.of_code(self._atlas.regions[item].code, exact, weight)
            for exact, weight, item in list(dict.fromkeys(ranked))[:most]
        ]

    def resolve(self, query: str) -> str:
        """The one area meant. A doubtful name is refused rather than guessed."""
        if code := area_code(query):
            return code
        matches = [match for match in self.find(query) if match.code]
        exact = [match for match in matches if match.exact]
        rivals = [
            match
            for match in exact[1:]
            if match.code != exact[0].code and match.weight * 10 >= exact[0].weight
            if exact[0].code not in match.counties
        ]
        if exact and exact[0].code and not rivals:
            return exact[0].code
        if not matches:
            raise NoSuchArea(f"no county, zone, town or ZIP code is called {query!r}")
        choices = "; ".join(f"{match.code} for {match.name}" for match in (exact or matches)[:6])
        raise NoSuchArea(f"{query!r} is not one clear place. Add the state, or use {choices}")

    def of_code(self, code: str, exact: bool = True, weight: int = 0) -> Match:
        atlas = self._atlas
        index = atlas.find(code)
        if index is None:
            counties, zones = ((code,), ()) if code[2:3] == "C" else ((), (code,))
            return Match(f"{code} (not on the map)", "unknown", code, counties, zones)
        region = atlas.regions[index]
        x, y = atlas.label_points[index]
        if region.kind == "state":
            covering = [(f"{region.code}CALL",), (f"{region.code}ZALL",), ()]
        else:
            covering = [
                (code,) if kind == region.kind else self._overlapping(index, kind)
                for kind in CODED_KINDS
            ]
        kinds = {"fire": "fire zone", "zone": "marine zone" if is_marine(code) else "zone"}
        name = atlas.name(code) + (" (retired)" if region.retired else "")
        kind, position = kinds.get(region.kind, region.kind), (float(y), round(conventional(x), 2))
        return Match(
            name, kind, code, covering[0], covering[1], covering[2], *position, exact, weight
        )

    def _overlapping(self, index: int, kind: RegionKind) -> tuple[str, ...]:
        return tuple(sorted(self._atlas.codes(self._atlas.sharing_ground(index, kind, False))))

    def _of_place(self, place: Place, kind: str, exact: bool = True, weight: int = 0) -> Match:
        point = shapely.Point(place.longitude, place.latitude)
        # On a state line, rounding can put a town in the neighbouring state's county.
        counties, zones, fire_zones = (
            tuple(self._atlas.codes(self._atlas.at(point, region_kind, state=place.state)))
            for region_kind in CODED_KINDS
        )
        name = f"{place.name}, {place.state}" if place.state else place.name
        code = next(iter(counties + zones), None)
        position = (place.latitude, round(conventional(place.longitude), 4))
        return Match(name, kind, code, counties, zones, fire_zones, *position, exact, weight)

    def _by_name(self, query: str, most: int) -> list[_Candidate]:
        words = words_of(query)
        readings: list[tuple[str, str | None]] = [(search_key(query), None)]
        for cut in range(max(len(words) - 3, 1), len(words)):
            if state := _STATES.get("".join(words[cut:])):
                readings.append((search_key(" ".join(words[:cut])), state))
        # "Boulder CO" names a state; only "Story Co" abbreviates County.
        found = [row for key, state in readings[1:] for row in self._by_key(key, state, most)]
        if words and not (words[-1] == "co" and any(exact for exact, _, _ in found)):
            found += self._by_key(*readings[0], most)
        key, state = readings[-1]
        if not found and len(key) > 3:
            known = gazetteer().keys_like(key) + [k for row in self._region_keys for k in row[:2]]
            for guess in difflib.get_close_matches(key, set(known), 3, 0.8):
                found += [(False, *row[1:]) for row in self._by_key(guess, state, most) if row[0]]
        return found

    def _by_key(self, key: str, state: str | None, most: int) -> list[_Candidate]:
        found: list[_Candidate] = []
        for place_key, place in gazetteer().starting_with(key, state, most):
            shortened = place_key == f"{key}city" and place.population > _LARGE_CITY
            found.append((place_key == key or shortened, place.population + 2, place))
        for full, short, index in self._keys():
            region = self._atlas.regions[index]
            inside = region.kind != "county" and len(key) > 3 and key in full
            inside = inside and _begins_a_word(key, region.name)
            if (full.startswith(key) or inside) and state in (None, region.code[:2]):
                weight = {"state": 10**9, "county": _COUNTY_WEIGHT}.get(region.kind, 1)
                found.append((key in (full, short), weight, index))
        return found

    def _keys(self) -> list[tuple[str, str, int]]:
        if not self._region_keys:
            self._region_keys = [
                (search_key(region.name), search_key(_SUFFIX.sub("", region.name)), index)
                for index, region in enumerate(self._atlas.regions)
                if not region.retired and self._atlas.find(region.code) == index
                if region.kind != "country"
            ]
        return self._region_keys


def _begins_a_word(key: str, name: str) -> bool:
    """So that Ames does not find St. James."""
    words = words_of(name)
    return any(search_key(" ".join(words[first:])).startswith(key) for first in range(len(words)))


def area_code(text: str) -> str | None:
    """A UGC, a SAME code or a state's letters, in the form that settings keep."""
    code = re.sub(r"[\s-]", "", text).upper()
    code = states.ugc_for_same(code) or code
    if UGC.fullmatch(code):
        return code
    return code if code in states.LAND else None


def read_coordinates(text: str) -> tuple[float, float] | None:
    """Latitude and longitude, signed or lettered."""
    if not (match := _COORDINATES.fullmatch(text.strip())):
        return None
    latitude, longitude = (
        -abs(float(number)) if (letter or "").upper() in ("S", "W") else float(number)
        for number, letter in (match.group(1, 2), match.group(3, 4))
    )
    return (latitude, longitude) if abs(latitude) <= 90 and abs(longitude) <= 180 else None
