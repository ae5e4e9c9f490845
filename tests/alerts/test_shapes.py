"""Geometry in western longitudes."""

import shapely

from weathernode.alerts.shapes import same_outline, to_western


def test_the_aleutians_lie_on_one_plane_with_the_mainland():
    chain = to_western(shapely.LineString([(-179, 52), (173, 53)]))
    assert list(chain.coords) == [(-179, 52), (-187, 53)]


def test_outlines_given_exactly_must_agree_more_closely_than_rounded_ones():
    def triangle(west):
        return (((west, 42.0), (west + 0.5, 42.0), (west, 42.5)),)

    assert same_outline(triangle(-93.504), triangle(-93.5))
    assert same_outline(triangle(-93.504), triangle(-93.5042))
    assert not same_outline(triangle(-93.504), triangle(-93.501))
