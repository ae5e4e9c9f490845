"""Listens to a PulseAudio null sink."""

import subprocess
import threading
import time

import numpy as np

RATE = 16_000
SLICE = RATE // 100


class Recorder:
    def __init__(self, address):
        command = ["parec", "-s", address, "-d", "desk.monitor", "--raw", "--format=s16le"]
        command += [f"--rate={RATE}", "--channels=1", "--latency-msec=10"]
        self._process = subprocess.Popen(command, stdout=subprocess.PIPE)
        # For each hundredth of a second: when it came, and its strongest pitch, or 0 for silence.
        self.slices = []
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self):
        with self._process.stdout as stream:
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
        self._process.kill()
        self._process.wait()
