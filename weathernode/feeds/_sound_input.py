"""Reads a sound input through Qt. Only the capture process imports this."""

from typing import BinaryIO

from PySide6.QtCore import QCoreApplication, QTimer
from PySide6.QtMultimedia import QAudioDevice, QAudioFormat, QAudioSource, QMediaDevices

_READ_EVERY_MS = 50
# Qt's own holds a quarter of a second. It drops what a sound server sends beyond that in one go,
# and a few lost samples spoil a header.
_BUFFER_MICROSECONDS = 5_000_000


def input_names() -> list[str]:
    _application = QCoreApplication([])
    return [device.description() for device in QMediaDevices.audioInputs()]


def capture(name: str | None, rate: int, output: BinaryIO, other_names: list[str]) -> str:
    """Copies samples to `output` for as long as it can, and then returns the cause.

    With no name it reads the default input. `other_names` are inputs that Qt does not know.
    """
    application = QCoreApplication([])
    device = _find(name)
    if device is None:
        return _why_missing(name, other_names)
    layout = QAudioFormat()
    layout.setSampleRate(rate)
    layout.setChannelCount(1)
    layout.setSampleFormat(QAudioFormat.SampleFormat.Int16)
    source = QAudioSource(device, layout)
    source.setBufferSize(layout.bytesForDuration(_BUFFER_MICROSECONDS))
    stream = source.start()
    if stream is None:
        return f"the sound input {device.description()} cannot be opened; is it in use or denied?"

    def copy() -> None:
        output.write(stream.readAll().data())
        output.flush()
        if source.error().name not in ("NoError", "UnderrunError"):
            application.quit()

    def leave_if_unplugged() -> None:
        # The system would move us to some other input, perhaps a microphone in the room.
        if device not in QMediaDevices.audioInputs():
            application.quit()

    devices = QMediaDevices()
    devices.audioInputsChanged.connect(leave_if_unplugged)
    timer = QTimer(interval=_READ_EVERY_MS)
    timer.timeout.connect(copy)
    timer.start()
    application.exec()
    return f"the sound input {device.description()} was unplugged or failed"


def _find(name: str | None) -> QAudioDevice | None:
    """By its whole name or the system's, or else by a part of its name that no other has."""
    devices = QMediaDevices.audioInputs()
    if name is None:
        return max(devices, key=lambda device: device.isDefault(), default=None)
    for device in devices:
        if name in (device.description(), bytes(device.id().data()).decode(errors="replace")):
            return device
    similar = [device for device in devices if name.lower() in device.description().lower()]
    return similar[0] if len(similar) == 1 else None


def _why_missing(name: str | None, other_names: list[str]) -> str:
    names = [device.description() for device in QMediaDevices.audioInputs()] + other_names
    if name is None or not names:
        return "no sound input was found; is it plugged in?"
    return f"the sound input {name} was not found; this computer has {', '.join(names)}"
