"""The names of hazards."""

from weathernode.products.hazards import hazard


def test_hazards_that_are_not_on_the_map_have_names():
    assert [hazard(code).name for code in ("WC.Y", "QQ.W", "BZ.A")] == [
        "Wind Chill Advisory",
        "QQ Warning",
        "Blizzard Watch",
    ]
