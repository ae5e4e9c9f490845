"""The windows. They subscribe to the station, and only draw.

PySide builds each type when it is first used, which is not safe while another thread runs: it can
crash or deadlock. So every Qt type is built here, before the station starts any. A module of Qt
that the windows come to need belongs in this list.
"""

import builtins
import os

os.environ["PYSIDE6_OPTION_LAZY"] = "0"

from PySide6 import QtCore, QtGui, QtPrintSupport, QtWidgets  # noqa: F401

# For its `__feature__` option, which we do not use, PySide reads and keeps the source of every
# module that is imported after it (PYSIDE-2029). That costs megabytes, and slows each import.
builtins.__import__ = vars(builtins).get("__orig_import__", builtins.__import__)
