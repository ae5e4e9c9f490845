"""Starting at login, in each system's own way."""

import contextlib
import os
import plistlib
import re
import subprocess
import sys
from pathlib import Path

from weathernode.runtime.processes import own_command


def set_start_at_login(enabled: bool, home: Path) -> None:
    """Raises OSError if the system will not have it."""
    command = own_command("--home", str(home))
    if sys.platform == "win32":
        import winreg

        run = r"Software\Microsoft\Windows\CurrentVersion\Run"
        with winreg.CreateKey(winreg.HKEY_CURRENT_USER, run) as key:
            if enabled:
                line = subprocess.list2cmdline(command)
                winreg.SetValueEx(key, "WeatherNode", 0, winreg.REG_SZ, line)
            else:
                with contextlib.suppress(FileNotFoundError):
                    winreg.DeleteValue(key, "WeatherNode")
    elif sys.platform == "darwin":
        agent = {"Label": "org.weathernode.desk", "ProgramArguments": command, "RunAtLoad": True}
        path = Path.home() / "Library/LaunchAgents/org.weathernode.desk.plist"
        _place(path, plistlib.dumps(agent) if enabled else None)
    else:
        words = " ".join(_desktop_word(word) for word in command)
        entry = f"[Desktop Entry]\nType=Application\nName=WeatherNode\nExec={words}\n"
        folder = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config")
        _place(folder / "autostart/weathernode.desktop", entry.encode() if enabled else None)


def _desktop_word(word: str) -> str:
    # The desktop entry format escapes twice: once for the argument, once for the value.
    quoted = re.sub(r'(["`$\\])', r"\\\1", word).replace("\\", "\\\\").replace("%", "%%")
    return f'"{quoted}"'


def _place(path: Path, content: bytes | None) -> None:
    if content is None:
        path.unlink(missing_ok=True)
    else:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
