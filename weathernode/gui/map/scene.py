"""Draws a scene into an image. This is slow, so it never runs on the window's thread."""

from PySide6.QtGui import QImage

from weathernode._cartography import layers
from weathernode._cartography.layers.boundaries import COUNTIES_FROM_ZOOM as COUNTIES_FROM
from weathernode._cartography.scene import Mark, Scene
from weathernode.gui.map._qt_sheet import QtSheet
from weathernode.gui.map.camera import Camera
from weathernode.gui.map.paths import RegionPaths, give_way

__all__ = ["COUNTIES_FROM", "Mark", "Scene", "draw_scene"]


def draw_scene(scene: Scene, camera: Camera, paths: RegionPaths, ratio: float = 1) -> QImage:
    with QtSheet(camera, paths.atlas, scene.size, give_way, ratio) as sheet:
        image = sheet.new_image()
        layers.draw_all(sheet, scene)
    return image
