"""Pictures, and their names."""

from tests.support.products import decode
from weathernode.products.images import image_title, short_name


def test_images_have_names():
    assert decode(b"GIF89a....;").kind == "image"
    assert (
        image_title(short_name("Z_QATA00KWBC_C_KWIN_1-3-RADSTHPL.GIF")) == "Radar: Southern Plains"
    )


def test_tropical_pictures_are_named_for_their_storm():
    assert image_title("AL09265D") == "Tropical: Atlantic storm 9 of 2026, track"
    assert image_title("EP1226WS") == "Tropical: eastern Pacific storm 12 of 2026, winds"
