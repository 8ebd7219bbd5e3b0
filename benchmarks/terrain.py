# SPDX-License-Identifier: GPL-3.0-or-later
"""What terrain and buildings cost the emulator and the budget, in CPU time.

The real files are looked for in AGCHANNEL_FIELD_DATA, as the tests do.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import yaml
from gnuradio import agchannel, blocks, gr

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("AGCHANNEL_FIELD_DATA", ROOT.parent / "shared/data")) / "terrain"
RATE, SECONDS, ROUNDS = 20e6, 10, 9
HILLS = agchannel.Scenario(ROOT / "examples/scenarios/hills.yml")
NICE = {
    "frequency": "968 MHz",
    "environment": "suburban",
    "ground": {"latitude": 43.7384, "longitude": 7.4246, "elevation": 0},
    "flight": {"track": {"file": str(DATA / "nice.csv"), "offset": 1000, "duration": "1 h"}},
    "terrain": {"elevation": str(DATA / "N43E007.hgt.zip")},
}
AIRPORT = {"latitude": 43.6584, "longitude": 7.2159, "height": 10}
MAP = ("coverage", "--height", "120", "--radius", "20km", "--step", "90", "-o", "map.tif")
HELSINKI = {
    "frequency": "2440 MHz",
    "environment": "two_ray",
    "ground": {"latitude": 60.1692, "longitude": 24.9522},
    "flight": {
        "orbit": {"distance": 400, "bearing": 270, "radius": 250, "height": 30, "speed": 15}
    },
    "terrain": {"buildings": str(DATA / "helsinki.geojson")},
}


def speed(scenario: agchannel.Scenario) -> float:
    """Return MS for each second of CPU time, of all threads together."""
    graph = gr.top_block()
    source, head = blocks.null_source(8), blocks.head(8, int(RATE * SECONDS))
    for block in (source, head):
        block.set_min_output_buffer(0, 1 << 17)  # or the scheduler's cost hides ours
    graph.connect(source, head, agchannel.channel(scenario, RATE), blocks.null_sink(8))
    start = time.process_time()
    graph.run()
    return RATE * SECONDS / (time.process_time() - start) / 1e6


def whole_command(scenario: dict, name: str, *options: str) -> tuple[float, float]:
    """Return the CPU seconds and the peak MB of a command, from start to exit."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "s.yml").write_text(yaml.dump(scenario))
        command = [sys.executable, "-m", "gnuradio.agchannel", name, "s.yml", *options]
        quiet = subprocess.DEVNULL
        child = subprocess.Popen(command, cwd=folder, stdout=quiet, stderr=quiet)
        _, status, used = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"agchannel {name} failed")
    return used.ru_utime + used.ru_stime, used.ru_maxrss / 1024


def main() -> None:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    cases = {"`hills.yml`": HILLS}
    if DATA.is_dir():
        print("| Whole command | CPU seconds | Peak MB |\n|---|---|---|")
        for name, command in {
            "An hour's budget over Nice": (NICE, "budget", "-o", "budget.csv"),
            "Coverage around Monaco, 20 km at 90 m": (NICE, *MAP),
            "The same from among Helsinki's buildings": (HELSINKI, *MAP),
        }.items():
            print("| {} | {:.1f} | {:.0f} |".format(name, *whole_command(*command)))
        print()
        cases["Nice from the airport, in sight"] = agchannel.Scenario(NICE, ground=AIRPORT)
        cases["Nice from Monaco, in shadow"] = agchannel.Scenario(NICE)
        cases["Helsinki, 446 buildings"] = agchannel.Scenario(HELSINKI)
    print("| Case | With, MS/s | Without, MS/s | Ratio | Times real time |")
    print("|---|---|---|---|---|")
    for name, scenario in cases.items():
        pair = scenario, agchannel.Scenario(scenario, terrain=None)
        rounds = [[speed(each) for each in pair] for _ in range(ROUNDS)]
        real, bare = map(max, zip(*rounds, strict=True))
        print(f"| {name} | {real:.0f} | {bare:.0f} | {real / bare:.2f} | {real * 1e6 / RATE:.1f} |")


if __name__ == "__main__":
    main()
