"""The process that draws a map picture or prints a page for an output."""

import os
import sys
from pathlib import Path

import msgspec
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

from weathernode.geography.atlas import Atlas
from weathernode.geography.targets import build_coverage
from weathernode.gui.map.alert_map import bounds_of
from weathernode.gui.map.camera import LOWER_48, Camera
from weathernode.gui.map.paths import RegionPaths
from weathernode.gui.map.scene import Mark, Scene, draw_scene
from weathernode.gui.printing import print_page
from weathernode.gui.theme import LIGHT
from weathernode.outputs.message import MapPicture


class _Order(msgspec.Struct):
    picture: MapPicture | None = None
    png: str = ""
    subject: str = ""
    text: str = ""
    printer: str = ""
    pdf: str = ""


def render() -> int:
    order = msgspec.json.decode(sys.stdin.buffer.read(), type=_Order)
    if sys.platform == "linux":
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    _application = QApplication([])
    image = _draw(order.picture) if order.picture else None
    if order.png:
        failure = "" if image and image.save(order.png) else f"{order.png} cannot be written"
    else:
        failure = _print(order, image)
    print(failure, file=sys.stderr)
    return int(bool(failure))


def _draw(picture: MapPicture) -> QImage:
    atlas, mark = Atlas(), Mark(picture.colour, picture.polygons, picture.codes, picture.fire)
    targets = tuple(build_coverage(atlas, picture.areas[:50], ()).targets.values())
    camera = Camera.fitting(bounds_of(mark, atlas) or LOWER_48, 800, 520)
    return draw_scene(Scene(LIGHT, (mark,), targets), camera, RegionPaths(atlas))


def _print(order: _Order, image: QImage | None) -> str:
    """Returns what went wrong."""
    from PySide6.QtPrintSupport import QPrinter, QPrinterInfo

    if order.pdf:
        printer = QPrinter()
        printer.setOutputFormat(QPrinter.OutputFormat.PdfFormat)
        printer.setOutputFileName(order.pdf)
        print_page(printer, order.subject, order.text, image)
        return (
            ""
            if Path(order.pdf).exists()
            else f"the folder {Path(order.pdf).parent} cannot be written"
        )
    chosen = (
        QPrinterInfo.printerInfo(order.printer) if order.printer else QPrinterInfo.defaultPrinter()
    )
    if chosen.isNull():
        return (
            f"the printer {order.printer} was not found"
            if order.printer
            else "there is no default printer"
        )
    printer = QPrinter(chosen)
    print_page(printer, order.subject, order.text, image)
    return (
        "the printer reported an error"
        if printer.printerState() == QPrinter.PrinterState.Error
        else ""
    )
