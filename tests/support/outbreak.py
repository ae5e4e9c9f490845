"""An invented outbreak: 15 alerts on three counties and seven sites in central Iowa."""

from tests.support.products import EMERGENCY, T0, bulletin, minutes, order, warning, zone_event
from weathernode.geography.targets import Site

PLACES = {
    "areas": ("IAC169", "IAC015", "IAC153"),
    "sites": (
        Site("Ames High School", 42.04, -93.63),
        Site("Mary Greeley Medical Center, ER", 42.032, -93.611),
        Site("Jack Trice Stadium", 42.014, -93.636, 1),
        Site("County EOC", 42.02, -93.45),
        Site("Boone Hospital", 42.056, -93.89),
        Site("Bondurant Fire", 41.70, -93.46),
        Site("Iowa State Fairgrounds", 41.595, -93.55),
    ),
}
SHELTER = (
    "Take cover now. Go to a basement, or to an inner room on the lowest floor of a strong "
    "building. Keep away from windows. If you are outside, in a mobile home or in a vehicle, get "
    "to the nearest solid shelter and protect your head from flying debris."
)
_INDOORS = "Go indoors, to an inner room on the lowest floor, and keep away from windows."
_THREATS = {
    "TO.W": ("Damaging tornado.", "Roofs will be lost and mobile homes destroyed.", SHELTER),
    "SV.W": ("Strong gusts and large hail.", "Expect damage to roofs, cars and trees.", _INDOORS),
    "FF.W": ("Flash flooding.", "Creeks and underpasses will flood.", "Do not drive into water."),
}

MATRIX = """IAZ048-050900-
Ames-Story IA
42.00N  93.62W Elev. 955 ft

Date           05/04/26      Tue 05/05/26
CDT 3hrly     16 19 22 01 04 07 10 13 16 19
UTC 3hrly     21 00 03 06 09 12 15 18 21 00

Min/Max                      -2         101
Wind spd       5  5 10 10 12  8  8 20 25 15
Clouds        OV OV OV OV SC SC CL CL CL FW
PoP 12hr                    100           0
Snow           D  D  L

$$
"""


def storm(hazard, etn, ugc, west, south, tags, length=40, at=T0):
    """Its storm starts at (west, south), in hundredths of a degree, and heads northeast."""
    corners = [
        (south - 3, west - 2),
        (south + 4, west + 2),
        (south + 17, west - 24),
        (south + 4, west - 29),
    ]
    danger, impact, action = _THREATS[hazard]
    motion = f"TIME...MOT...LOC {at:%H%M}Z 245DEG 30KT {south + 1} {west - 2}\n\n"
    text = warning(
        at=at,
        hazard=hazard,
        etn=etn,
        ugc=ugc,
        end=at + minutes(length),
        polygon=" ".join(f"{y} {x}" for y, x in corners),
        tags=tags if hazard == "FF.W" else motion + tags,
        words=(
            "* At 510 PM CDT, the storm was southwest of town, moving northeast at 35 mph.\n\n"
            f"  HAZARD...{danger}\n\n  SOURCE...Trained spotters.\n\n  IMPACT...{impact}"
        ),
    )
    return text.replace("Go to a basement.", action)


def outbreak():
    radar, zones = "TORNADO...RADAR INDICATED\nMAX HAIL SIZE...1.00 IN", "IAZ047-048-060"
    gusts = "MAX HAIL SIZE...{} IN\nMAX WIND GUST...{} MPH"
    later = T0 + minutes(300)
    return [
        zone_event("TO.A", "IAC015-153-169", etn=201, end=later),
        zone_event("FA.A", zones, etn=3, end=later),
        zone_event("WI.Y", zones, etn=4, end=later, words="* WHAT...South winds of 30 mph."),
        zone_event("FA.Y", "IAC153", etn=5, end=later),
        storm("TO.W", 67, "IAC015-169", 9376, 4197, f"{EMERGENCY}\nMAX HAIL SIZE...2.00 IN", 48),
        storm(
            "TO.W",
            68,
            "IAC153",
            9381,
            4166,
            "TORNADO...OBSERVED\nTORNADO DAMAGE THREAT...CONSIDERABLE",
            46,
        ),
        storm(
            "SV.W",
            90,
            "IAC153",
            9366,
            4163,
            "THUNDERSTORM DAMAGE THREAT...DESTRUCTIVE\n" + gusts.format("2.75", 80),
            36,
        ),
        storm("TO.W", 69, "IAC015", 9406, 4199, radar, 38),
        storm("TO.W", 70, "IAC169", 9352, 4187, radar, 33),
        storm("SV.W", 91, "IAC015", 9412, 4206, gusts.format("1.00", 60), 25),
        storm("SV.W", 92, "IAC169", 9354, 4206, gusts.format("1.75", 70), 30),
        storm("SV.W", 93, "IAC153", 9375, 4153, "TORNADO...POSSIBLE\n" + gusts.format("1.25", 60)),
        storm("FF.W", 20, "IAC169", 9366, 4195, "FLASH FLOOD...OBSERVED", 170),
        storm("FF.W", 21, "IAC153", 9372, 4155, "FLASH FLOOD...RADAR INDICATED", 150),
        order(
            event="Local Area Emergency",
            eventCode={"SAME": ["LAE"]},
            senderName="Story County Emergency Management",
            description="Power lines are down across Lincoln Way. Stay off the roads in west Ames.",
        ),
    ]


def forecast(at=T0):
    periods = (
        ".TONIGHT...Thunderstorms, some severe. Lows in the mid 50s. South winds 20 to 30\n"
        "mph. Chance of rain 90 percent.\n"
        ".TUESDAY...Partly sunny. Highs in the lower 70s. West winds 10 to 15 mph.\n"
        ".TUESDAY NIGHT...Clear. Lows around 45.\n"
        ".WEDNESDAY...Sunny. Highs in the upper 60s.\n"
        ".WEDNESDAY NIGHT...Cloudy with a 40 percent chance of showers. Lows 35 to 40.\n"
        ".THURSDAY...Snow likely. Highs in the mid 30s. Chance of snow 60 percent.\n"
    )
    return bulletin(
        f"IAZ047-048-060-{at + minutes(600):%d%H%M}-\n\n{periods}\n$$\n",
        at=at,
        awips="ZFPDMX",
        title="Zone Forecast Product",
    )


def observations(at=T0, ames="21017G26KT 7SM -TSRA BKN035CB 24/19"):
    return (
        f"SAUS70 KWBC {at:%d%H%M}\nMETAR\n"
        f"KDSM {at:%d%H%M}Z 19012KT 10SM SCT050 27/18 A2962 RMK AO2=\n"
        f"KAMW {at:%d%H%M}Z AUTO {ames} A2958 RMK\n     AO2 LTG DSNT W=\n"
    )
