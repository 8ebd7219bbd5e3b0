# SPDX-License-Identifier: GPL-3.0-or-later
"""The budget of a one-hour flight at one point a second, beside itur called for each point."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import itur
import yaml
from gnuradio.agchannel import Budget

POINTS = 3601
SCENARIO = {
    "frequency": "28 GHz",
    "environment": "sea",
    "ground": {"latitude": 34.177, "longitude": -119.235, "height": 20},
    "flight": {"line": {"distance": "2 km", "height": 800, "speed": 30, "duration": "1 h"}},
    "antennas": {"ground": {"pattern": "dish", "diameter": 0.6}, "aircraft": {"pattern": "blade"}},
    "radio": {"power": 40},
}
WEATHERS = {"given": {"rain_rate": 5, "cloud": "stratus"}, "from the maps": {"percentage": 0.1}}


def seconds(work: Callable[..., object], *args: object) -> float:
    start = time.perf_counter()
    work(*args)
    return time.perf_counter() - start


def whole_command(scenario: dict) -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "s.yml").write_text(yaml.dump(scenario))
        command = [sys.executable, "-m", "gnuradio.agchannel", "budget", "s.yml", "-o", "b.csv"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)


def main() -> None:
    gas = itur.models.itu676.gaseous_attenuation_slant_path
    peer = POINTS * seconds(gas, 28, 20, 7.5, 1013.25, 288.15, None, None, "exact")
    print("| Weather | Whole command (s) | Budget alone (s) | itur's layered gas / budget |")
    print("|---|---|---|---|")
    for name, weather in WEATHERS.items():
        scenario = SCENARIO | {"weather": weather}
        alone = seconds(Budget(scenario).against_time)
        whole = seconds(whole_command, scenario)
        print(f"| {name} | {whole:.1f} | {alone:.2f} | {peer / alone:.0f} |")


if __name__ == "__main__":
    main()
