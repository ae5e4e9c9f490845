"""A recording of a QBT stream."""

import pytest

from tests.support.products import T0, frames, zipped
from weathernode.wire.capture import read_capture
from weathernode.wire.files import File


@pytest.mark.parametrize("inverted", [False, True])
def test_each_file_comes_once_and_the_filler_never(inverted):
    sent = [(b"one", "A.TXT"), (b"idle", "FILLFILE.TXT"), (b"two", "B.TXT"), (b"one", "A.TXT")]
    stream = b"".join(frames(data, name, T0, inverted=inverted) for data, name in sent)
    assert read_capture(stream) == [File("A.TXT", b"one", T0), File("B.TXT", b"two", T0)]


def test_text_and_zips_are_not_recordings():
    assert read_capture(b"A storm is near Ames.") is None
    assert read_capture(zipped({"A.TXT": "inside"}) + frames(b"after it")) is None
