"""The bundled highways: straight from junction to junction, and only to get one's bearings."""

from weathernode._cartography.colours import blend
from weathernode._cartography.line_pack import bundled_lines
from weathernode._cartography.scene import Scene
from weathernode._cartography.sheet import Pen, Sheet

_CREDIT = "Highways © OpenStreetMap contributors"
_FROM_ZOOM, _BOLD_FROM_ZOOM = 70, 450
# Closer than this, they would put a road on the wrong side of a warning's edge.
_UNTIL_ZOOM = 4000


def draw(sheet: Sheet, scene: Scene) -> None:
    if not (scene.switches.roads and _FROM_ZOOM <= sheet.zoom <= _UNTIL_ZOOM):
        return
    highways = bundled_lines("highways").in_view("highways", sheet.view)
    if len(highways):
        pen = Pen(scene.theme.road, 1.6)
        if sheet.zoom < _BOLD_FROM_ZOOM:
            pen = Pen(blend(pen.colour, scene.theme.land, 0.45 + sheet.zoom / _BOLD_FROM_ZOOM / 2))
        sheet.stroke(highways, pen)
        sheet.credits.append(_CREDIT)
