"""Under Wine the tests borrow servers and tools from the Linux machine that Wine runs on."""

import ctypes
import os
import shlex
import tempfile
from pathlib import Path

from tests.support.rig import until
from tests.support.systems import WINE

_BORROWED = ("mosquitto", "mosquitto_passwd", "pdftotext", "prosody")
# Wine can start a Linux program, but can neither wait for it nor end it. This script does both.
_KEEPER = """
export PATH=/usr/bin:/bin
cd {folder}
{command} >output 2>errors </dev/null &
while [ -e wanted ] && kill -0 $! && kill -0 {runner}; do sleep 0.1; done 2>/dev/null
kill -9 $! 2>/dev/null
wait $! 2>/dev/null
echo $? >status.new
mv status.new status
"""


def borrowed(program):
    """Its place on the Linux machine, if the tests are to use that one."""
    if WINE and program in _BORROWED:
        for folder in ("/usr/bin", "/usr/sbin"):
            if Path(f"Z:{folder}/{program}").exists():
                return f"{folder}/{program}"
    return None


def native_path(path):
    """As a borrowed program must be given it."""
    if not WINE:
        return str(path)
    convert = ctypes.windll.kernel32.wine_get_unix_file_name
    convert.restype = ctypes.c_char_p
    return convert(str(path)).decode()


class BorrowedProcess:
    """As much of subprocess.Popen as the tests need."""

    def __init__(self, command):
        import _winapi

        self._folder = Path(tempfile.mkdtemp())
        (self._folder / "wanted").touch()
        words = [native_path(word) if isinstance(word, Path) else word for word in command]
        keeper = self._folder / "keeper.sh"
        script = _KEEPER.format(
            folder=shlex.quote(native_path(self._folder)),
            command=shlex.join(words),
            runner=os.environ["WEATHERNODE_WINE_PID"],  # Set by installers/wine.py.
        )
        keeper.write_bytes(script.encode())
        line = rf'Z:\bin\sh "{native_path(keeper)}"'
        _winapi.CreateProcess(r"Z:\bin\sh", line, None, None, False, 0, None, None, None)

    def kill(self):
        (self._folder / "wanted").unlink(missing_ok=True)

    def wait(self):
        until((self._folder / "status").exists, "a Linux program ending")
        return int((self._folder / "status").read_text())

    def output(self):
        assert self.wait() == 0, (self._folder / "errors").read_text()
        return (self._folder / "output").read_text("utf-8")
