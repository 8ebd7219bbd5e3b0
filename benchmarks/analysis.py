# SPDX-License-Identifier: GPL-3.0-or-later
"""`agchannel analyze` from start to finish, beside a NumPy loop over the same profiles.

The command runs in a process of its own, with a flight: it reads the capture, finds every statistic
and writes the report, the CSV and the summary. The loop does less: it cleans each profile, finds
its delay statistics and writes a row.
"""

import io
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from gnuradio import agchannel
from gnuradio.agchannel.sounding import CaptureWriter, Pulse, Setup, info_dtype, open_capture

TAPS, BLOCK = 128, 20_000
SCENARIO = """frequency: 5060 MHz
ground: {height: 20}
flight: {line: {distance: 3 km, height: 800, speed: 90, duration: 3600}}
"""


def write_capture(path: Path, count: int) -> None:
    """A Ricean path at 3000 profiles a second, an echo that comes and goes, and noise."""
    block = agchannel.pn_correlator(agchannel.waveform.m_sequence(), 100e6, 5060e6, 16, taps=TAPS)
    setup, rng = Setup.from_pmt(block.setup()), np.random.default_rng(1)
    pulse, lags = Pulse(setup), np.arange(TAPS) - setup.lead
    noise = rng.standard_normal((BLOCK, 2 * TAPS)).view(complex) * np.sqrt(0.5e-5)
    gain, on = 1 + 30 * noise[:, :1], np.repeat(rng.random(BLOCK // 20) < 0.1, 20)[:, None]
    taps = (gain * pulse(lags) + 0.1 * on * pulse(lags - 23.3) + noise).astype(np.complex64)
    with CaptureWriter(path, setup) as writer:
        for start in range(0, count, BLOCK):
            info = np.zeros(BLOCK, info_dtype())
            info["time"], info["lock"] = (start + np.arange(BLOCK)) * setup.interval, 1
            level = (3000 / (3000 + 90 * info["time"][:, None])).astype(np.float32)
            info["channel"]["power"], info["channel"]["noise"] = (
                np.abs(gain * level) ** 2,
                1e-5 * level**2,
            )
            writer.append(taps * level, info)


def command(folder: Path, count: int) -> tuple[float, float]:
    """Return the command's seconds and its peak memory in MB."""
    write_capture(folder / str(count), count)
    args = ["analyze", folder / str(count), "-o", folder / "out", "--scenario", folder / "s.yml"]
    quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    start = time.perf_counter()
    child = os.posix_spawn(
        sys.executable,
        [sys.executable, "-m", "gnuradio.agchannel", *args],
        os.environ,
        file_actions=quiet,
    )
    _, status, usage = os.wait4(child, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def loop(path: Path) -> float:
    """Return the profiles a second of a plain loop."""
    taps, records = open_capture(path).read(0, BLOCK)
    delays, out, start = np.arange(TAPS) * 1e-8, io.StringIO(), time.perf_counter()
    for response, record in zip(taps[:, 0], records, strict=True):
        power = np.abs(response) ** 2
        power[power < max(power.max() * 10**-2.5, 7.6 * record["channel"]["noise"][0])] = 0
        share, kept = power / power.sum(), np.flatnonzero(power)
        mean = share @ delays
        window = np.diff(np.searchsorted(np.cumsum(share), [0.05, 0.95]))[0]
        peaks = np.count_nonzero((power[1:-1] > power[:-2]) & (power[1:-1] > power[2:]))
        print(
            record["time"],
            power.sum(),
            mean,
            np.sqrt(share @ (delays - mean) ** 2),
            np.ptp(kept),
            window,
            peaks,
            sep=",",
            file=out,
        )
    return BLOCK / (time.perf_counter() - start)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "s.yml").write_text(SCENARIO)
        results = {count: command(folder, count) for count in (300_000, 3_000_000)}
        peer = loop(folder / "300000")
    print("| Profiles of 128 taps | Seconds | Profiles a second | Times the loop | Peak MB |")
    print(f"|---|---|---|---|---|\n| NumPy loop | | {peer:,.0f} | 1.0 | |")
    for count, (seconds, memory) in results.items():
        rate = count / seconds
        cells = f"{seconds:.1f} | {rate:,.0f} | {rate / peer:.1f} | {memory:.0f}"
        print(f"| `analyze`, {count:,} | {cells} |")


if __name__ == "__main__":
    main()
