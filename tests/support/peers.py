"""The programs that we measure against, which installers/bootstrap.py puts beside the venv."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest


def peer_folder(name):
    folder = Path(sys.prefix, "peers", name)
    if not folder.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return folder


def byte_blaster(scratch):
    """A folder to import it from. It is written for Python 3.12, for its type aliases alone."""
    shutil.copytree(peer_folder("byteblaster") / "byteblaster", scratch / "byteblaster")
    for path in scratch.glob("byteblaster/**/*.py") if sys.version_info < (3, 12) else ():
        path.write_text(re.sub(r"(?m)^type (\w+ =)", r"\1", path.read_text("utf-8")), "utf-8")
    return scratch
