"""The windows. They subscribe to the station, and only draw.

PySide builds each type when it is first used, which is not safe while another thread runs: it can
crash or deadlock. So every Qt type is built here, before the station starts any. A module of Qt
that the windows come to need belongs in this list.
"""

import os

os.environ["PYSIDE6_OPTION_LAZY"] = "0"

from PySide6 import QtCore, QtGui, QtPrintSupport, QtWidgets  # noqa: F401
