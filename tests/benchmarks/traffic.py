"""Invented national traffic."""

import functools
import random

from tests.support.products import bulletin, minutes, segment, warning
from weathernode.geography.atlas import Atlas, is_marine

_WORDS = [
    f"{a}{b}"
    for a in ["rain", "snow", "wind", "cloud", "front", "ridge", "storm", "flood", "frost", "hail"]
    for b in range(300)
]
_ZONE_HAZARDS = ("WS.W", "WW.Y", "HT.Y", "WI.Y", "FA.A", "FZ.W", "FG.Y")


@functools.cache
def regions(kind):
    """Codes and label points, outside Iowa."""
    atlas = Atlas()
    return [
        (region.code, *atlas.label_points[n])
        for n, region in enumerate(atlas.regions)
        if region.kind == kind
        and not (region.retired or is_marine(region.code) or region.code[:2] == "IA")
        if atlas.label_points[n][0] > -125 and atlas.label_points[n][1] > 24
    ]


def prose(chance, lines):
    return "\n".join(" ".join(chance.choices(_WORDS, k=8)) for _ in range(lines))


def event(number, at, life=45):
    """A storm with a polygon, or a long event over several zones."""
    chance = random.Random(number)
    details = {
        "office": f"K{number // 9000 % 1000:03}",
        "etn": number % 9000,
        "end": at + minutes(life),
        "words": prose(chance, 20),
    }
    if number % 3:
        first = chance.randrange(len(regions("zone")) - 5)
        codes = "-".join(code for code, _, _ in regions("zone")[first : first + 5])
        return warning(
            at,
            "WSWXXX",
            hazard=chance.choice(_ZONE_HAZARDS),
            ugc=codes,
            polygon="",
            tags="",
            **details,
        )
    code, x, y = chance.choice(regions("county"))
    corners = " ".join(
        f"{(y + dy) * 100:.0f} {-(x + dx) * 100:.0f}"
        for dx, dy in ((0, 0), (0.3, 0.1), (0.3, 0.3), (-0.1, 0.2))
    )
    return warning(
        at,
        "SVRXXX",
        hazard=chance.choice(("SV.W", "TO.W", "FF.W")),
        ugc=code,
        polygon=corners,
        **details,
    )


def product(number, at, lines=25):
    """One in ten is a hazard."""
    if number % 10 == 0:
        return event(number // 10, at)
    chance = random.Random(number)
    zones = chance.sample(regions("zone"), 2)
    parts = (
        segment(
            code, hazard="", end=at + minutes(360), polygon="", tags="", words=prose(chance, lines)
        )
        for code, _, _ in zones
    )
    return bulletin(*parts, at=at, awips="ZFPXXX", title="Zone Forecast")


def texts(options, count, at):
    if options.products:
        return [
            path.read_bytes()
            for path in sorted(options.products.rglob("*"))
            if path.suffix.lower() == ".txt"
        ]
    return [product(number, at).encode() for number in range(count)]
