"""Runs the drill with an installed WeatherNode. Usage: smoke_test.py PROGRAM"""

import json
import subprocess
import sys
import threading


def main(program: str) -> None:
    found = subprocess.check_output([program, "areas", "Ames, Iowa"], text=True)
    assert "IAC169" in found, found
    with subprocess.Popen(
        [program, "--demo", "--json"], stdout=subprocess.PIPE, text=True
    ) as drill:
        deadline = threading.Timer(90, drill.kill)
        deadline.start()
        notices = (json.loads(line) for line in drill.stdout)
        alarmed = any(n.get("alarm") and n["event"] == "Tornado Warning" for n in notices)
        deadline.cancel()
        drill.terminate()
    assert alarmed, "the drill raised no tornado warning"
    print("The drill ran.")


if __name__ == "__main__":
    main(sys.argv[1])
