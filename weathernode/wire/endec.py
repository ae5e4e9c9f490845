"""The serial output of an EAS decoder, such as a Sage ENDEC, in any of its modes."""

import re
from dataclasses import dataclass

from weathernode.wire.same import LONGEST_HEADER, Header, find_headers

# Output that has paused for this long is over.
_PAUSE_S = 5.0
# A header's sender has no fixed end, so it is whole only once something has come after it.
_AFTER_HEADER = re.compile(r"[^ -~]|.{9}")
_SIGN_OF_ALERT = re.compile(r"ZCZC|ENDECSTART|has issued", re.I)
# Text, and the preamble and padding of a burst.
_EXPECTED = bytes([0, 9, 10, 13, 0xAB, *range(32, 127)])
_LEAST_NOISE_BYTES = 20


@dataclass(frozen=True, slots=True)
class Unreadable:
    # Otherwise it was words about an alert, with no whole header.
    is_noise: bool


@dataclass(slots=True)
class _Spell:
    """Output with no pause in it."""

    last_s: float = 0.0
    size: int = 0
    strange: int = 0
    mentions_alert: bool = False
    # Each is sent up to three times.
    last_header: Header | None = None


class EndecReader:
    def __init__(self) -> None:
        self._text = ""
        self._spell = _Spell()

    def feed(self, data: bytes, now_s: float) -> list[Header | Unreadable]:
        """Call this with no data too, whenever the port has been quiet for a moment."""
        spell = self._spell
        self._text += data.decode("latin-1")
        if data:
            spell.last_s = now_s
            spell.size += len(data)
            spell.strange += len(data.translate(None, _EXPECTED))
            spell.mentions_alert |= _SIGN_OF_ALERT.search(self._text) is not None
        results: list[Header | Unreadable] = []
        for header in self._take_headers(is_quiet=not data):
            if header != spell.last_header:
                results.append(header)
            spell.last_header = header
        is_over = spell.size > 0 and now_s - spell.last_s >= _PAUSE_S
        is_noise = spell.strange >= max(_LEAST_NOISE_BYTES, spell.size // 4)
        if spell.last_header is None and (is_noise or (is_over and spell.mentions_alert)):
            results.append(Unreadable(is_noise))
        if is_over:
            self._text = ""
        if is_over or is_noise:
            self._spell = _Spell()
        return results

    def _take_headers(self, is_quiet: bool) -> list[Header]:
        headers, end = [], 0
        for header in find_headers(self._text):
            header_end = self._text.index(header.text, end) + len(header.text)
            if is_quiet or _AFTER_HEADER.match(self._text, header_end):
                headers.append(header)
                end = header_end
        self._text = self._text[end:][-2 * LONGEST_HEADER :]
        return headers
