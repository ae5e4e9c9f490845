"""The real program, in a process of its own."""

import json
import subprocess
import sys
import threading
import time

from tests.support.rig import until


class Running:
    def __init__(self, *arguments, program=(sys.executable, "-m", "weathernode"), environment=None):
        self.process = subprocess.Popen(
            [*program, "--json", *map(str, arguments)], stdout=subprocess.PIPE, env=environment
        )
        self.notices = []
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        with self.process.stdout as lines:
            for line in lines:
                if line.endswith(b"\n"):
                    self.notices.append(json.loads(line) | {"read_at": time.monotonic()})

    def changes(self, change):
        return [notice for notice in self.notices if notice["change"] == change]

    def wait_for(self, change, count=1):
        until(lambda: len(self.changes(change)) >= count, lambda: (change, self.notices))
        return self.changes(change)

    def close(self):
        self.process.kill()
        self.process.wait()
        self._reader.join()
