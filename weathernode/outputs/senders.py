"""Delivers one message through one output. Every function here may block."""

import contextlib
import json
import logging
import re
import tempfile
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import msgspec

from weathernode.outputs.message import Message
from weathernode.runtime.logs import hide, redact
from weathernode.runtime.processes import ProgramError, own_command, own_environment, run_program
from weathernode.store.secrets import Secrets, output_secret
from weathernode.store.settings import Output

log = logging.getLogger(__name__)
_PROGRAM_S = 60.0
_PICTURE_S = 8.0


class DeliveryError(Exception):
    """Says why, without any secret."""


def send(output: Output, message: Message, secrets: Secrets) -> None:
    try:
        if output.kind == "message":
            _notify(output, message, secrets.get(output_secret(output.id)))
        elif output.kind == "printer":
            _print(output, message)
        else:
            _run(output, message)
    except (ProgramError, OSError) as error:
        raise DeliveryError(redact(str(error))) from None


def service_for(url: str) -> Any:
    """Raises DeliveryError if Apprise cannot use the address."""
    import apprise

    hide(url, *(part for part in re.split(r"[/:@?&=]", url) if len(part) >= 16))
    if not url:
        raise DeliveryError("its address has not been entered on this desk; edit the output")
    # Addresses that name no service would otherwise be printed, secret and all.
    logging.getLogger("apprise").addHandler(logging.NullHandler())
    if (service := apprise.Apprise.instantiate(url)) is None:
        raise DeliveryError(
            f"the {url.partition(':')[0][:12]} address is not one that Apprise can use"
        )
    hide(getattr(service, "password", None) or "")
    return service


def _notify(output: Output, message: Message, url: str) -> None:
    import apprise

    service = service_for(url)
    text = message.short if output.length == "short" else message.long
    # A text message has room for little, and its subject would only repeat its start.
    brief = len(text) > service.body_maxlen and service.body_maxlen < 500
    wanted = output.map_picture and service.attachment_support
    with _picture(message) if wanted else contextlib.nullcontext() as picture:
        result = apprise.Apprise(service).notify(
            body=message.short if brief else text,
            title=message.subject if service.title_maxlen else "",
            notify_type=apprise.NotifyType.WARNING,
            body_format=apprise.NotifyFormat.TEXT,
            attach=str(picture) if picture else None,
            interpret_escapes=False,
        )
    with result:
        if not result:
            said = [entry.message for entry in result.logs() if entry.level in ("WARNING", "ERROR")]
            raise DeliveryError(redact(said[0][:300] if said else "the service did not accept it"))


@contextlib.contextmanager
def _picture(message: Message) -> Iterator[Path | None]:
    """The message matters more than its map, so any failure here only leaves the map out."""
    with contextlib.ExitStack() as stack:
        path = None
        try:
            if message.picture:
                path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "map.png"
                _render({"picture": message.picture, "png": str(path)}, _PICTURE_S)
        except (ProgramError, OSError) as error:
            log.warning("no map picture: %s", error)
            path = None
        yield path


def _print(output: Output, message: Message) -> None:
    job = {"picture": message.picture, "subject": message.subject, "text": message.long}
    if output.pdf_folder:
        # Named by the time alone: feed text never chooses a path.
        name = f"alert-{datetime.now(UTC):%Y%m%d-%H%M%S-%f}.pdf"
        job["pdf"] = str(Path(output.pdf_folder).expanduser() / name)
    _render(job | {"printer": output.printer}, _PROGRAM_S)


def _render(job: dict[str, Any], timeout_s: float) -> None:
    """In a process of its own, which works without a window and cannot stall one."""
    command, data = own_command("helper", "render"), msgspec.json.encode(job)
    try:
        run_program(command, data, timeout_s, own_environment())
    except ProgramError as error:
        raise ProgramError(re.sub(r"^.*? failed with status \d+: ", "", str(error))) from None


def _run(output: Output, message: Message) -> None:
    if not output.program:
        raise DeliveryError("no program has been chosen")
    data = json.dumps(message.record).encode() + b"\n"
    run_program([output.program, *output.arguments], data, _PROGRAM_S)
