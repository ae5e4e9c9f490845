"""Makes what a Weather Radio would send. None of it is ever played through a speaker."""

import io
import subprocess
import wave

import numpy as np

RATE = 22_050
BAUD = 520 + 5 / 6
TORNADO = "ZCZC-WXR-TOR-019169-019015+0045-1242210-KDMX/NWS-"
PEAK = 0.25


def header_at(time, event="TOR", places=("019169",)):
    return f"ZCZC-WXR-{event}-{'-'.join(places)}+0045-{time:%j%H%M}-KDMX/NWS-"


def silence(seconds, rate=RATE):
    return np.zeros(int(seconds * rate))


def burst(text, rate=RATE, speed=1.0, wander=0.0):
    """`speed` is the encoder's clock against a true one, and `wander` how far that swings."""
    data = np.frombuffer(b"\xab" * 16 + text.encode("latin-1"), np.uint8)
    bits = np.unpackbits(data, bitorder="little")
    times = np.arange(int(1.1 * len(bits) / BAUD * rate)) / rate
    clock = np.cumsum(BAUD * (speed + wander * np.sin(2 * np.pi * times / 2)) / rate)
    clock = clock[clock < len(bits)]
    return PEAK * np.sin(2 * np.pi * (3 + bits[clock.astype(int)]) * clock)


def bursts(*texts, rate=RATE, **details):
    """Each after a second of silence. The sound ends with the last bit."""
    return np.concatenate(
        [part for text in texts for part in (silence(1, rate), burst(text, rate, **details))]
    )


def tone(seconds, *pitches):
    times = np.arange(int(seconds * RATE)) / RATE
    return PEAK * np.mean([np.sin(2 * np.pi * pitch * times) for pitch in pitches], axis=0)


def babble(seconds, seed=0):
    """Syllables of a buzzing voice, with the rhythm and the low pitch of speech."""
    times = np.arange(int(seconds * RATE)) / RATE
    turns = np.cumsum(130 + 25 * np.sin(2 * np.pi * 0.7 * times + seed)) / RATE
    voice = sum(np.sin(2 * np.pi * n * turns) / n for n in range(2, 16))
    return PEAK * voice * np.sin(2 * np.pi * 1.7 * times) ** 2


def static(seconds, seed=0, level=0.2):
    return np.random.default_rng(seed).normal(0, level, int(seconds * RATE))


def with_noise(sound, decibels, rng):
    """White noise from 0 to 11 kHz, this far below a burst."""
    return sound + rng.normal(0, PEAK / np.sqrt(2) * 10 ** (-decibels / 20), len(sound))


def broadcast(header, speech_s=4, pitches=(1050,)):
    opening = [bursts(*[header] * 3), silence(1), tone(3, *pitches), silence(1)]
    return np.concatenate([*opening, babble(speech_s), bursts(*["NNNN"] * 3), silence(1)])


def pcm(sound):
    return (np.clip(sound, -1, 1) * 32767).astype("<i2").tobytes()


def wav(sound, rate=RATE):
    contents = io.BytesIO()
    with wave.open(contents, "wb") as file:
        file.setparams((1, 2, rate, 0, "NONE", ""))
        file.writeframes(pcm(sound))
    return contents.getvalue()


def add_null_sink(address):
    """One called radio, so that the station's own alarms are not mixed into it."""
    for module in (
        "module-null-sink sink_name=radio norewinds=1",
        "module-remap-source master=radio.monitor source_properties=device.description=Scanner",
    ):
        command = ["pactl", "-s", address, "load-module", *module.split()]
        subprocess.run(command, check=True, capture_output=True)


def play(address, sound):
    """Into that null sink, which has no speaker."""
    command = ["pacat", "-s", address, "-d", "radio", "--raw", "--format=s16le", "--channels=1"]
    subprocess.run([*command, f"--rate={RATE}"], input=pcm(sound), check=True)
