"""Any one file to its products, by content and never by name."""

import hashlib
from dataclasses import replace
from datetime import datetime

from weathernode import limits
from weathernode.products.bulletin import read_bulletin
from weathernode.products.graphics import graphic_identifier, is_graphic, read_graphic
from weathernode.products.heading import read_heading, split_products
from weathernode.products.images import is_image, is_whole_image
from weathernode.products.model import Product
from weathernode.products.text import is_text, read_text, tidy
from weathernode.products.times import time_in_name
from weathernode.products.web_alerts import read_alert, split_alerts
from weathernode.wire.files import File


def decode_file(
    file: File, now: datetime | None = None, received: datetime | None = None
) -> list[Product]:
    """Raises ValueError for a file that is empty, past a limit, or broken JSON.

    Products are dated by `received`, or else the time in the file's name or frames, or else `now`.
    """
    data, received = file.data, received or time_in_name(file.name) or file.stamp or now
    sha256 = hashlib.sha256(data).hexdigest()
    if is_image(data) or is_graphic(data) or not is_text(data):
        return [
            _read_binary(Product(file.name, "other", sha256, sha256[:32], data, issued=received))
        ]
    text = read_text(data)
    if text.lstrip().startswith("{"):
        return [read_alert(feature, file.name, sha256) for feature in split_alerts(text)]
    if file.partial:
        text = _without_cut_ending(text)
    parts = [part for part in split_products(text) if part.strip()]
    if not parts:
        raise ValueError("the file is empty")
    if len(parts) > limits.PRODUCTS_PER_FILE:
        raise limits.LimitError(f"past the limit of {limits.PRODUCTS_PER_FILE:,} products")
    products, codes = [], 0
    for part in parts:
        products.append(read_bulletin(tidy(part), file.name, sha256, received, file.partial))
        codes += sum(len(segment.ugc) for segment in products[-1].segments)
        if codes > limits.CODES_PER_FILE:
            raise limits.LimitError(f"past the limit of {limits.CODES_PER_FILE:,} UGC codes")
    return products


def _without_cut_ending(text: str) -> str:
    """Half a polygon would unwarn places, so it goes with the last, broken line."""
    text = text.rpartition("\n")[0]
    before, found, rest = text.rpartition("LAT...LON")
    return before if found and "..." not in rest and "$$" not in rest else text


def _read_binary(product: Product) -> Product:
    data = product.data
    if is_image(data):
        cut = () if is_whole_image(data) else ("the image is cut short",)
        return replace(product, kind="image", problems=cut)
    if not is_graphic(data):
        return replace(product, problems=("not a text product, image or graphic",))
    problems: list[str] = []
    drawing = read_graphic(data, problems)
    identifier = tidy(read_text(graphic_identifier(data).replace(b"\x01", b"")))
    heading = read_heading(identifier)
    return replace(
        product,
        kind="graphic",
        text=identifier,
        office=heading.office if heading else None,
        awips_id=heading.awips_id if heading else None,
        drawing=drawing,
        problems=tuple(problems),
    )
