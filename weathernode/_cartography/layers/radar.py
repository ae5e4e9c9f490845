"""Radar, which comes ready to lay over the ground."""

from weathernode._cartography.scene import Scene
from weathernode._cartography.sheet import Sheet
from weathernode._cartography.viewport import Box


def draw(sheet: Sheet, scene: Scene) -> None:
    if scene.radar and scene.switches.radar:
        sheet.give_way()
        whole_sheet = Box(0, 0, sheet.view.width, sheet.view.height)
        sheet.picture(scene.radar.pixels(sheet.view), whole_sheet)
        if caption := scene.radar.caption(sheet.view):
            sheet.credits.append(caption)
