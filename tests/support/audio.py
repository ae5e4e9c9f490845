"""Listens to a PulseAudio null sink."""

import contextlib
import socket
import subprocess
import threading
import time

import numpy as np

RATE = 16_000
SLICE = RATE // 100


class Recorder:
    def __init__(self, address):
        """`address` is the sound server's, or under Wine a port that streams the sink."""
        self._process = self._link = None
        if isinstance(address, int):
            self._link = socket.create_connection(("127.0.0.1", address))
            self._stream = self._link.makefile("rb")
        else:
            command = ["parec", "-s", address, "-d", "desk.monitor", "--raw", "--format=s16le"]
            command += [f"--rate={RATE}", "--channels=1", "--latency-msec=10"]
            self._process = subprocess.Popen(command, stdout=subprocess.PIPE)
            self._stream = self._process.stdout
        # For each hundredth of a second: when it came, and its strongest pitch, or 0 for silence.
        self.slices = []
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self):
        with contextlib.suppress(OSError), self._stream as stream:
            while len(data := stream.read(2 * SLICE)) == 2 * SLICE:
                samples = np.frombuffer(data, "<i2").astype(float)
                pitch = max(int(np.abs(np.fft.rfft(samples)).argmax()) * 100, 1)
                self.slices.append((time.monotonic(), pitch if samples.std() > 300 else 0))

    def bursts(self, gap=60):
        """The pitches of each run of sound. Runs are parted by `gap` silent slices."""
        runs, quiet = [], gap
        for _, pitch in list(self.slices):
            if pitch:
                runs += [[]] * (quiet >= gap)
                runs[-1].append(pitch)
            quiet = 0 if pitch else quiet + 1
        return runs

    def quiet_for(self, seconds):
        count = int(seconds * 100)
        return len(self.slices) >= count and not any(pitch for _, pitch in self.slices[-count:])

    def close(self):
        if self._link:
            self._link.shutdown(socket.SHUT_RDWR)
            self._link.close()
        else:
            self._process.kill()
            self._process.wait()
