"""Marks for tests that only some systems can run."""

import ctypes
import sys

import pytest

WINDOWS = sys.platform == "win32"
WINE = WINDOWS and hasattr(ctypes.windll.ntdll, "wine_get_version")

windows_only = pytest.mark.skipif(not WINDOWS, reason="for Windows")
posix_only = pytest.mark.skipif(WINDOWS, reason="for Linux and macOS")
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="for Linux")
needs_a_voice = pytest.mark.skipif(WINE, reason="Wine has no voice")
