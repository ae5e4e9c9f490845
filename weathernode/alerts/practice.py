"""A practice alarm for the user's own places, written as a real product would be."""

from datetime import datetime, timedelta

from weathernode.alerts.coverage import Coverage
from weathernode.products.bulletin import read_bulletin
from weathernode.products.model import Product

# Name: AWIPS category, VTEC hazard, tags.
PRACTICES = {
    "Tornado Warning": ("TOR", "TO.W", ""),
    "Tornado Emergency": (
        "TOR",
        "TO.W",
        "TORNADO...OBSERVED\nTORNADO DAMAGE THREAT...CATASTROPHIC",
    ),
    "Severe Thunderstorm Warning": ("SVR", "SV.W", ""),
    "Flash Flood Warning": ("FFW", "FF.W", ""),
    "Tornado Watch": ("WCN", "TO.A", ""),
    "Hazardous Materials Warning": ("HMW", "", ""),
}
PRACTICE_LIFE = timedelta(minutes=15)


def practice_product(name: str, coverage: Coverage, now: datetime) -> Product:
    category, hazard, tags = PRACTICES[name]
    codes = {
        f"{target.id[:2]}CALL" if target.whole_state else code
        for target in coverage.targets.values()
        for code in (sorted(target.codes)[:1] if target.is_site else [target.id])
    }
    end = now + PRACTICE_LIFE
    # Numbers from 9000 are never those of real events.
    number = 9000 + int(now.timestamp()) % 1000
    lines = [
        f"WOUS99 DRIL {now:%d%H%M}",
        f"{category}DRL",
        *(f"{code}-" for code in sorted(codes)),
        f"{end:%d%H%M}-",
        f"/O.NEW.DRIL.{hazard}.{number}.{now:%y%m%dT%H%MZ}-{end:%y%m%dT%H%MZ}/" if hazard else "",
        f"...DRILL...PRACTICE {name.upper()}...\n",
        f"This is drill {number}, started at this desk. There is no emergency.\n",
        "PRECAUTIONARY/PREPAREDNESS ACTIONS...\n",
        "This is only a drill. Practise what you would do for the real thing.\n",
        f"&&\n{tags}\n$$\n",
    ]
    return read_bulletin("\n".join(lines), "DRILL.TXT", "", now)
