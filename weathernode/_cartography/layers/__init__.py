"""The layers of a map, each a module with a `draw(sheet, scene)`, from the bottom up."""

from collections.abc import Callable

from weathernode._cartography.layers import (
    areas,
    boundaries,
    highways,
    land,
    motion,
    own_files,
    own_places,
    polygons,
    reports,
    towns,
    waters,
)
from weathernode._cartography.scene import Scene
from weathernode._cartography.sheet import Sheet
from weathernode._cartography.viewport import Box

Layer = Callable[[Sheet, Scene], None]

_UNDER_RADAR: tuple[Layer, ...] = (
    land.draw,
    areas.draw_tints,
    waters.draw,
    areas.draw_hatching,
    polygons.draw_fills,
)
_OVER_RADAR: tuple[Layer, ...] = (
    highways.draw,
    boundaries.draw,
    own_files.draw,
    areas.draw_edges,
    own_places.draw_outlines,
    polygons.draw_outlines,
    motion.draw,
    reports.draw,
    own_places.draw_sites,
    towns.draw,
)


def draw_under_radar(sheet: Sheet, scene: Scene) -> None:
    for layer in _UNDER_RADAR:
        layer(sheet, scene)


def draw_radar(sheet: Sheet, scene: Scene) -> None:
    if scene.radar and scene.switches.radar:
        sheet.give_way()
        sheet.picture(
            scene.radar.pixels(sheet.view), Box(0, 0, sheet.view.width, sheet.view.height)
        )


def draw_over_radar(sheet: Sheet, scene: Scene) -> None:
    for layer in _OVER_RADAR:
        layer(sheet, scene)
    sheet.write_labels()


def draw_all(sheet: Sheet, scene: Scene) -> None:
    """A still picture."""
    draw_under_radar(sheet, scene)
    draw_radar(sheet, scene)
    draw_over_radar(sheet, scene)
    sheet.write_credits()
